"""Which column holds the lengths of trips or of roads, and what its cells say."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siting._model import units
from siting._model.config import Reading
from siting._model.dataset import as_text
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._model.units import SECONDS, Unit
from siting._reading import names
from siting._reading.column import Column
from siting._reading.quantities import has_two_part_clock, read_quantities
from siting._reading.table import Table, flag

Ends = Callable[[int], tuple[Any, Any]]
"""The ids at the two ends of a row, for a message."""


def no_lengths(table: Table) -> InputError:
    return InputError(f"No distances: name them with {flag('distance_column')}. {table.listing}")


def only_length(table: Table, found: list[Column], key: str) -> Column | None:
    found = [one for one in found if holds_lengths(one)] or found
    rivals = [one for one in found[1:] if not is_copy(one, found[0])]
    return table.only(found[:1] + rivals, "the distances", key)


def plain_length(table: Table) -> Column | None:
    return next(filter(None, map(table.named, ("distance", "distances", "length"))), None)


def note_rivals(table: Table, chosen: Column, rivals: Sequence[str], key: str) -> None:
    """Another measure could change the answer, unless it has the very same values."""
    # Beside a distance, a weight is more likely a demand than another measure of the trip.
    named = (one for one in table.columns if one.name in rivals and one.name.lower() != "weight")
    if others := [one.name for one in named if one is not chosen and not is_copy(one, chosen)]:
        note(
            f"Trips are measured by {chosen.name!r} in {table.title}, and not by {a_few(others)}. "
            f"Say which you mean with {key}."
        )


def is_copy(column: Column, of: Column) -> bool:
    """Whether two columns have the same lengths, be they in different units."""
    own, other = (one.unit or names.unit_in(one.name) for one in (column, of))
    if own and other and own.measures != other.measures:
        return False
    factor = own.size / other.size if own and other else 1
    values, others = column.numbers(small=True) * factor, of.numbers(small=True)
    if np.isnan(values).all():
        return bool(column.text == of.text)
    rounding = 1e-6 if factor == 1 else 1e-3
    return np.allclose(values, others, rtol=rounding, atol=0, equal_nan=True)


def possible_lengths(table: Table) -> list[str]:
    """The columns that could measure trips, also under names that would not be chosen unasked."""
    named = (one for one in table.columns if names.may_be_length(one.name))
    return [one.name for one in named if holds_lengths(one)]


def holds_lengths(column: Column) -> bool:
    top = column.take(slice(200))
    return top.is_numeric() or not np.isnan(read_quantities(top)[0]).all()


def read_lengths(
    column: Column, ends: Ends, reading: Reading, *, gaps: bool = False, negatives: bool = False
) -> tuple[np.ndarray, Unit | None]:
    """The lengths, and the unit that the data states for them.

    A trip that cannot be made is infinite. With `negatives`, a negative length marks one. With
    `gaps`, an empty cell is NaN; without, it is an error.
    """
    if column.cells.dtype.kind == "m":
        lengths = column.cells.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan, copy=True)
        unit: Unit | None = SECONDS
    else:
        column.refuse_mixed_currencies()
        lengths, unit = column.numbers(), column.unit or names.unit_in(column.name)
    markers = [as_text(one).strip().lower() for one in reading.unreachable]
    if markers:
        lengths[np.isin(lengths, column.notation.parse(pa.array(markers)))] = np.inf
    if negatives:
        lengths[lengths < 0] = np.inf

    odd = np.flatnonzero(np.isnan(lengths))
    cells = column.take(odd)
    empty = cells.empty_or_null()
    marked = empty & _are_gaps_unreachable(reading)
    if markers:
        marked |= np.array(pc.is_in(pc.utf8_lower(cells.text), pa.array(markers)))
    lengths[odd[marked]] = np.inf
    if (written := odd[~marked & ~empty]).size:
        unit = _add_written(lengths, column, written, unit, ends, reading)

    faulty = ~(lengths >= 0)
    faulty[odd[empty]] &= not gaps
    if faulty.any():
        refuse_lengths(column, np.flatnonzero(faulty), ends)
    return lengths, unit


def marked_unreachable(column: Column, reading: Reading) -> np.ndarray:
    """The cells that `unreachable` names, in a column that holds no lengths to be read."""
    if not reading.unreachable:
        return np.zeros(len(column), dtype=bool)
    markers = pa.array([as_text(one).strip().lower() for one in reading.unreachable])
    return (
        np.isin(column.numbers(), column.notation.parse(markers))
        | np.array(pc.is_in(pc.utf8_lower(column.text), markers))
        | (column.empty_or_null() & _are_gaps_unreachable(reading))
    )


def _are_gaps_unreachable(reading: Reading) -> bool:
    """Whether `unreachable` says that an empty cell is a trip that cannot be made."""
    return any(as_text(one).strip().lower() in ("", "nan", "null") for one in reading.unreachable)


def in_asked_unit(own: Unit | None, source: str, reading: Reading) -> Unit | None:
    """The unit to convert the data's own into: the one asked for, where that can be done."""
    asked = units.known(reading.unit)
    if own and asked and own.measures != asked.measures:
        raise InputError(
            f"unit is {reading.unit!r}, which is a {asked.measures}, but {source} is in "
            f"{own.name}. Give a unit of {own.measures}, or other distances."
        )
    if own and reading.unit and not asked:
        note(
            f"The distances are in {own.name} and stay so, since unit {reading.unit!r} is not one "
            f"that they can be converted to. Give a unit such as {own.symbol!r}."
        )
    return own and (asked or own)


