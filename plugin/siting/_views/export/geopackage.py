"""A plan as the layers of a GeoPackage, in the coordinate system that its data came in."""

import sqlite3
import tempfile
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from siting._model.extras import gis
from siting._model.plan import Plan
from siting._views.layers import LAYERS, layer_of

_PURPOSE = "Exporting a GeoPackage"


def to_geopackage(plan: Plan) -> bytes:
    """The layers `sites`, `clients` with the outliers among them, and `trips` as straight lines."""
    shapely = gis("shapely", _PURPOSE)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "plan.gpkg")
        for name in LAYERS:
            table, shapes, system = layer_of(plan, name, "GeoPackage")
            values, gaps = zip(*map(_field, (table[column] for column in table)), strict=True)
            gis("pyogrio.raw", _PURPOSE).write(
                str(path),
                shapely.to_wkb(shapes),
                list(values),
                list(table.columns),
                field_mask=list(gaps),
                layer=name,
                driver="GPKG",
                geometry_type="LineString" if name == "trips" else "Point",
                crs=system,
            )
        return path.read_bytes()


def foreign_layers(path: Path) -> list[str]:
    """The layers of the GeoPackage at this path, if there is one, and it is no earlier export."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as file:
            layers = [name for (name,) in file.execute("SELECT table_name FROM gpkg_contents")]
    except sqlite3.Error:
        return []
    return [] if set(layers) == set(LAYERS) else layers


def _field(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The values under one type, and which are empty. Ids of mixed types become text."""
    gaps = column.isna().to_numpy()
    filled = column[~gaps].infer_objects().to_numpy()
    if filled.dtype.kind not in "if":
        filled = np.array([str(value) for value in filled], dtype=object)
    values = np.full(len(column), "" if filled.dtype == object else 0, dtype=filled.dtype)
    values[~gaps] = filled
    return values, gaps
