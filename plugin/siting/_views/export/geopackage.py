"""A plan as the layers of a GeoPackage, in the coordinate system that its data came in."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from siting._model.dataset import Nodes
from siting._model.extras import gis
from siting._model.plan import Plan, context_of
from siting._reading.geometry import WGS84
from siting._reading.systems import converted
from siting._views.positions import points_to_export, positions

_PURPOSE = "Exporting a GeoPackage"


def to_geopackage(plan: Plan, rows: pd.DataFrame) -> bytes:
    """The layers `sites`, `clients` with the outliers among them, and `trips` as straight lines."""
    shapely, context = gis("shapely", _PURPOSE), context_of(plan)
    sites, clients = points_to_export(plan, rows["client"], "GeoPackage")
    both = [nodes for nodes in (context.clients, context.facilities) if nodes]
    system = next((nodes.crs for nodes in both if nodes.crs), None)
    sites = _in_system(sites, context.facilities, system)
    clients = _in_system(clients, context.clients, system)
    ends = _in_system(
        positions(context.facilities, plan.assignments["facility"]), context.facilities, system
    )
    starts = clients[: len(ends)]

    roles = np.where(rows["cluster"].isna(), "outlier", "client")
    layers = {
        "clients": (rows.assign(role=roles), "Point", _shapes(shapely.points, clients)),
        "sites": (plan.clusters, "Point", _shapes(shapely.points, sites)),
        "trips": (
            plan.assignments,
            "LineString",
            _shapes(shapely.linestrings, np.stack([starts, ends], axis=1)),
        ),
    }
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "plan.gpkg")
        for name, (table, kind, shapes) in layers.items():
            values, gaps = zip(*map(_field, (table[column] for column in table)), strict=True)
            gis("pyogrio.raw", _PURPOSE).write(
                str(path),
                shapely.to_wkb(shapes),
                list(values),
                list(table.columns),
                field_mask=list(gaps),
                layer=name,
                driver="GPKG",
                geometry_type=kind,
                crs=system,
            )
        return path.read_bytes()


def _in_system(points: np.ndarray, nodes: Nodes | None, system: str | None) -> np.ndarray:
    now = nodes and (WGS84 if nodes.geographic else nodes.crs)
    return converted(points, now, system) if now and system and now != system else points[:, :2]


def _shapes(make: Any, coordinates: np.ndarray) -> np.ndarray:
    """None where a position is missing."""
    known = np.isfinite(coordinates).all(axis=tuple(range(1, coordinates.ndim)))
    shapes = np.full(len(coordinates), None, dtype=object)
    shapes[known] = make(coordinates[known])
    return shapes


def _field(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The values under one type, and which are empty. Ids of mixed types become text."""
    gaps = column.isna().to_numpy()
    filled = column[~gaps].infer_objects().to_numpy()
    if filled.dtype.kind not in "if":
        filled = np.array([str(value) for value in filled], dtype=object)
    values = np.full(len(column), "" if filled.dtype == object else 0, dtype=filled.dtype)
    values[~gaps] = filled
    return values, gaps
