"""The message that people read."""

import decimal
import json
from typing import Any

from siting._model.errors import a_few, counted
from siting._planning.reasons.case import Case, Reason
from siting._planning.reasons.changes import Change

_REASONS_SHOWN = 5


def why(reasons: list[Reason]) -> str:
    lines = ["The problem is infeasible: no plan can keep every rule."]
    lines += [f"  - {reason.message}" for reason in reasons[:_REASONS_SHOWN]]
    if len(reasons) > _REASONS_SHOWN:
        lines.append("  - There are more reasons than these.")
    return "\n".join(lines)


def what_would_work(case: Case, changes: list[Change], complete: bool) -> str:
    """`complete` says that the search for changes was not cut short."""
    if changes:
        lines = [f"  - {_describe(case, change)}" for change in changes]
        return "\n".join(["Any one of these changes gives a plan (each was tried):", *lines])
    if complete:
        return "No change to a single key was found that gives a plan."
    return "Time ran out before a change that works was found. Raise time_limit."


def _describe(case: Case, change: Change) -> str:
    (key, value), *others = change.settings.items()
    if value is None or others:
        dropped = [name for name, new in change.settings.items() if new is None]
        kept = [
            f"{name}={_spelled(name, new)}"
            for name, new in change.settings.items()
            if name not in dropped
        ]
        return ", with ".join(["drop " + " and ".join(dropped)] * bool(dropped) + kept)
    words = f"{key}={_spelled(key, value)}"
    if key == "required":
        freed = [site for site in case.sites(case.required) if site not in value]
        words = f"take {a_few(freed)} out of required"
    elif key == "outliers":
        left_out = case.clients(change.witness.outliers)
        words += f": allow {counted(value, 'outlier')}, such as {a_few(left_out)}"
    elif key == "unserved_share":
        words += f": leave out clients such as {a_few(case.clients(change.witness.outliers))}"
    elif key == "k":
        words += (
            f": {counted(abs(value - case.k), 'more site' if value > case.k else 'fewer site')}"
        )
    elif key == "max_distance":
        words += f", in {case.dataset.unit}" if isinstance(case.question.max_distance, str) else ""
    elif isinstance(given := getattr(case.question, key), str):
        words += f" for all, in place of the property {given!r}"
    elif key in ("capacity", "min_load") and isinstance(given, dict):
        replaced = [
            old for name, old in given.items() if isinstance(old, str) and old != value[name]
        ]
        words += f", in place of the property {a_few(replaced)}" * bool(replaced)
    if change.smallest:
        return f"{words} (no smaller change to it works)"
    is_an_amount = key not in ("required", "colocate")
    return f"{words} (a smaller change may work too)" if is_an_amount else words


def _spelled(key: str, value: Any) -> str:
    if key == "max_distance":  # upwards, so that the number works as it is printed
        rounded = decimal.Context(7, decimal.ROUND_CEILING).create_decimal(repr(value))
        return f"{float(rounded):.15g}"
    return json.dumps(value, ensure_ascii=False)
