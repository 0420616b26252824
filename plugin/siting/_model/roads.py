"""The network that trips follow, as far as a map needs it."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Courses:
    """The drawn lines of links. Each joins a tail and a head, and may be drawn from either."""

    tails: np.ndarray
    heads: np.ndarray
    sizes: np.ndarray  # how many of the points belong to each
    points: np.ndarray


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


def spans(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The rows from each start on, so many of each, in one array."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
