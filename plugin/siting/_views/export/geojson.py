"""A plan as points for a GIS."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from siting._model.plan import Plan, context_of
from siting._views.layers import client_rows, with_roles
from siting._views.positions import points_to_export


def to_geojson(plan: Plan) -> bytes:
    """A feature per open cluster and per row. One whose node has no position has no geometry."""
    rows = with_roles(client_rows(plan))
    sites, clients = points_to_export(plan, rows["client"], "GeoJSON")
    features = [
        *_features(plan.clusters.assign(role="site"), sites),
        *_features(rows, clients),
    ]
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    nodes = context_of(plan).clients
    if nodes and nodes.crs and not nodes.geographic:
        collection["crs"] = {"type": "name", "properties": {"name": nodes.crs}}
    return json.dumps(collection | {"features": features}, default=str).encode()


def _features(table: pd.DataFrame, points: np.ndarray) -> Iterator[dict[str, Any]]:
    known = np.isfinite(points).all(axis=1)
    records = table.to_dict("records")
    for properties, point, is_known in zip(records, points.tolist(), known, strict=True):
        geometry = {"type": "Point", "coordinates": point} if is_known else None
        yield {"type": "Feature", "geometry": geometry, "properties": properties}
