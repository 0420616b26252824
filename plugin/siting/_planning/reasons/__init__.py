"""Why a problem has no plan, and the smallest changes that would give it one."""

import collections
import itertools
import threading
import time

from siting._model.config import Config, Question
from siting._model.dataset import Dataset
from siting._model.errors import InfeasibleError
from siting._planning.reasons.case import Case, Geography, Reason, Reasons
from siting._planning.reasons.changes import Change, searches
from siting._planning.reasons.conflict import conflict, joint_change, rules_in_use
from siting._planning.reasons.counting import counted_reasons
from siting._planning.reasons.pairs import reasons_from_pairs
from siting._planning.reasons.trials import Trials
from siting._planning.reasons.wording import what_would_work, why

_MOST_REASONS = 20
_PATIENCE_SECONDS = 4.0  # how long to look for more changes, with one in hand


def explain(
    dataset: Dataset,
    config: Config,
    *,
    seconds: float,
    stop: threading.Event | None = None,
    suggest: bool = True,
) -> InfeasibleError:
    """The error for a problem that is proved infeasible, made within `seconds`.

    Without `suggest` it gives only the reasons, which mostly take no search.
    """
    deadline = time.monotonic() + seconds
    case = Case(dataset, config, Geography(dataset, deadline))
    trials = Trials(case, config, deadline, stop)
    trials.allow(_first_turn(case))
    reasons = (
        _first(counted_reasons(case)) or _first(reasons_from_pairs(case)) or [conflict(trials)]
    )
    message, changes = why(reasons), list[Change]()
    if suggest:
        changes, complete = _changes(trials, _keys_to_try(config, reasons))
        message += "\n" + what_would_work(case, changes, complete)
    return InfeasibleError(
        message,
        reasons=[reason.to_dict() for reason in reasons],
        suggestions=[change.settings for change in changes],
    )


def is_counted_out(dataset: Dataset, config: Config) -> bool:
    """Whether there is a reason that takes no search."""
    return any(counted_reasons(Case(dataset, config, Geography(dataset, time.monotonic()))))


def _first_turn(case: Case) -> float:
    """Seconds in which an easy problem of this size gets its first plan."""
    return 1.5 + case.n_clients / 50_000


def _first(reasons: Reasons) -> list[Reason]:
    return list(itertools.islice(reasons, _MOST_REASONS))


def _keys_to_try(question: Question, reasons: list[Reason]) -> list[str]:
    """The keys that might help, with those at fault first."""
    limits = {
        "k": question.k,
        "outliers": question.most_outliers,
        "unserved_share": question.unserved_share,
    }
    keys = [key for key, limit in limits.items() if limit is not None]
    keys += [*rules_in_use(question), "colocate"]
    if question.redundancy != 1:
        keys.append("redundancy")
    blamed = {key for reason in reasons for key in reason.rule.split("+")}
    return sorted(keys, key=lambda key: key not in blamed)


def _changes(trials: Trials, keys: list[str]) -> tuple[list[Change], bool]:
    """The changes that work, and whether every key got its answer.

    Keys take turns, and an undecided one gets a longer turn in the next round. So one that is hard
    to decide does not hide another that is easy.
    """
    found: list[Change] = []
    first = _first_turn(trials.case)
    turns = collections.deque((key, one, first) for key in keys for one in searches(trials, key))
    while turns and not trials.is_over and not (found and trials.spent > _PATIENCE_SECONDS):
        key, search, seconds = turns.popleft()
        trials.allow(seconds)
        if change := search():
            found.append(change)
            turns = collections.deque(turn for turn in turns if turn[0] != key)
        elif trials.has_doubts:
            turns.append((key, search, 4 * seconds))
    if not found:
        trials.allow(4 * first)
        found += filter(None, [joint_change(trials)])
    return found, not turns
