"""The values that each key can take on its way from what was asked to what might work."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from siting._planning.reasons.case import Amounts, Case

_FARTHEST_SCAN = 64
_BY_MEASURE = ("capacity", "min_load", "balance", "load_share")


@dataclass(frozen=True)
class Levels:
    """Values for levels 1 to `top`. Whatever plan one level allows, every higher one allows."""

    top: int
    value: Callable[[int], Any]
    exact: bool = True  # no value between two levels could work where the lower one does not


@dataclass(frozen=True)
class Scan:
    """Values to try one by one, nearest first, since none stands in for another."""

    values: Iterable[Any]
    exact: bool = False  # no nearer value is left out


Way = Levels | Scan


def ways_to_loosen(case: Case, key: str) -> list[Way]:
    """Measures have units of their own, so a map by measure is first changed in one entry."""
    given = getattr(case.question, key)
    if key not in _BY_MEASURE:
        return [_way_to_loosen(case, key)]
    if not isinstance(given, dict):
        return [_other_load(case.loads[0], key, given)]
    amounts = {one.load.name: one for one in case.loads}
    ways = {name: _ways_for_one(case, key, amounts[name], bound) for name, bound in given.items()}
    choices = [{name: way} for name in ways for way in ways[name]]
    if len(ways) > 1:
        choices.append({name: own[-1] for name, own in ways.items() if own})
    return [_in_step(given, chosen) for chosen in choices if chosen]


def _in_step(given: dict[str, Any], ways: dict[str, Levels]) -> Levels:
    """Some entries of a map, which each go the same part of their own way."""
    top = max(way.top for way in ways.values())

    def value(level: int) -> dict[str, Any]:
        moved = {name: way.value(-(-way.top * level // top)) for name, way in ways.items()}
        return given | moved

    return Levels(top, value, exact=len(ways) == 1 and all(way.exact for way in ways.values()))


def _ways_for_one(case: Case, key: str, amounts: Amounts, bound: Any) -> list[Levels]:
    """The last of them goes the farthest."""
    if key == "balance":  # At k - 1, one cluster may hold everything.
        ways = [_rising(bound, max(1, case.k - 1), per_unit=100, exact=False)]
    elif key == "load_share":
        ways = _other_shares(case, amounts, *bound)
    else:
        ways = [_other_load(amounts, key, bound)]
    return [way for way in ways if way.top > 0]


def _way_to_loosen(case: Case, key: str) -> Way:
    given = getattr(case.question, key)
    match key:
        case "outliers":  # serving nobody is no plan to suggest
            return _rising(given, case.n_clients - 1)
        case "k":
            return _other_k(case)
        case "max_size" | "max_per_group":
            return _rising(given, case.n_clients)
        case "min_size" | "min_per_group":
            return _falling(given, 0)
        case "max_share":
            return _rising(given, 1, per_unit=100, exact=False)
        case "share_tolerance" | "unserved_share":
            return _rising(given, 0.99, per_unit=100, exact=False)
        case "min_share":
            return _falling(given, 0, per_unit=100, exact=False)
        case "diversity":
            return _falling(given, 1, per_unit=100, exact=False)
        case "redundancy":  # fewer copies can break a lower bound, so the values are no levels
            most = int(min(case.copies.max() - 1, case.usable))
            return Scan(range(most, 0, -1), exact=not isinstance(given, str))
        case "required":
            ids = case.sites(case.required)
            fewer = (ids[:at] + ids[at + 1 :] for at in range(min(len(ids), _FARTHEST_SCAN)))
            return Scan(itertools.chain(fewer, [[]]))
        case "colocate":
            return Scan([] if case.problem.colocate else [True])
        case _:
            return Scan([None])


def _other_k(case: Case) -> Levels | Scan:
    if isinstance(case.question.min_size, tuple) or isinstance(case.question.max_size, tuple):
        return Scan([])  # another k needs other lists: that is no single change
    most = min(case.most_clusters, 1_000_000)
    if not case.must_fill:
        return _rising(case.k, most)
    # Each further cluster must be filled, so fewer may work where more do not.
    most = min(most, int(case.copies.sum()) // (case.question.min_size or 1))
    above = range(case.k + 1, min(most, case.k + _FARTHEST_SCAN) + 1)
    below = range(min(case.k - 1, most), 0, -1)
    is_complete = most <= case.k + _FARTHEST_SCAN or case.k <= _FARTHEST_SCAN
    return Scan(sorted([*above, *below], key=lambda k: abs(k - case.k)), exact=is_complete)


def _other_shares(case: Case, amounts: Amounts, least: float, most: float) -> list[Levels]:
    """A lower least, a higher most, or else both."""
    wholes = case.loads[0].each
    highest = float((amounts.each[wholes > 0] / wholes[wholes > 0]).max(initial=1))
    down = _falling(least, 0, per_unit=100, exact=False)
    up = _rising(most, highest, per_unit=100, exact=False)

    def both(level: int) -> list[float]:
        return [down.value(min(level, down.top)), up.value(min(level, up.top))]

    ways = [
        replace(down, value=lambda level: [down.value(level), most]),
        replace(up, value=lambda level: [least, up.value(level)]),
    ]
    return ways + [Levels(max(down.top, up.top), both, exact=False)] * bool(down.top and up.top)


def _other_load(amounts: Amounts, key: str, given: Any) -> Levels:
    """A bound on loads matters only at the multiples of the demands' last decimal."""
    for per_unit in (10**decimals for decimals in range(7)):
        scaled = amounts.each * per_unit
        if exact := bool(np.allclose(scaled, scaled.round(), rtol=1e-12, atol=0)):
            break
    total = float(amounts.each.sum())
    # One number takes the place of a property, so every number is worth a try.
    if key == "capacity":
        return _rising(-1 / per_unit if isinstance(given, str) else given, total, per_unit, exact)
    return _falling(total + 1 if isinstance(given, str) else given, 0, per_unit, exact)


def _rising(given: Any, highest: float, per_unit: int = 1, exact: bool = True) -> Levels:
    """Lift the lowest of the given bounds, and then with it those that it reaches."""
    first = math.floor(round(min([highest, *_bounds(given)]) * per_unit, 6))
    top = math.ceil(round(highest * per_unit, 6)) - first

    def value(level: int) -> Any:
        return _changed(given, lambda bound: max(bound, _plain(first + level, per_unit)))

    return Levels(top, value, exact)


def _falling(given: Any, lowest: int, per_unit: int = 1, exact: bool = True) -> Levels:
    first = math.ceil(round(max([lowest, *_bounds(given)]) * per_unit, 6))

    def value(level: int) -> Any:
        return _changed(given, lambda bound: min(bound, _plain(first - level, per_unit)))

    return Levels(first - lowest * per_unit, value, exact)


def _plain(count: int, per_unit: int) -> float:
    return count // per_unit if count % per_unit == 0 else count / per_unit


def _bounds(given: Any) -> Iterator[float]:
    """The numbers in one bound, a list of them, or a map per group."""
    if isinstance(given, dict | tuple):
        for inner in given.values() if isinstance(given, dict) else given:
            yield from _bounds(inner)
    else:
        yield given


def _changed(given: Any, change: Callable[[float], float]) -> Any:
    if isinstance(given, dict):
        return {name: _changed(inner, change) for name, inner in given.items()}
    return [change(bound) for bound in given] if isinstance(given, tuple) else change(given)
