"""Where a plan's clients and sites are, for maps."""

from collections.abc import Collection
from typing import Any

import numpy as np

from siting._model.dataset import Nodes
from siting._model.errors import InputError
from siting._model.plan import Plan, context_of
from siting._model.roads import RoadMap
from siting._reading.geometry import WGS84
from siting._reading.systems import converted


def system_of(layer: Nodes | RoadMap | None) -> str | None:
    """The system that the coordinates are in now."""
    if layer is None:
        return None
    return WGS84 if layer.geographic else layer.crs


def positions(nodes: Nodes | None, ids: Collection[Any]) -> np.ndarray:
    """The coordinates of these ids, in two columns or more.

    A row is NaN where the node has none, or has left the graph since the plan was stored.
    Positions on a line get a second coordinate of 0.
    """
    if nodes is None or nodes.coordinates is None:
        return np.full((len(ids), 2), np.nan)
    width = nodes.coordinates.shape[1]
    rows = nodes.positions(ids)
    found = np.zeros((len(rows), max(width, 2)))
    found[rows >= 0, :width] = nodes.coordinates[rows[rows >= 0]]
    found[(rows < 0) | ~np.isfinite(found).all(axis=1)] = np.nan
    return found


def points_in(nodes: Nodes | None, ids: Collection[Any], system: str | None) -> np.ndarray:
    """The first two coordinates of these ids, in this system."""
    points, now = positions(nodes, ids)[:, :2], system_of(nodes)
    return converted(points, now, system) if now and system and now != system else points


def points_to_export(
    plan: Plan, clients: Collection[Any], format: str
) -> tuple[np.ndarray, np.ndarray]:
    """The positions of the plan's clusters and of these clients, if a GIS can hold them."""
    of_sites = positions(context_of(plan).facilities, plan.clusters["facility"])
    of_clients = positions(context_of(plan).clients, clients)
    if not (np.isfinite(of_sites).any() or np.isfinite(of_clients).any()):
        raise InputError(
            f"{format} needs coordinates, and this plan's clients and sites have none. "
            "Give them a location, or export CSV."
        )
    if (dimensions := max(of_sites.shape[1], of_clients.shape[1])) > 3:
        raise InputError(
            f"{format} holds two or three coordinates, and these points have {dimensions}. "
            "Export CSV."
        )
    return of_sites, of_clients
