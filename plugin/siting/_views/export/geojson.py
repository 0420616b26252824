"""A plan as the features of one layer, for a GIS."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from siting._model.dataset import Nodes
from siting._model.plan import Plan, context_of
from siting._views.attributes import areas_of, attributes_of, beside
from siting._views.export.values import plain, plain_rows, spelled
from siting._views.positions import points_to_export, system_of
from siting._views.rows import client_rows, roles_of, site_rows, summary_of


def to_geojson(plan: Plan) -> bytes:
    """A feature per open cluster and per row. One whose node has no position has no geometry."""
    context, rows = context_of(plan), client_rows(plan)
    sites, clients = site_rows(plan).whole(role="site"), rows.whole(role=roles_of(rows))
    of_sites, of_clients = points_to_export(plan, clients["client"], "GeoJSON")
    ours = [*sites.columns, *clients.columns, "geometry"]  # A GIS puts them all in one table.
    features = [
        *_features(sites, of_sites, "facility", context.facilities, ours),
        *_features(clients, of_clients, "client", context.clients, ours),
    ]
    # GDAL would take a whole number under `id` for the feature's own, which must be unique.
    if any(isinstance(one["properties"].get("id"), int) for one in features):
        features = [one | {"id": number} for number, one in enumerate(features)]
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    nodes = context.clients
    if nodes and nodes.crs and not nodes.geographic:
        collection["crs"] = {"type": "name", "properties": {"name": nodes.crs}}
    figures = {"summary": plain(summary_of(plan)), "breakdown": plain_rows(plan.breakdown)}
    return json.dumps(collection | {"features": features} | figures, default=spelled).encode()


def _features(
    table: pd.DataFrame, points: np.ndarray, role: str, nodes: Nodes | None, ours: list[str]
) -> Iterator[dict[str, Any]]:
    ids = table[role]
    areas, theirs = areas_of(nodes, ids, attributes_of(nodes, ids), system_of(nodes))
    known = np.isfinite(points).all(axis=1)
    rows = zip(
        plain_rows(beside(table, theirs, role, ours)), areas, points.tolist(), known, strict=True
    )
    for properties, area, point, is_known in rows:
        geometry = {"type": "Point", "coordinates": point} if is_known else None
        if area is not None:
            geometry = area.__geo_interface__
        yield {"type": "Feature", "geometry": geometry, "properties": properties}
