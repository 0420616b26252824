"""The values of `k`, `outliers` and `max_distance` to sweep over."""

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import count, islice, takewhile
from math import prod
from typing import Any

from siting._model.config import Question, snake_case, split_sources
from siting._model.errors import InputError, counted

MOST_SCENARIOS = 1_000
SWEPT = ("k", "outliers", "max_distance")

Ranges = dict[str, list[Any]]
"""The values of each key. `k` and `outliers` are always there, as [None] where they are free."""

_AMOUNT = r"(\d{1,18}(?:\.\d{1,18})?)\s*([A-Za-z]*)"
_SPAN = re.compile(rf"{_AMOUNT}\s*(?:\.\.|[-:])\s*{_AMOUNT}(?:\s*:\s*{_AMOUNT})?")


def split_ranges(keys: Mapping[str, Any]) -> tuple[dict[str, Any], Ranges]:
    """The keys that stay fixed, and the checked values of the others, before a long read."""
    swept = {
        name: value
        for name, value in keys.items()
        if snake_case(name) in SWEPT and (snake_case(name) != "max_distance" or _is_several(value))
    }
    fixed = {name: value for name, value in keys.items() if name not in swept}
    ranges = {
        snake_case(name): _values(snake_case(name), value)
        for name, value in swept.items()
        if value is not None
    }
    config = split_sources(fixed)[1]
    if "k" not in ranges and config.goal.needs_k:
        other = ", or give opening_cost" if config.goal.with_costs else ""
        raise InputError(
            f"k is missing. Give a number or a range, such as -k 2..8 or k=range(2, 9){other}."
        )
    config.replace(**{name: values[0] for name, values in ranges.items()}).require_question()
    if prod(map(len, ranges.values())) > MOST_SCENARIOS:
        raise _too_many()
    unswept: Ranges = {"k": [None], "outliers": [config.most_outliers]}
    return fixed, unswept | ranges


def _is_several(given: Any) -> bool:
    if isinstance(given, str):
        return not _spells_one_value(given)
    return isinstance(given, Iterable) and getattr(given, "ndim", None) != 0


def _spells_one_value(text: str) -> bool:
    """Such as 30km, or 1e-3, which is no range from 1 to 3."""
    try:
        Question.parse({"max_distance": text})
    except InputError:
        return False
    return True


def _values(name: str, given: Any) -> list[Any]:
    """Each once, from a number, any iterable of them, or text such as `2..8,10..50:10`."""
    if isinstance(given, str):
        given = (value for part in given.split(",") for value in _spelled(name, part.strip()))
    values = list(islice(given, MOST_SCENARIOS + 1)) if _is_several(given) else [given]
    if len(values) > MOST_SCENARIOS:
        raise _too_many()
    if not values or any(value is None for value in values):
        raise InputError(f"{name} needs at least one value to sweep over, and no empty ones.")
    checked = {getattr(Question.parse({name: value}), name) for value in values}
    # Text such as 30km has no place in the order until the data's unit is known.
    return sorted(checked, key=lambda value: (isinstance(value, str), value))


def _spelled(name: str, text: str) -> Iterator[str]:
    if _spells_one_value(text):
        yield text
        return
    if span := _SPAN.fullmatch(text):
        first, last, step = (Decimal(number or 1) for number in span.groups()[::2])
        unit, *other_units = set(filter(None, span.groups()[1::2])) or {""}
        is_even = span[5] or (last - first) % 1 == 0  # Else steps of 1 would miss the end.
        if first <= last and step and is_even and not other_units:
            rising = takewhile(last.__ge__, (first + steps * step for steps in count()))
            yield from (f"{value:f}{unit}" for value in rising)
            return
    example = "10..60:10min" if name == "max_distance" else "0..100:20"
    raise InputError(
        f"{name} cannot sweep over {text!r}. Write a rising range such as 2..8, "
        f"one with a step such as {example}, or a list such as 2,4,8."
    )


def _too_many() -> InputError:
    return InputError(
        f"A sweep takes at most {counted(MOST_SCENARIOS, 'scenario')}. "
        "Narrow the range, or give it a step, as in 0..5000:100."
    )
