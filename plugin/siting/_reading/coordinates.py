"""Where the rows of a table are: from its geometry, or from the columns that say so."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siting._model.config import Reading
from siting._model.dataset import as_floats
from siting._model.errors import InputError
from siting._reading import names
from siting._reading.account import use
from siting._reading.angles import degrees, pairs_of_degrees
from siting._reading.column import Column
from siting._reading.geometry import WGS84, Geometry
from siting._reading.shapes import only_system, shapes_in
from siting._reading.table import Table, flag

ON_THE_GLOBE = {"longitude_column": names.LONGITUDE, "latitude_column": names.LATITUDE}
ON_A_PLANE = {"x_column": names.X, "y_column": names.Y}
PLANE = ("plane", "flat", "cartesian", "none", "epsg:7203")  # values of `crs`

# Railway stations have a CRS too, which is three letters.
_SYSTEM = re.compile(rf"\d{{4,6}}$|\w+[:\[]|[+{{]|({'|'.join(PLANE)})$")


def find_coordinates(table: Table, reading: Reading) -> Geometry | None:
    """What the keys name comes first, then the geometry, then the usual names of columns."""
    found = _named_by_keys(table, reading)
    if found is None and table.fault:
        raise InputError(table.fault)
    if found is None and table.geometry and not table.geometry.is_empty:
        found = table.geometry
    found = (
        found or _from_axes(table, reading, ON_THE_GLOBE) or _from_axes(table, reading, ON_A_PLANE)
    )
    if found is None:
        filled = (pair for pair in _in_one_column(table) if not pair[1].is_empty)
        column, found = next(filled, (None, None))
        use("position", column)
    return found and with_recorded_system(found, table)


def require_named_columns(tables: Sequence[Table], reading: Reading, loading: bool) -> None:
    """Some table must have each column that the keys name."""
    named = [(key, getattr(reading, key)) for key in (*ON_THE_GLOBE, *ON_A_PLANE)]
    if reading.gives("point_property") and not loading:  # A load stores the points there.
        named += [("point_property", name) for name in reading.point_property]
    for key, name in named:
        if name and tables and not any(table.has(name) for table in tables):
            tables[0].require(name, key)


def may_hold_coordinates(name: str) -> bool:
    on_the_globe = names.words(name) & (names.LATITUDE | names.LONGITUDE)
    return bool(on_the_globe) or names.means(name, names.X | names.Y | names.POSITION)


def _named_by_keys(table: Table, reading: Reading) -> Geometry | None:
    for axes in (ON_THE_GLOBE, ON_A_PLANE):
        named = filter(None, (getattr(reading, key) for key in axes))
        if any(map(table.named, named)):
            return _from_axes(table, reading, axes, required=True)
    if not (reading.gives("point_property") and any(map(table.named, reading.point_property))):
        return None
    columns = [table.require(name, "point_property") for name in reading.point_property]
    use("position", *columns)
    if len(columns) == 1:
        return _from_cells(columns[0])
    pair = replace(table, columns=columns)
    is_flat = len(columns) > 2 or (reading.crs or "").lower() in PLANE
    on_the_globe = None if is_flat else _from_axes(pair, reading, ON_THE_GLOBE)
    return on_the_globe or Geometry(np.column_stack([column.numbers() for column in columns]))


def _from_axes(
    table: Table, reading: Reading, axes: dict[str, frozenset[str]], required: bool = False
) -> Geometry | None:
    candidates = {}
    for key, vocabulary in axes.items():
        name = getattr(reading, key)
        column = name and table.named(name)
        candidates[key] = [column] if column else _axis(table, vocabulary, axes is ON_THE_GLOBE)
    if absent := [key for key, columns in candidates.items() if not columns]:
        if required:
            raise InputError(
                f"A coordinate is missing: name it with {flag(absent[0])}. {table.listing}"
            )
        return None
    for key, columns in candidates.items():
        table.only(columns, "a coordinate", key)
    first, second = (columns[0] for columns in candidates.values())
    use("position", first, second)
    if axes is ON_A_PLANE:
        from_x = "x" in names.words(first.name) and not (reading.x_column or reading.y_column)
        return Geometry(np.column_stack([first.numbers(), second.numbers()]), from_x=from_x)
    if first is second:  # such as lat_lon
        return Geometry(pairs_of_degrees(first), WGS84, geographic=True)
    points = np.column_stack([degrees(first, "EW"), degrees(second, "NS")])
    return Geometry(points, WGS84, geographic=True)


def _axis(table: Table, vocabulary: frozenset[str], loosely: bool) -> list[Column]:
    """Columns named for this axis; failing that, and if allowed, such as `store_lat`."""
    columns = table.meaning(vocabulary)
    if loosely and not columns:
        columns = [one for one in table.columns if names.words(one.name) & vocabulary]
    numeric = [column for column in columns if column.is_numeric()]
    return numeric or columns


def _in_one_column(table: Table) -> Iterator[tuple[Column, Geometry]]:
    """What single columns may hold, the likeliest first.

    Shapes and pairs of angles are known by their cells, and lists and lone numbers by name.
    """
    location, x = table.named("location"), table.named("x")
    usual = [one for one in table.meaning(names.POSITION) if not one.is_numeric()]
    named = dict.fromkeys(filter(None, (location, *usual)))
    yield from ((column, _from_cells(column)) for column in named)
    for column in table.columns:
        if column.cells.dtype.kind in "OU" and column not in named:
            if shapes := shapes_in(column):
                yield column, shapes
            top = column.take(slice(20))
            if not top.is_numeric() and not np.isnan(pairs_of_degrees(top)).any():
                yield column, Geometry(pairs_of_degrees(column), WGS84, geographic=True)
    if x and not location:
        yield x, _from_cells(x)


def _from_cells(column: Column) -> Geometry:
    if column.is_numeric():
        return Geometry(column.numbers()[:, None])
    if shapes := shapes_in(column):
        return shapes
    cells = column.labels()
    systems = [
        (len(cell), getattr(cell, "srid", None)) if _is_list(cell) else None for cell in cells
    ]
    known = list(filter(None, systems))
    if not known:
        return Geometry(pairs_of_degrees(column), WGS84, geographic=True)
    width, srid = max(set(known), key=known.count)
    points = np.full((len(cells), width), np.nan)  # the odd ones out are reported as missing
    fits = np.array([system == (width, srid) for system in systems])
    points[fits] = as_floats([value for cell in cells[fits] for value in cell]).reshape(-1, width)
    return Geometry.declared(points, WGS84 if srid in (4326, 4979) else None)


def _is_list(cell: Any) -> bool:
    """A point from Neo4j's driver is a tuple too."""
    return isinstance(cell, list | tuple | np.ndarray) and len(cell) > 0


def with_recorded_system(found: Geometry, table: Table) -> Geometry:
    """A column `crs` names the data's own system, as on the nodes that `siting load` makes."""
    column = table.named("crs")
    if column is None or (found.system and not found.geographic):
        return found
    spelled = filter(_SYSTEM.match, column.text.drop_null().unique().to_pylist())
    codes = {int(one) if one.isdecimal() else one for one in spelled}
    if codes:
        use("crs", column)
    if found.geographic:  # Only an export needs it.
        return replace(found, system=only_system(column, codes)) if len(codes) == 1 else found
    declared = Geometry.declared(found.points, only_system(column, codes))
    return replace(found, system=declared.system, geographic=declared.geographic)
