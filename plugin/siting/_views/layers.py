"""A plan as the tables and layers that exports and GeoDataFrames share."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from siting._model.dataset import Nodes, objects
from siting._model.errors import InputError
from siting._model.extras import gis
from siting._model.plan import Plan, context_of, importance_of
from siting._reading.systems import converted
from siting._views.positions import points_to_export, positions, system_of

LAYERS = ("clients", "sites", "trips")


class Layer(NamedTuple):
    table: pd.DataFrame
    shapes: np.ndarray  # Shapely's, with None where a position is missing
    system: str | None


def client_rows(plan: Plan) -> pd.DataFrame:
    """A row per assignment and per outlier, with the importance if the question turns on it.

    Of Python objects, so that an outlier's empty cells do not turn whole numbers to floats.
    """
    columns = plan.assignments.columns
    unserved = [[client] + [None] * (len(columns) - 1) for client in plan.outliers]
    values = [*plan.assignments.astype(object).to_numpy().tolist(), *unserved]
    rows = pd.DataFrame(values, columns=columns, dtype=object)
    config = context_of(plan).config
    if config.speaks_of_importance and isinstance(config.weighs_by, str):
        rows["importance"] = objects(importance_of(plan, rows["client"]))
    return rows


def with_roles(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(role=np.where(rows["cluster"].isna(), "outlier", "client"))


def layer_of(plan: Plan, name: str, format: str, *, areas: bool = False) -> Layer:
    """In the system that the data came in. With `areas`, a polygon that was read stays one."""
    require_layer(name, LAYERS)
    context, system, rows = context_of(plan), own_system(plan), with_roles(client_rows(plan))
    points_to_export(plan, rows["client"], format)
    if name == "trips":
        starts = _points(context.clients, plan.assignments["client"], system)
        ends = _points(context.facilities, plan.assignments["facility"], system)
        lines = gis("shapely", format).linestrings
        return Layer(plan.assignments, _made(lines, np.stack([starts, ends], axis=1)), system)
    if name == "sites":
        ids = plan.clusters["facility"]
        return Layer(plan.clusters, shapes_of(context.facilities, ids, system, areas), system)
    return Layer(rows, shapes_of(context.clients, rows["client"], system, areas), system)


def require_layer(name: str, names: tuple[str, ...]) -> None:
    if name not in names:
        raise InputError(f"There is no layer {name!r}. The layers are {', '.join(names)}.")


def own_system(plan: Plan) -> str | None:
    context = context_of(plan)
    return next((one.crs for one in (context.clients, context.facilities) if one and one.crs), None)


def shapes_of(
    nodes: Nodes | None, ids: Collection[Any], system: str | None, areas: bool
) -> np.ndarray:
    shapely = gis("shapely", "Making shapes")
    shapes = _made(shapely.points, _points(nodes, ids, system))
    if not (areas and nodes and nodes.areas is not None):
        return shapes
    polygons = np.append(nodes.areas, [None])[nodes.positions(ids)]
    if (own := nodes.crs) and system and own != system:
        polygons = shapely.transform(polygons, lambda points: converted(points, own, system))
    return np.where(shapely.is_missing(polygons), shapes, polygons)


def as_geodataframe(layer: Layer) -> Any:
    geopandas = gis("geopandas", "A GeoDataFrame")
    table = layer.table.reset_index(drop=True)
    amounts = [name for name in ("distance", "importance") if name in table]
    types = dict.fromkeys(amounts, "float64") | ({"cluster": "Int64"} if "role" in table else {})
    shapes = geopandas.GeoSeries(layer.shapes, crs=layer.system)
    return geopandas.GeoDataFrame(table.astype(types), geometry=shapes)


def _points(nodes: Nodes | None, ids: Collection[Any], system: str | None) -> np.ndarray:
    points, now = positions(nodes, ids)[:, :2], system_of(nodes)
    return converted(points, now, system) if now and system and now != system else points


def _made(make: Any, coordinates: np.ndarray) -> np.ndarray:
    known = np.isfinite(coordinates).all(axis=tuple(range(1, coordinates.ndim)))
    shapes = np.full(len(coordinates), None, dtype=object)
    shapes[known] = make(coordinates[known])
    return shapes
