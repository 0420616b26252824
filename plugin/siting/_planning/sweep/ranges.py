"""The values of `k` and `outliers` to sweep over."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from siting._model.config import Config, snake_case
from siting._model.errors import InputError, counted

MOST_SCENARIOS = 1_000
SWEPT = ("k", "outliers")

_SPAN = re.compile(r"(\d{1,18})\s*(?:\.\.|[-:])\s*(\d{1,18})(?:\s*:\s*([1-9]\d{0,17}))?")


def split_ranges(keys: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, list[int]]]:
    """The other keys, and the checked values of `k` and `outliers`, for use before a long read."""
    rest = {name: value for name, value in keys.items() if snake_case(name) not in SWEPT}
    swept = {snake_case(name): value for name, value in keys.items() if name not in rest}
    return rest, checked_ranges(swept.get("k"), swept.get("outliers"))


def checked_ranges(k: Any, outliers: Any) -> dict[str, list[int]]:
    if k is None:
        raise InputError(
            "k is missing. Give a number or a range, such as -k 2..8 or k=range(2, 9)."
        )
    ranges = {
        "k": _values("k", k),
        "outliers": _values("outliers", 0 if outliers is None else outliers),
    }
    if len(ranges["k"]) * len(ranges["outliers"]) > MOST_SCENARIOS:
        raise _too_many()
    return ranges


def _values(name: str, given: Any) -> list[int]:
    """In rising order, from a number, any iterable of them, or text such as `2..8,10..50:10`."""
    if isinstance(given, str):
        given = (value for part in given.split(",") for value in _spelled(name, part.strip()))
    is_lone = not isinstance(given, Iterable) or getattr(given, "ndim", None) == 0
    values = [given] if is_lone else list(islice(given, MOST_SCENARIOS + 1))
    if len(values) > MOST_SCENARIOS:
        raise _too_many()
    if not values or any(value is None for value in values):
        raise InputError(f"{name} needs at least one value to sweep over, and no empty ones.")
    return sorted({getattr(Config.parse({name: value}), name) for value in values})


def _spelled(name: str, text: str) -> Iterator[int | str]:
    if text.isdecimal():
        yield text
    elif (span := _SPAN.fullmatch(text)) and int(span[1]) <= int(span[2]):
        yield from range(int(span[1]), int(span[2]) + 1, int(span[3] or 1))
    else:
        raise InputError(
            f"{name} cannot sweep over {text!r}. Write a rising range such as 2..8, "
            "one with a step such as 0..100:20, or a list such as 2,4,8."
        )


def _too_many() -> InputError:
    return InputError(
        f"A sweep takes at most {counted(MOST_SCENARIOS, 'scenario')}. "
        "Narrow the range, or give it a step, as in 0..5000:100."
    )
