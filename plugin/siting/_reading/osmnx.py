"""OSMnx states no units, but always uses the same: in a graph, a frame, a file or a database."""

from dataclasses import replace

import numpy as np

from siting._model import units
from siting._model.units import METRES, SECONDS, Unit
from siting._reading.column import Column
from siting._reading.table import Table

_TIMES = ("travel_time", "travel_tim")  # as a shapefile cuts it, too
_FASTEST = 70  # metres a second, on any road


def is_from_osmnx(table: Table) -> bool:
    there = set(table.names)
    return bool({"osmid", "speed_kph"} & there) or {"u", "v", "key"} <= there


def with_osmnx_unit(column: Column, table: Table) -> Column:
    """The column with its unit, if OSMnx made it and nobody has converted it since."""
    if not (column.unit or is_from_osmnx(table)):
        return column
    if column.name == "length":
        return replace(column, unit=column.unit or METRES)
    if column.name in _TIMES and column.unit in (None, SECONDS):
        return replace(column, unit=_unit_of_times(column, table))
    return column


def properties_for_unit(table: Table, weight: str) -> list[str]:
    """The columns that `with_osmnx_unit` needs the values of."""
    return [name for name in ("length", "speed_kph") if weight in _TIMES and table.has(name)]


def _unit_of_times(times: Column, table: Table) -> Unit | None:
    length, speed = table.named("length"), table.named("speed_kph")
    if length is None:
        return SECONDS
    with np.errstate(all="ignore"):
        pace = length.numbers() / times.numbers()
        if speed:
            size = _median(3.6 * pace / speed.numbers())
            for unit in map(units.known, ("s", "min", "h")):
                if unit and np.isclose(size, unit.size, rtol=0.2):
                    return unit
    return times.unit if _median(pace) > _FASTEST else SECONDS


def _median(values: np.ndarray) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else np.nan
