"""A plan as the layers of a GeoPackage, in the coordinate system that its data came in."""

import sqlite3
import tempfile
import warnings
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from siting._model.dataset import objects
from siting._model.extras import gis
from siting._model.plan import Plan
from siting._views.attributes import beside
from siting._views.export.values import is_finer_than_milliseconds, plain_cells, spelled
from siting._views.layers import LAYERS, layer_of
from siting._views.rows import plan_rows, summary_of, unserved_rows

_PURPOSE = "Exporting a GeoPackage"
_TABLES: dict[str, Callable[[Plan], pd.DataFrame]] = {
    "assignments": plan_rows,
    "summary": lambda plan: pd.DataFrame([summary_of(plan)]),
    "breakdown": lambda plan: plan.breakdown,
    "unserved": unserved_rows,
}
_RESERVED = ("fid", "geom", "geometry")  # the format's own columns, and GeoPandas's name for one
_IN_UTC = 100  # GDAL's number for that zone


class _Field(NamedTuple):
    values: np.ndarray
    gaps: np.ndarray
    is_in_utc: bool


def to_geopackage(plan: Plan) -> bytes:
    """The layers `clients`, `sites` and `trips`, and then the tables that have no shapes."""
    shapely = gis("shapely", _PURPOSE)
    layers = {name: layer_of(plan, name, "GeoPackage") for name in LAYERS}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "plan.gpkg")
        for name, layer in layers.items():
            ours = pd.concat([layer.table, layer.figures], axis=1)
            table = beside(ours, layer.theirs, layer.role, _RESERVED)
            kind = _kind_of(layer.shapes, "LineString" if name == "trips" else "Point")
            shapes = shapely.to_wkb(layer.shapes)
            _write(path, name, table, shapes, geometry_type=kind, crs=layer.system)
        for name, table_of in _TABLES.items():
            _write(path, name, table_of(plan), None)
        return path.read_bytes()


def foreign_layers(path: Path) -> list[str]:
    """The layers of the GeoPackage at this path, if there is one, and it is no earlier export."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as file:
            layers = [name for (name,) in file.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.Error:
        return []
    ours = {*LAYERS, *_TABLES}
    return [] if set(layers) in (ours, set(LAYERS)) else sorted(layers, key=ours.__contains__)


def _write(path: Path, name: str, table: pd.DataFrame, shapes: Any, **options: Any) -> None:
    fields = {str(label): _field(column) for label, column in table.items()}
    zones = {label: np.full(len(table), _IN_UTC) for label, one in fields.items() if one.is_in_utc}
    gis("pyogrio.raw", _PURPOSE).write(
        str(path),
        shapes,
        [one.values for one in fields.values()],
        list(fields),
        field_mask=[one.gaps for one in fields.values()],
        gdal_tz_offsets=zones,
        layer=name,
        driver="GPKG",
        **options,
    )


def _kind_of(shapes: np.ndarray, usual: str) -> str:
    """The type of all the shapes. A layer of type Unknown takes any."""
    shapely, known = gis("shapely", _PURPOSE), shapes[~pd.isna(shapes)]
    if not len(known):
        return usual
    if len(np.unique(shapely.get_type_id(known))) > 1:
        return "Unknown"
    return str(known[0].geom_type) + (" Z" if shapely.has_z(known).any() else "")


def _field(column: pd.Series) -> _Field:
    """The values under the one type that holds them all, which may be only text."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "ifb":
        values = column.to_numpy(dtype=np.float32 if column.dtype == np.float16 else None)
        return _Field(values, column.isna().to_numpy(), False)
    cells = objects(plain_cells(column))
    gaps = pd.isna(cells)
    filled = cells[~gaps].tolist()
    is_in_utc = bool(filled) and all(isinstance(one, datetime) and one.tzinfo for one in filled)
    if is_in_utc:
        filled = [one.astimezone(UTC).replace(tzinfo=None) for one in filled]
    if kind := _type_of(filled):
        values = np.zeros(len(cells), dtype=kind)
        values[~gaps] = filled
        return _Field(values, gaps, is_in_utc)
    return _Field(objects("" if cell is None else spelled(cell) for cell in cells), gaps, False)


def _type_of(values: list[Any]) -> str | None:
    kinds = set(map(type, values))
    if kinds == {bool}:
        return "bool"
    if kinds == {date}:
        return "datetime64[D]"
    if kinds and kinds <= {int, float}:
        kind, limit = ("int64", 2**63) if kinds == {int} else ("float64", 2**53)
        return kind if all(abs(one) < limit for one in values if isinstance(one, int)) else None
    if kinds and kinds <= {datetime, pd.Timestamp}:
        fit = not any(one.tzinfo or is_finer_than_milliseconds(one) for one in values)
        return "datetime64[ms]" if fit else None
    return None
