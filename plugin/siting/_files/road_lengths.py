"""The lengths of a file's roads. Where it also has their lines, those check the column."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from siting._files.asked import Asked
from siting._files.lines import drawn_lengths, flat_lengths
from siting._model import units
from siting._model.config import Reading
from siting._model.errors import InputError
from siting._model.notes import collecting, note
from siting._model.units import METRES, Unit
from siting._reading import names
from siting._reading.column import Column
from siting._reading.geometry import Geometry
from siting._reading.link_lengths import is_cost_or_time, link_length
from siting._reading.osmnx import with_osmnx_unit
from siting._reading.table import Table
from siting._reading.way_back import pairs_in

GEOMETRY = "geometry"  # as a column's name in a key, it stands for the lengths of the lines

_CHECKED = 20_000  # lines
_USUAL_UNITS = [unit for unit in map(units.known, ("m", "km", "ft", "mi")) if unit]
# How many times longer or shorter than its line a length may be. Where most lengths are not those
# of their lines, the lines are only a sketch of the roads.
_EXACT, _STRAY, _STRAY_FROM_A_SKETCH = 1.05, 1.5, 3
_ODD_IN_A_SKETCH = 0.05  # the share of lines that may stray even so, as a hairpin road does


def road_length(table: Table, lines: Geometry | None, asked: Asked) -> Column | None:
    """The column that the keys name or that is named as lengths are, in the unit that it has."""
    reading = asked.reading
    if lines and GEOMETRY in (asked.sources.distance_column, reading.weight_property):
        return along(lines, table, reading)
    named = asked.length(table)
    column = named or link_length(table, "distance_column", reading)
    if column is None:
        return None
    stated = with_osmnx_unit(column, table)
    return _checked(stated, table, lines, reading, is_named=bool(named)) if lines else stated


def along(lines: Geometry, table: Table, reading: Reading) -> Column:
    lengths, unit = drawn_lengths(lines, table.name, reading)
    return Column(GEOMETRY, pd.Series(lengths), table.index.notation, unit=unit)


@dataclass(frozen=True)
class _Sample:
    """Some of a column's lengths, beside those of their lines."""

    values: np.ndarray
    drawn: np.ndarray
    is_complete: bool  # every row that was tried has both
    in_metres: bool  # the lines are on the ground, and not on a plane
    # A GIS measures a line in its layer's coordinates, be they degrees or Web Mercator's.
    is_flat: bool

    @property
    def size(self) -> float:
        """How long the lines show the column's unit to be."""
        return float(np.exp(np.median(np.log(self.drawn / self.values))))

    @property
    def is_exact(self) -> bool:
        return bool(np.mean(_apart(self.values * self.size, self.drawn) <= _EXACT) >= 0.5)

    def strays(self, size: float) -> bool:
        """Whether the lengths, in a unit of this size, are not those of the lines."""
        values, drawn, is_exact = self.values, self.drawn, self.is_exact
        limit = _EXACT if self.is_flat else _STRAY if is_exact else _STRAY_FROM_A_SKETCH
        is_stray = _apart(values * size, drawn) > limit
        is_stray &= np.abs(values - drawn / size) > max(_rounding(values), np.median(values) / 10)
        return bool(is_stray.mean() > (0 if is_exact else _ODD_IN_A_SKETCH))


def _sample(column: Column, table: Table, lines: Geometry, reading: Reading) -> _Sample | None:
    rows = np.arange(0, len(table), 1 + len(table) // _CHECKED)
    values, some = column.take(rows).numbers(), lines.take(rows)
    try:
        with collecting():  # Doubts and faults of the lines are for whatever else uses them.
            drawn, unit = drawn_lengths(some, table.name, reading)
    except InputError:
        return None
    known = (values > 0) & (values < np.inf) & (drawn > 0)
    if not known.any():
        return None
    flat = flat_lengths(some, table.name)[known]
    is_flat = bool(unit) and np.allclose(values[known], flat, rtol=1e-3, atol=0)
    return _Sample(values[known], drawn[known], bool(known.all()), bool(unit), is_flat)


def _checked(
    column: Column, table: Table, lines: Geometry, reading: Reading, is_named: bool
) -> Column:
    """The column in the unit that its lines show, or their own lengths if it strays from them."""
    sample = _sample(column, table, lines, reading)
    sounds_like_one = names.may_be_length(column.name)
    is_length = not is_cost_or_time(column) and (sounds_like_one or is_named)
    if sample is None or not (is_length or sample.is_flat):
        return column
    may_be_replaced = not (is_named or _has_other_ways_back(table, column))
    expected = column.unit or names.unit_in(column.name) or units.known(reading.unit)
    if not (expected and expected.measures == "length" and sample.in_metres):
        expected = None

    size, shown = sample.size, _unit_shown(sample, expected)
    if shown and (sample.is_flat or sounds_like_one):
        column = _in_unit(column, shown, table)
    elif sample.is_flat and may_be_replaced:
        return along(lines, table, reading)
    elif expected and (sample.is_flat or not is_named):
        size = expected.size
    if (is_named and not sample.is_flat) or not sample.strays(size):
        return column

    ratios = sample.values * size / sample.drawn
    by_lines = may_be_replaced and sample.in_metres and sample.is_complete
    note(
        f"{column.name!r} in {table.title} is {ratios.min():.2g} to {ratios.max():.2g} times the "
        f"length of its lines, {'so the lines are measured' if by_lines else 'but is used'}. Say "
        f"which you mean with distance_column: {column.name!r} or {GEOMETRY!r}."
    )
    return along(lines, table, reading) if by_lines else column


def _in_unit(column: Column, shown: Unit, table: Table) -> Column:
    if (column.unit or names.unit_in(column.name)) not in (None, shown):
        note(
            f"{column.name!r} in {table.title} is read in {shown.name}, as its lines show. "
            f"Rename it, or measure the lines with distance_column={GEOMETRY!r}."
        )
    return replace(column, unit=shown)


def _unit_shown(sample: _Sample, expected: Unit | None) -> Unit | None:
    if not (sample.in_metres and sample.is_exact):
        return None
    limit, candidates = 1.005 if sample.is_flat else _EXACT, [expected or METRES, *_USUAL_UNITS]
    return next((unit for unit in candidates if _apart(sample.size, unit.size) <= limit), None)


def _apart(one: np.ndarray | float, other: np.ndarray | float) -> np.ndarray:
    return np.maximum(one / other, other / one)


def _rounding(values: np.ndarray) -> float:
    """How far the values may be off for having been cut to their last decimal."""
    steps = (10.0**-digits for digits in range(4))
    return next(
        (step / 2 for step in steps if np.allclose(values, np.round(values / step) * step, atol=0)),
        0,
    )


def _has_other_ways_back(table: Table, column: Column) -> bool:
    """Whether some link is longer one way than the other, which its line cannot say."""
    there = column.numbers()
    pairs = (one for one in pairs_in(table) if one.forward and one.forward.name == column.name)
    backs = (pair.back.numbers() for pair in pairs)
    return any(
        ((back > 0) & (there > 0) & ~np.isclose(back, there, atol=0)).any() for back in backs
    )
