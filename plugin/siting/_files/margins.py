"""Which rows and columns of a matrix are no places, such as demands, capacities and averages.

Rows and columns go by one rule. The keys and the other tables decide. Failing them, a name only
raises a doubt, which the numbers may refute; a doubt that stands gets a note.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from siting._model.config import Reading
from siting._model.dataset import as_text
from siting._model.errors import a_few
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column, loosely, positions_in
from siting._reading.lengths import holds_lengths
from siting._reading.table import Table

# These may name a place too, as in People's Hall.
_MAYBE_AMOUNTS = (names.AMOUNT - {"pop"}) | names.vocabulary(
    "cost costs supply beds pupils students children orders count size poblacion"
)
# Where each statistic lies among the numbers that it sums up.
_LEAST, _WITHIN, _MOST, _BEYOND = range(4)
_STATISTICS = {
    **dict.fromkeys(["min", "minimum"], (_LEAST,)),
    **dict.fromkeys(["average", "avg", "mean", "median"], (_WITHIN,)),
    **dict.fromkeys(["max", "maximum"], (_MOST,)),
    **dict.fromkeys(["sum", "total", "totals"], (_BEYOND,)),
    **dict.fromkeys(["all", "grand"], (_WITHIN, _BEYOND)),  # a pivot table's margin
}
_TRIED = 1000  # Numbers are compared in this many rows and columns.
_CELLS_SUMMED = 20
_FEWEST_CELLS = 8  # Fewer could be whole, or all low, by chance.
_MOST_MARGINS = 2  # More names beside a square are taken for places of their own.


@dataclass(frozen=True)
class Axis:
    """The rows of a matrix, or its columns. A *line* is one of them."""

    table: Table
    labels: Column
    across: Column  # the labels of the other axis
    line: Callable[[int], Column]
    listed: Sequence[Table]
    noun: str  # "row" or "column"

    @cached_property
    def tried(self) -> dict[int, str]:
        """The names to look at. A long table has its margins at the ends."""
        count = len(self.labels)
        ends = np.r_[:5, count - 10 : count]
        at = ends if self.noun == "row" and count > 200 else np.arange(count)
        return dict(zip(at.tolist(), self.labels.take(at).text.to_pylist(), strict=True))

    @cached_property
    def are_listed(self) -> np.ndarray:
        """For each of `tried`."""
        return are_listed(self.labels.take(np.array(list(self.tried))), self.listed)

    def doubt(self, labels: Sequence[str], taken_for_places: bool, why: str) -> None:
        if labels and not self.are_listed.any():
            role, key = ("client", "clients") if self.noun == "row" else ("site", "facilities")
            note(
                f"The {self.noun} {a_few(labels)} in {self.table.title} is "
                f"{'' if taken_for_places else 'not '}taken for a {role}, {why}. Remove what is "
                f"no {role}, or list the {role}s with {key}."
            )


def margins_of(axis: Axis, reading: Reading) -> list[int]:
    """The lines that say something else than trips."""
    unknown = {
        at: name
        for (at, name), is_listed in zip(axis.tried.items(), axis.are_listed, strict=True)
        if not is_listed
    }
    certain = [at for at, name in unknown.items() if _holds_no_trips(axis, at, name, reading)]
    unknown = {at: name for at, name in unknown.items() if at not in certain}
    named = [at for at, name in unknown.items() if _names_an_amount(name)]
    if axis.noun == "column":
        named += [at for at, name in unknown.items() if names_a_key(name)]
        globe = _both(unknown, names.LONGITUDE, names.LATITUDE)
        is_xyz = len(axis.labels) <= 2 or "z" in map(str.lower, unknown.values())
        named += globe + ([] if is_xyz else _both(unknown, names.X, names.Y))
        certain += globe if globe and _are_degrees([axis.line(at) for at in globe]) else []
    named += _statistics(axis, unknown, {*certain, *named})
    named = [at for at in named if at not in certain and not _is_0_from_itself(axis, at)]
    if len(certain) + len(named) == len(axis.labels):
        named = []
    axis.doubt([unknown[at] for at in named], False, "because of its name")

    aside = {*certain, *named}
    _note_odd_names(axis, {at: name for at, name in unknown.items() if at not in aside})
    return sorted(aside)


def _note_odd_names(axis: Axis, places: dict[int, str]) -> None:
    n_states = sum(bool(re.search(r" [A-Z]{2}$", name)) for name in places.values())
    may_be_keys = axis.noun == "column" and n_states < 2  # Beside Reno NV, Boise ID is none.
    odd = [
        at
        for at, name in places.items()
        if names.words(name) & _MAYBE_AMOUNTS or (may_be_keys and names.is_key(name))
    ]
    if len(odd) < len(places):
        doubtful = [places[at] for at in odd if not _is_0_from_itself(axis, at)]
        axis.doubt(doubtful, True, "although it sounds like an amount or a code")


def note_odd_lines(axis: Axis, lengths: np.ndarray) -> None:
    """Amounts may have any name, but their numbers are unlike trips. `lengths` is by line."""
    own, across, lengths = axis.labels, axis.across, lengths[:, :_TRIED]
    found = {}
    if 0 < len(own) - len(across) <= _MOST_MARGINS < len(across) and not across.is_numeric():
        extra = np.flatnonzero(positions_in(across, own) < 0)
        if len(own) - len(extra) == len(across):
            found["the other places are named on both sides"] = extra
    if statistic := _statistic_of(lengths[:, :_CELLS_SUMMED]):
        found[f"it is the {statistic} of the others"] = np.array([len(own) - 1])
    if len(lengths) > 2 and lengths.shape[1] >= _FEWEST_CELLS:
        tried = np.unique(np.r_[: min(len(own), _TRIED), len(own) - _MOST_MARGINS : len(own)])
        with np.errstate(invalid="ignore"):
            whole = (lengths[tried] % 1 == 0).mean(axis=1)
        if (whole == 1).sum() == 1 and whole[whole < 1].mean() < 0.3:
            found["it alone has only whole numbers"] = tried[whole == 1]
        if axis.noun == "column":  # No site is far nearer than every other to every client.
            lowest = np.nan_to_num(lengths[:, :1], nan=np.inf).argmin(axis=0)
            if (3 * lengths[lowest] < np.fmin.reduce(np.delete(lengths, lowest, axis=0))).all():
                found["its numbers are far below all the others"] = lowest
    for why, at in list(found.items())[:1]:
        axis.doubt(own.take(at).text.to_pylist(), True, f"although {why}")


def _statistic_of(lengths: np.ndarray) -> str | None:
    """What the last line is of the others. Its name may be in any language, or `Nearest`."""
    lengths = lengths[:, np.isfinite(lengths).all(axis=0)]
    last, others = lengths[-1], lengths[:-1]
    n_cases = len(set(map(tuple, lengths[:_TRIED].T)))
    if len(others) < 2 or n_cases < 2 or (others == last).all(axis=1).any():
        return None
    found = {"sum": others.sum(0)}
    if n_cases > 2:  # These lie among the others, and so fit two cases by chance.
        found |= {"least": others.min(0), "greatest": others.max(0), "mean": others.mean(0)}
    return next((name for name, values in found.items() if np.allclose(values, last)), None)


def are_listed(labels: Column, tables: Sequence[Table]) -> np.ndarray:
    """Which of a few names stand somewhere in the tables of clients and of sites."""
    wanted = loosely(labels.text)
    found = np.zeros(len(labels), dtype=bool)
    for table in tables:
        for column in [*table.columns, *([] if table.index_is_made_up else [table.index])]:
            if column.cells.dtype.kind in "OU" and not column.is_numeric():
                there = loosely(column.text)
                found |= np.array(pc.is_in(wanted, there.filter(pc.is_in(there, wanted))))
    return found


def names_a_key(name: str) -> bool:
    """Such as `GEOID`, `stop_id` and `Zone ID`, but not `Boise ID`."""
    is_known = names.means(name, names.LABEL | names.PLACE | names.MAYBE_FACILITY)
    return (names.is_key(name) and (is_known or " " not in name)) or name.lower() == "name"


def _holds_no_trips(axis: Axis, at: int, name: str, reading: Reading) -> bool:
    """A key asks for it, or it holds words, or it is a GIS's own count of the rows."""
    axes = reading.latitude_column, reading.longitude_column, reading.x_column, reading.y_column
    asked = (
        *reading.needs.client_properties,
        *reading.needs.facility_properties,
        *filter(None, axes),
    )
    if names.squeezed(name) in map(names.squeezed, asked):
        return True
    if axis.noun == "row":
        return False
    line = axis.line(at)
    if names.squeezed(name) in names.ROW_NUMBER and line.counts_rows():
        return True
    if not (line.is_remark() or names_a_key(name)) or holds_lengths(line):
        return False
    return {as_text(marker) for marker in reading.unreachable}.isdisjoint(line.text.to_pylist())


