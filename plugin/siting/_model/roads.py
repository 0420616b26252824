"""The network that trips follow, as far as a map needs it."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Courses:
    """The drawn lines of links. Each joins a tail and a head, and may be drawn from either."""

    tails: np.ndarray
    heads: np.ndarray
    sizes: np.ndarray  # how many of the points belong to each; 0 for a link that has no line
    points: np.ndarray
    of_layer: bool = False  # the reader made the junctions, so nobody chose where they are
    # Nodes that are no junctions, and only keep apart two lines between the same two.
    dividers: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))

    @classmethod
    def straight(cls, tails: np.ndarray, heads: np.ndarray) -> Self:
        return cls(tails, heads, np.zeros(len(tails), np.int64), np.empty((0, 2)))

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.sizes) - self.sizes

    def take(self, rows: np.ndarray) -> Self:
        sizes = self.sizes[rows]
        points = self.points[spans(self.starts[rows], sizes)]
        return replace(
            self, tails=self.tails[rows], heads=self.heads[rows], sizes=sizes, points=points
        )

    def plus(self, other: Self) -> Self:
        return replace(
            self,
            tails=np.append(self.tails, other.tails),
            heads=np.append(self.heads, other.heads),
            sizes=np.append(self.sizes, other.sizes),
            points=np.vstack([self.points, other.points]),
        )


@dataclass(frozen=True, eq=False)
class RoadMap:
    """Links between numbered nodes. If `directed`, each points from a client towards a site."""

    tails: np.ndarray
    heads: np.ndarray
    lengths: np.ndarray
    directed: bool
    coordinates: np.ndarray  # of the nodes, with a row of NaN where one has no position
    geographic: bool
    crs: str | None
    courses: Courses | None = None  # A link without a course is straight.
    spurs: tuple[np.ndarray, ...] = ()  # for each side, what each place's way to its node costs


def spans(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The rows from each start on, so many of each, in one array."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def pair_keys(tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """A number for each pair of nodes, which is the same either way round."""
    return np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)


def paired_nodes(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return keys >> 32, keys & 0xFFFFFFFF
