"""From coordinates to the plane of the map."""

import math
from typing import Any

import numpy as np

from siting._model.dataset import Nodes


class Projection:
    """Degrees stay degrees, planes stay as they are, and longer vectors show their widest view."""

    def __init__(self, nodes: Nodes, points: np.ndarray) -> None:
        """Fit to `points`, of which at least one is known."""
        known = points[np.isfinite(points).all(axis=1)]
        self.geographic = nodes.geographic
        self.dimensions = known.shape[1]
        self.flattens = self.dimensions > 2 and not self.geographic
        self._centre = known.mean(axis=0)
        if self.flattens:
            centred = known - self._centre
            self._axes = np.linalg.eigh(centred.T @ centred).eigenvectors[:, [-1, -2]]
        # Places on both sides of the date line belong next to each other.
        self._wraps = self.geographic and np.ptp(known[:, 0] % 360) < np.ptp(known[:, 0]) - 90

    def __call__(self, points: np.ndarray) -> np.ndarray:
        if self.flattens:
            fits = points.shape[1] == self.dimensions
            return (points - self._centre) @ self._axes if fits else points[:, :2] * np.nan
        x, y = points[:, 0], points[:, 1]
        return np.column_stack([x % 360 if self._wraps else x, y])

    def axes(self) -> dict[str, Any]:
        """Plotly's axes, scaled so that a length looks the same across and up."""
        axis = {"fixedrange": False, "ticksuffix": "°" if self.geographic else "", "nticks": 9}
        squeeze = max(math.cos(math.radians(self._centre[1])), 0.1) if self.geographic else 1
        return {"xaxis": axis, "yaxis": axis | {"scaleanchor": "x", "scaleratio": 1 / squeeze}}