def _names_an_amount(name: str) -> bool:
    """Such as `Demand (t)`, `Max capacity` and `Number of households`."""
    return names.means(re.sub(r"(?i)\(.*\)|\b(of|max|maximum)\b", " ", name), names.AMOUNT)


def _both(labels: dict[int, str], first: frozenset[str], second: frozenset[str]) -> list[int]:
    """The lines of both axes, or none: one axis alone may be the name of a site."""
    found = [[at for at in labels if names.means(labels[at], one)] for one in (first, second)]
    return found[0] + found[1] if all(found) else []


def _are_degrees(lines: Sequence[Column]) -> bool:
    """No trip is negative, and no two sites are about equally far from every client."""
    numbers = np.array([line.numbers(small=True) for line in lines])
    is_narrow = (np.ptp(numbers, axis=1) < 2).all() and (numbers % 1 != 0).any(axis=1).all()
    return bool((numbers < 0).any() or is_narrow)


def _is_0_from_itself(axis: Axis, at: int) -> bool:
    (other,) = positions_in(axis.across, axis.labels.take(slice(at, at + 1)))
    return bool(other >= 0 and axis.line(at).numbers()[other] == 0)


def _statistics(axis: Axis, unknown: dict[int, str], aside: set[int]) -> list[int]:
    """The lines that are named as statistics, and whose numbers could be those of the rest."""
    claims = {at: claim for at, name in unknown.items() if (claim := _claim_of(name))}
    rest = [at for at in range(len(axis.labels)) if at not in aside] if claims else []
    rest = [at for at in rest if at not in claims]
    if not rest:
        return []
    is_whole, rest = len(rest) <= _TRIED, rest[:_TRIED]
    numbers = np.array([axis.line(at).take(slice(_TRIED)).numbers() for at in rest])
    numbers[np.isinf(numbers)] = np.nan
    low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
    lies = {
        _LEAST: (low, low) if is_whole else (0, low),
        _WITHIN: (low, high) if is_whole else (0, np.inf),
        _MOST: (high, high) if is_whole else (high, np.inf),
        _BEYOND: (high, np.inf),
    }

    def fits(at: int, least: np.ndarray | float, most: np.ndarray | float) -> bool:
        own = axis.line(at).take(slice(_TRIED)).numbers()
        return not ((own < 0.99 * least - 0.5) | (own > 1.01 * most + 0.5)).any()  # if rounded

    return [at for at, claim in claims.items() if any(fits(at, *lies[one]) for one in claim)]


def _claim_of(name: str) -> tuple[int, ...]:
    words = names.words(name)
    if not words <= _STATISTICS.keys() | names.LENGTH | {"travel", "trip"}:
        return ()
    return tuple(one for word in words for one in _STATISTICS.get(word, ()))
