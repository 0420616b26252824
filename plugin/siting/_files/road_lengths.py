"""The lengths of a file's roads. Where it also has their lines, those check the column."""

from dataclasses import replace

import numpy as np
import pandas as pd

from siting._files.asked import Asked
from siting._files.lines import drawn_lengths, flat_lengths
from siting._model import units
from siting._model.config import Config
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
    config = asked.config
    if lines and GEOMETRY in (asked.sources.distance_column, config.weight_property):
        return along(lines, table, config)
    named = asked.length(table)
    column = named or link_length(table, "distance_column", config)
    if column is None:
        return None
    stated = with_osmnx_unit(column, table)
    return _checked(stated, table, lines, config, is_named=bool(named)) if lines else stated


def along(lines: Geometry, table: Table, config: Config) -> Column:
    lengths, unit = drawn_lengths(lines, table.name, config)
    return Column(GEOMETRY, pd.Series(lengths), table.index.notation, unit=unit)


def _checked(
    column: Column, table: Table, lines: Geometry, config: Config, is_named: bool
) -> Column:
    rows = np.arange(0, len(table), 1 + len(table) // _CHECKED)
    values, some = column.take(rows).numbers(), lines.take(rows)
    try:
        with collecting():  # Doubts and faults of the lines are for whatever else uses them.
            drawn, on_the_ground = drawn_lengths(some, table.name, config)
    except InputError:
        return column
    known = (values > 0) & (values < np.inf) & (drawn > 0)
    if not known.any():
        return column
    values, drawn, flat = values[known], drawn[known], flat_lengths(some, table.name)[known]
    # A GIS measures a line in its layer's coordinates, be they degrees or Web Mercator's.
    is_flat = bool(on_the_ground) and np.allclose(values, flat, rtol=1e-3, atol=0)
    is_length = not is_cost_or_time(column) and (names.may_be_length(column.name) or is_named)
    if not (is_length or is_flat):
        return column

    size = float(np.exp(np.median(np.log(drawn / values))))
    is_exact = np.mean(_apart(values * size, drawn) <= _EXACT) >= 0.5
    claimed = column.unit or names.unit_in(column.name)
    expected = claimed or units.known(config.unit)
    expected = expected if expected and expected.measures == "length" and on_the_ground else None
    shown = _unit_of(size, expected, 1.005 if is_flat else _EXACT) if on_the_ground else None
    if shown and is_exact and (is_flat or names.may_be_length(column.name)):
        if claimed not in (None, shown):
            note(
                f"{column.name!r} in {table.title} is read in {shown.name}, as its lines show. "
                f"Rename it, or measure the lines with distance_column={GEOMETRY!r}."
            )
        column = replace(column, unit=shown)
    elif is_flat and not is_named and not _has_other_ways_back(table, column):
        return along(lines, table, config)
    elif expected and (is_flat or not is_named):
        size = expected.size

    limit = _EXACT if is_flat else _STRAY if is_exact else _STRAY_FROM_A_SKETCH
    is_stray = _apart(values * size, drawn) > limit
    is_stray &= np.abs(values - drawn / size) > max(_rounding(values), np.median(values) / 10)
    if is_stray.mean() <= (0 if is_exact else _ODD_IN_A_SKETCH) or (is_named and not is_flat):
        return column
    ratios = values * size / drawn
    by_lines = (
        on_the_ground and known.all() and not (is_named or _has_other_ways_back(table, column))
    )
    note(
        f"{column.name!r} in {table.title} is {ratios.min():.2g} to {ratios.max():.2g} times the "
        f"length of its lines, {'so the lines are measured' if by_lines else 'but is used'}. Say "
        f"which you mean with distance_column: {column.name!r} or {GEOMETRY!r}."
    )
    return along(lines, table, config) if by_lines else column


def _unit_of(size: float, expected: Unit | None, limit: float) -> Unit | None:
    """The unit of about this many metres."""
    candidates = [expected or METRES, *_USUAL_UNITS]
    return next((unit for unit in candidates if _apart(size, unit.size) <= limit), None)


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
