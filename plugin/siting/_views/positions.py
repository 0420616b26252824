"""Where a plan's clients and sites are, for maps."""

from collections.abc import Collection
from typing import Any

import numpy as np

from siting._model.dataset import Nodes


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
