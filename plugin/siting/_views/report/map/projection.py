"""From coordinates to the plane of the map."""

import numpy as np

from siting._model.dataset import Nodes
from siting._reading.geometry import WGS84
from siting._reading.systems import converted
from siting._views.positions import system_of

_MOST_LATITUDE = 89.9  # Mercator has no place for a pole.


class Projection:
    """Degrees go to Web Mercator, planes stay, and longer vectors show their widest view.

    In Mercator the world is one unit wide, and its middle is at 0, 0.
    """

    def __init__(self, nodes: Nodes, points: np.ndarray, under_tiles: bool) -> None:
        """Fit to `points` of these nodes, of which at least one is known."""
        known = points[np.isfinite(points).all(axis=1)]
        self.system = WGS84 if under_tiles and nodes.crs else system_of(nodes)
        self.is_mercator = self.system == WGS84
        self.dimensions = known.shape[1]
        self.flattens = self.dimensions > 2 and self.system is None
        self._centre = known.mean(axis=0)
        if self.flattens:
            centred = known - self._centre
            self._axes = np.linalg.eigh(centred.T @ centred).eigenvectors[:, [-1, -2]]
        # Places on both sides of the date line belong next to each other.
        self._wraps = nodes.geographic and np.ptp(known[:, 0] % 360) < np.ptp(known[:, 0]) - 90

    def __call__(self, points: np.ndarray, system: str | None) -> np.ndarray:
        """NaN for a point that has no place on this map."""
        nowhere = np.full((len(points), 2), np.nan)
        if self.flattens:
            fits = points.shape[1] == self.dimensions
            return (points - self._centre) @ self._axes if fits else nowhere
        if system and self.system and system != self.system and len(points):
            points = converted(points, system, self.system)
        elif self.is_mercator != (system == WGS84):
            return nowhere
        points = np.where(np.isfinite(points[:, :2]).all(axis=1)[:, None], points[:, :2], np.nan)
        if not self.is_mercator:
            return points
        longitudes, latitudes = np.where(np.abs(points[:, 1:]) <= 90, points, np.nan).T
        angles = np.radians(latitudes.clip(-_MOST_LATITUDE, _MOST_LATITUDE))
        x = (longitudes % 360 if self._wraps else longitudes) / 360
        return np.column_stack([x, np.arcsinh(np.tan(angles)) / (2 * np.pi)])
