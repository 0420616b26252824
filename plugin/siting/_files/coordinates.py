"""Where the rows of a table are: from its geometry, or from the columns that say so."""

import re
from typing import Any

import numpy as np

from siting._files import names
from siting._files.column import Column
from siting._files.table import Geometry, Table, flag
from siting._model.config import Config, Sources
from siting._model.dataset import as_floats
from siting._model.errors import InputError

_WELL_KNOWN_POINT = re.compile(r"point\s*\(\s*(\S+)\s+([^\s)]+)\s*\)", re.IGNORECASE)
_AXES = (
    ({"longitude_column": names.LONGITUDE, "latitude_column": names.LATITUDE}, True),
    ({"x_column": names.X, "y_column": names.Y}, False),
)


def find_coordinates(table: Table, sources: Sources, config: Config) -> Geometry | None:
    """What the keys name comes first, then the geometry, then the usual names of columns."""
    for axes, geographic in _AXES:
        named = filter(None, (getattr(sources, key) for key in axes))
        if any(map(table.named, named)):
            return _from_axes(table, sources, axes, geographic, required=True)
    if config.point_property != Config.point_property:
        columns = [table.named(name) for name in config.point_property]
        if any(column is not None for column in columns):
            return _vectors([table.require(one, "point_property") for one in config.point_property])
    if table.geometry is not None and not np.isnan(table.geometry.points).all():
        return table.geometry
    for axes, geographic in _AXES:
        if found := _from_axes(table, sources, axes, geographic):
            return found
    lone = table.named("location") or table.named("x")
    found = _vectors([lone]) if lone else None
    return found if found and not np.isnan(found.points).all() else None


def check_coordinates(tables: list[Table], sources: Sources, config: Config, loading: bool) -> None:
    """The tables must agree on their projection, and some table must have each named column."""
    systems = {
        table.geometry.system: table.name
        for table in tables
        if table.geometry and table.geometry.system and not table.geometry.geographic
    }
    if len(systems) > 1:
        found = " and ".join(f"{system} in {name}" for system, name in systems.items())
        raise InputError(f"The points are of mixed systems: {found}. Convert them to one.")
    named = [(key, getattr(sources, key)) for axes, _ in _AXES for key in axes]
    if config.point_property != Config.point_property and not loading:  # a load stores it there
        named += [("point_property", name) for name in config.point_property]
    for key, name in named:
        if name and tables and not any(table.named(name) for table in tables):
            tables[0].require(name, key)


def _from_axes(
    table: Table,
    sources: Sources,
    axes: dict[str, frozenset[str]],
    geographic: bool,
    required: bool = False,
) -> Geometry | None:
    candidates = {}
    for key, vocabulary in axes.items():
        name = getattr(sources, key)
        column = name and table.named(name)
        candidates[key] = [column] if column else _axis(table, vocabulary, loosely=geographic)
    if absent := [key for key, columns in candidates.items() if not columns]:
        if required:
            raise InputError(
                f"A coordinate is missing: name it with {flag(absent[0])}. {table.listing}"
            )
        return None
    chosen = [table.only(columns, "a coordinate", key) for key, columns in candidates.items()]
    values = [column.numbers(small=geographic) for column in chosen if column]
    return Geometry(np.column_stack(values), geographic)


def _axis(table: Table, vocabulary: frozenset[str], *, loosely: bool) -> list[Column]:
    """Columns named for this axis; failing that, and if allowed, such as `store_lat`."""
    columns = table.meaning(vocabulary)
    if loosely and not columns:
        columns = [one for one in table.columns if names.words(one.name) & vocabulary]
    numeric = [column for column in columns if column.is_numeric()]
    return numeric or columns


def _vectors(columns: list[Column]) -> Geometry:
    if len(columns) > 1 or columns[0].is_numeric():
        return Geometry(np.column_stack([column.numbers() for column in columns]), False)
    cells = columns[0].labels()
    vectors = [_vector(cell) for cell in cells]
    systems = [
        (len(one), getattr(cell, "srid", None)) for one, cell in zip(vectors, cells, strict=True)
    ]
    known = [system for system in systems if system[0]] or [(1, None)]
    width, srid = max(set(known), key=known.count)
    points = np.full((len(cells), width), np.nan)  # the odd ones out are reported as missing
    fits = np.array([system == (width, srid) for system in systems])
    flat = [value for vector, fit in zip(vectors, fits, strict=True) if fit for value in vector]
    points[fits] = as_floats(flat).reshape(-1, width)
    return Geometry(points, geographic=srid in (4326, 4979))


def _vector(cell: Any) -> list[Any]:
    """The numbers of a list, of a point from Neo4j's driver or Shapely, or of POINT (x y)."""
    if isinstance(cell, list | tuple | np.ndarray):
        return list(cell)
    match = _WELL_KNOWN_POINT.fullmatch(str(cell))
    try:
        return [float(part) for part in match.groups()] if match else []
    except ValueError:
        return []
