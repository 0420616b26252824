"""Many lines in one array, and the grid on which they travel to the page."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

_CELLS = 2**20  # across the places: a tenth of a metre for a large city


@dataclass(frozen=True, eq=False)
class Lines:
    points: np.ndarray
    line_of: np.ndarray  # for each point, in rising order
    owners: np.ndarray  # for each line, the client or the site that it belongs to

    @classmethod
    def of(cls, points: np.ndarray, sizes: Any, owners: Any = 0) -> Self:
        """Lines of so many points each, without those that have a point with no position."""
        line_of = np.repeat(np.arange(len(sizes)), sizes)
        lines = cls(points, line_of, np.broadcast_to(owners, len(sizes)))
        return lines.where(~lines.any(~np.isfinite(points).all(axis=1)))

    @classmethod
    def between(cls, starts: np.ndarray, ends: np.ndarray, owners: Any = 0) -> Self:
        points = np.stack([starts, ends], axis=1).reshape(-1, 2)
        return cls.of(points, np.full(len(starts), 2), owners)

    def __len__(self) -> int:
        return len(self.owners)

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.line_of, minlength=len(self))

    def any(self, marked: np.ndarray) -> np.ndarray:
        """For each line, whether any of its points is marked."""
        return np.bincount(self.line_of[marked], minlength=len(self)) > 0

    def where(self, kept: np.ndarray) -> Self:
        theirs = kept[self.line_of]
        line_of = (np.cumsum(kept) - 1)[self.line_of[theirs]]
        return type(self)(self.points[theirs], line_of, self.owners[kept])

    def coarsened(self, most_points: int) -> Self:
        """Moved to an ever coarser grid until few enough points are left. No gaps open up."""
        lines = self
        cell = np.ptp(self.points, axis=0).max() / 2**15 if len(self) else 0
        while cell and len(lines.points) > most_points:
            points = np.round(self.points / cell) * cell
            moves = np.diff(points, axis=0, prepend=np.inf).any(axis=1)
            kept = moves | (np.diff(self.line_of, prepend=-1) != 0)
            lines = type(self)(points[kept], self.line_of[kept], self.owners)
            lines, cell = lines.where(lines.sizes > 1), cell * 1.5
        return lines


@dataclass(frozen=True)
class Grid:
    """Whole numbers, each sent as the step from the one before, pack far better than floats."""

    origin: np.ndarray
    step: float

    @classmethod
    def over(cls, points: np.ndarray, width_of_one: float) -> Self:
        """`width_of_one` is how wide the map is if all the points are the same."""
        return cls(points.min(axis=0), float(np.ptp(points, axis=0).max() or width_of_one) / _CELLS)

    def cells(self, points: np.ndarray) -> np.ndarray:
        return np.round((points - self.origin) / self.step).astype(np.int64)

    def steps(self, points: np.ndarray) -> dict[str, Any]:
        x, y = np.diff(self.cells(points), axis=0, prepend=0).T.tolist()
        return {"x": x, "y": y}

    def lines(self, lines: Lines) -> dict[str, Any]:
        sizes, owners = lines.sizes.tolist(), lines.owners.tolist()
        return self.steps(lines.points) | {"sizes": sizes, "owners": owners}
