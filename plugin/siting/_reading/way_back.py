"""Columns that come in pairs, one for each way along a link: `cost` and `reverse_cost`."""

import re
from dataclasses import dataclass

import numpy as np

from siting._model.config import snake_case
from siting._reading import names
from siting._reading.column import Column
from siting._reading.table import Table

_FORWARD = "forwards?|fwd|from_?to|ft|ab|ij|f"
_BACK = "reversed?|rev|backwards?|back|bwd|return|opposite|inverse|to_?from|tf|ba|ji|r"
_COMPARED = 1000  # rows


@dataclass(frozen=True)
class Pair:
    forward: Column | None  # None where only the way back has a column
    back: Column
    measure: str  # the name without its direction: `minutes` for `FT_Minutes`

    @property
    def is_length(self) -> bool:
        return names.may_be_length(self.measure)


def pairs_in(table: Table, length: Column | None = None) -> list[Pair]:
    """Each column that is named as a way back, with the one that it answers.

    Names say which that is. Where they are cut short or differ, the values do.
    """
    pairs = []
    for back in table.columns:
        measure = _without(_BACK, back.name)
        if measure is None or back is length or not _holds_amounts(back, bool(measure)):
            continue
        others = [one for one in table.columns if not is_way_back(one.name)]
        named = _namesakes(others, back, measure)
        rivals = named or [one for one in others if one is length or names.may_be_length(one.name)]
        if len(named) != 1:
            rivals = [one for one in rivals if is_mostly_equal(one, back)] or named
        forward = length if length in rivals else next(iter(rivals), None)
        if forward and names.squeezed(forward.name) != names.squeezed(measure):
            measure = _without(_FORWARD, forward.name) or forward.name
        elif not forward and len(back.name) == names.CUT_AT and measure:
            measure = min((one for one in names.LENGTH if one.startswith(measure)), default=measure)
        pairs.append(Pair(forward, back, measure))
    return pairs


def other_pairs(table: Table) -> list[tuple[Column, Column]]:
    """The way there and the way back of what is no length, as in `ab_lanes` and `ba_lanes`."""
    there = {_without(_FORWARD, one.name): one for one in table.columns}
    return [
        (there[measure], back)
        for back in table.columns
        if (measure := _without(_BACK, back.name)) is not None
        and measure in there
        and not names.may_be_length(measure)
    ]


def is_way_back(name: str) -> bool:
    return _without(_BACK, name) is not None


def is_mostly_equal(forward: Column, back: Column) -> bool:
    """Whether most of the first links that are open both ways have one value for both."""
    there, returns = (one.take(slice(_COMPARED)).numbers(small=True) for one in (forward, back))
    is_open = (there > 0) & (returns > 0) & ~is_closed(returns, there)
    return 2 * np.isclose(there, returns, rtol=1e-4)[is_open].sum() >= max(is_open.sum(), 1)


def is_closed(way: np.ndarray, opposite: np.ndarray) -> np.ndarray:
    """Routers close a way with a negative cost, or with one that no route would pay."""
    is_huge = (way >= 9999) & (way > 1000 * opposite) & (opposite > 0)
    is_round = np.isin(way, [10.0**digits - less for digits in range(5, 13) for less in (0, 1)])
    return (
        (way < 0) | (way == np.inf) | is_huge | ((is_round | (way == 9999)) & (way > 5 * opposite))
    )


def _namesakes(columns: list[Column], back: Column, measure: str) -> list[Column]:
    """`FT_Minutes` comes before `Minutes` as the other way of `TF_Minutes`."""
    wanted = names.squeezed(measure)
    marked = {one: _without(_FORWARD, one.name) for one in columns}
    return (
        [one for one, rest in marked.items() if rest is not None and names.squeezed(rest) == wanted]
        or [one for one in columns if names.squeezed(one.name) == wanted != ""]
        or [
            one
            for one in columns
            if len(back.name) == names.CUT_AT
            and wanted
            and names.squeezed(one.name).startswith(wanted)
        ]
    )


def _without(direction: str, name: str) -> str | None:
    """The rest of a name that has a word for this direction, also run together as in `rcost`."""
    spelled = "_".join(re.findall(r"[^\W_]+", snake_case(name)))
    rest, found = re.subn(rf"(?:^|_)(?:{direction})(?:_|$)", "_", spelled, count=1)
    if found:
        return rest.strip("_")
    joined = re.fullmatch(rf"(?:{direction})(.+)", spelled)
    return joined[1] if joined and names.means(joined[1], names.LENGTH) else None


def _holds_amounts(column: Column, is_named: bool) -> bool:
    """OSMnx's `reversed` is true or false, and no way back."""
    if is_named:
        return bool(column.cells.notna().any())
    numbers = column.take(slice(_COMPARED)).numbers(small=True)
    return bool(((numbers < 0) | (numbers > 1)).any())
