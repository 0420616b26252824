"""What a plan gives each client, and what share of them all it reaches within a distance."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from siting._model.dataset import id_index, objects
from siting._model.plan import Plan, importance_of


@dataclass(frozen=True, eq=False)
class Service:
    """Every array has an entry per client of the plan, with the outliers last."""

    ids: pd.Index
    importance: np.ndarray
    nearest: np.ndarray  # the row of its shortest trip among the assignments, or -1
    farthest: np.ndarray  # and of its longest, which differs only under redundancy
    trips: np.ndarray  # the length of its longest trip, which is infinite for an outlier

    @classmethod
    def of(cls, plan: Plan) -> Self:
        distances = plan.assignments["distance"].to_numpy(dtype=float)
        codes, served = pd.factorize(objects(plan.assignments["client"]))
        order, counts = np.lexsort((distances, codes)), np.bincount(codes)
        ends, unserved = np.cumsum(counts), np.full(len(plan.outliers), -1)
        nearest, farthest = (np.append(order[at], unserved) for at in (ends - counts, ends - 1))
        ids = id_index(np.append(served, objects(plan.outliers)))
        trips = np.append(distances, math.inf)[farthest]
        return cls(ids, importance_of(plan, ids), nearest, farthest, trips)

    @cached_property
    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """The trips in rising order, and the share of all importance that is within each."""
        order = np.argsort(self.trips, kind="stable")
        reached = np.cumsum(self.importance[order])
        served = np.isfinite(self.trips[order])
        return self.trips[order][served], reached[served] / (reached.max(initial=0) or 1)

    def share_within(self, distances: np.ndarray | float) -> np.ndarray:
        trips, shares = self.curve
        return np.append(0, shares)[np.searchsorted(trips, distances, side="right")]

    def quantile(self, fraction: float) -> float:
        """The distance that holds this fraction of the importance that is served."""
        return float(quantiles(self.curve[0], np.diff(self.curve[1], prepend=0), [fraction])[0])


def quantiles(distances: np.ndarray, weights: np.ndarray, fractions: list[float]) -> np.ndarray:
    """Where nobody has any weight, all count alike. With no trips at all, they are 0."""
    if not len(distances):
        return np.zeros(len(fractions))
    counting = weights if weights.any() else None
    return np.quantile(distances, fractions, method="inverted_cdf", weights=counting)
