"""The three sums by which plans are compared, apart from their radius."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ksupplier._model.instance import Instance
from ksupplier._partition.options import Layout

SUM_ROUNDING = 1e-12
"""Sums that differ by less than this part are ties."""


class Sums(NamedTuple):
    travel: float
    """Importance times distance, over all trips."""
    unserved: float
    """The importance of the outliers."""
    opening: float

    @classmethod
    def of(cls, instance: Instance, layout: Layout) -> "Sums":
        trips = layout.trips
        with np.errstate(over="ignore"):  # Some tables mark "no way" by the largest float.
            travel = float((instance.importance[trips.client] * trips.distance).sum())
        return cls(
            travel,
            float(instance.importance[layout.is_unserved(instance)].sum()),
            float(instance.opening_cost[layout.sites].sum()),
        )


def is_less(values: Iterable[float], others: Iterable[float]) -> bool:
    """At the first pair that differs by more than rounding."""
    for value, other in zip(values, others, strict=True):
        if not math.isclose(value, other, rel_tol=SUM_ROUNDING):
            return value < other
    return False