def placeholder_among(lengths: Sequence[np.ndarray]) -> float | None:
    """The greatest length, if it stands so far above the others that it may mean "no way".

    How far depends on how it looks: 9999 is suspect soonest, then 1e9, then any other number.
    """
    top = max((part.max(initial=0) for part in lengths), default=0)
    next_below = max((part.max(initial=0, where=part < top) for part in lengths), default=0)
    spelled = f"{top:.0f}"
    if re.fullmatch("9{3,}", spelled):
        factor = 1.5
    elif re.fullmatch("10{4,}", spelled) and next_below:
        factor = 20
    else:
        factor, next_below = 1000, max(next_below, 1000 if next_below else 1e5)
    return float(top) if top > factor * next_below else None


def _add_written(
    lengths: np.ndarray,
    column: Column,
    rows: np.ndarray,
    own: Unit | None,
    ends: Ends,
    reading: Reading,
) -> Unit | None:
    """Fill in the cells that hold a unit, and bring the bare numbers to the same one."""
    cells = column.take(rows)
    amounts, base = read_quantities(cells)
    if np.isnan(amounts).any():
        refuse_lengths(column, rows[np.isnan(amounts)], ends)
    if has_two_part_clock(cells) and not reading.unit:
        note(
            f"Times such as 1:05 in {column.notation.title} are read as hours and minutes. Write "
            "minutes and seconds as 0:01:05, or confirm the reading by giving unit."
        )
    if (bare := np.flatnonzero((lengths > 0) & (lengths < np.inf))).size:
        own = own or units.known(reading.unit)
        if own is None or own.measures != base.measures:
            remedy = f"other cells have a unit, so add one here or name it with {flag('unit')}"
            refuse_lengths(column, bare, ends, remedy)
        lengths[bare] *= own.size
    lengths[rows] = amounts
    return base


def refuse_lengths(
    column: Column, rows: np.ndarray, ends: Ends, remedy: str | None = None
) -> NoReturn:
    value = column.take(rows[:1]).amounts()[0]
    start, end = ends(int(rows[0]))
    others = f" ({len(rows):,} distances are at fault)" if len(rows) > 1 else ""
    remedy = remedy or (
        "it must be a number of at least 0, a time or a length; if it marks a trip that cannot be "
        f"made, name it with {flag('unreachable')}"
    )
    raise InputError(
        f"The distance from {a_few([start])} to {a_few([end])} is "
        f"{'missing' if value is None else a_few([value])}{others}: {remedy}."
    )
