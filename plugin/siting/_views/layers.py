"""A plan as the layers that a GIS and GeoDataFrames share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from siting._model.attributes import Attributes
from siting._model.dataset import Nodes
from siting._model.errors import InputError
from siting._model.extras import gis
from siting._model.plan import Plan, context_of
from siting._views.attributes import areas_of, attributes_of, beside
from siting._views.positions import points_in, points_to_export
from siting._views.rows import Rows, client_rows, roles_of, site_rows, trip_rows

LAYERS = ("clients", "sites", "trips")


@dataclass(frozen=True, eq=False)
class Layer:
    table: pd.DataFrame
    shapes: np.ndarray  # Shapely's, with None where a position is missing
    system: str | None
    figures: pd.DataFrame | None = None  # further columns of ours
    theirs: Attributes = field(default_factory=Attributes)
    role: str = ""  # whose attributes they are


def layer_of(plan: Plan, name: str, format: str) -> Layer:
    """In the system that the data came in."""
    require_layer(name, LAYERS)
    context, system, rows = context_of(plan), own_system(plan), client_rows(plan)
    points_to_export(plan, rows.table["client"], format)
    if name == "trips":
        starts = points_in(context.clients, plan.assignments["client"], system)
        ends = points_in(context.facilities, plan.assignments["facility"], system)
        lines = _made(gis("shapely", format).linestrings, np.stack([starts, ends], axis=1))
        table, figures = trip_rows(plan)
        return Layer(table, lines, system, figures)
    if name == "sites":
        return places_layer(site_rows(plan), "facility", context.facilities, system)
    rows = rows._replace(table=rows.table.assign(role=roles_of(rows)))
    return places_layer(rows, "client", context.clients, system)


def places_layer(rows: Rows, role: str, nodes: Nodes | None, system: str | None) -> Layer:
    """Rows whose column `role` has ids of these nodes, with their polygons or else points."""
    ids = rows.table[role]
    points = _made(gis("shapely", "Making shapes").points, points_in(nodes, ids, system))
    areas, theirs = areas_of(nodes, ids, attributes_of(nodes, ids), system)
    shapes = np.where(pd.isna(areas), points, areas)
    return Layer(rows.table, shapes, system, rows.figures, theirs, role)


def require_layer(name: str, names: tuple[str, ...]) -> None:
    if name not in names:
        raise InputError(f"There is no layer {name!r}. The layers are {', '.join(names)}.")


def own_system(plan: Plan) -> str | None:
    context = context_of(plan)
    return next((one.crs for one in (context.clients, context.facilities) if one and one.crs), None)


def changed_layer(table: pd.DataFrame, sides: list[Nodes | None], system: str | None) -> Layer:
    """A table that starts with ids of the nodes before or after. The later ones come first."""
    rows, role = Rows(table, pd.DataFrame()), str(table.columns[0])
    old, new = (places_layer(rows, role, nodes, system) for nodes in sides)
    shapes = np.where(pd.isna(new.shapes), old.shapes, new.shapes)
    return replace(new if sides[1] else old, shapes=shapes, figures=None)


def as_geodataframe(layer: Layer, labels: Mapping[str, Any] | None = None) -> Any:
    """The layer's table, its geometry, a column for each of the `labels`, and all the rest."""
    geopandas = gis("geopandas", "A GeoDataFrame")
    table = layer.table.reset_index(drop=True)
    amounts = [name for name in ("distance", "importance") if name in table]
    types = dict.fromkeys(amounts, "float64") | ({"cluster": "Int64"} if "role" in table else {})
    shapes = geopandas.GeoSeries(layer.shapes, crs=layer.system)
    table = table.astype(types).assign(geometry=shapes, **labels or {})
    table = pd.concat([table, layer.figures], axis=1)
    return geopandas.GeoDataFrame(beside(table, layer.theirs, layer.role), geometry="geometry")


def _made(make: Any, coordinates: np.ndarray) -> np.ndarray:
    known = np.isfinite(coordinates).all(axis=tuple(range(1, coordinates.ndim)))
    shapes = np.full(len(coordinates), None, dtype=object)
    shapes[known] = make(coordinates[known])
    return shapes
