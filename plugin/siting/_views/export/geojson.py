"""A plan as points for a GIS."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from siting._model.errors import InputError
from siting._model.plan import Plan, context_of
from siting._views.positions import positions


def to_geojson(plan: Plan, rows: pd.DataFrame) -> bytes:
    """A feature per open cluster and per row. One whose node has no position has no geometry."""
    sites = positions(context_of(plan).facilities, plan.clusters["facility"])
    clients = positions(context_of(plan).clients, rows["client"])
    if not (np.isfinite(sites).any() or np.isfinite(clients).any()):
        raise InputError(
            "GeoJSON needs coordinates, and this plan's clients and sites have none. "
            "Give them a location, or export CSV."
        )
    if (dimensions := max(sites.shape[1], clients.shape[1])) > 3:
        raise InputError(
            f"GeoJSON holds two or three coordinates, and these points have {dimensions}. "
            "Export CSV."
        )
    roles = np.where(rows["cluster"].isna(), "outlier", "client")
    features = [
        *_features(plan.clusters.assign(role="site"), sites),
        *_features(rows.assign(role=roles), clients),
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, default=str).encode()


def _features(table: pd.DataFrame, points: np.ndarray) -> Iterator[dict[str, Any]]:
    known = np.isfinite(points).all(axis=1)
    records = table.to_dict("records")
    for properties, point, is_known in zip(records, points.tolist(), known, strict=True):
        geometry = {"type": "Point", "coordinates": point} if is_known else None
        yield {"type": "Feature", "geometry": geometry, "properties": properties}
