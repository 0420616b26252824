"""The three sums by which plans are compared, apart from their radius."""

from collections.abc import Iterable
from typing import NamedTuple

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
        return cls(
            float((instance.importance[trips.client] * trips.distance).sum()),
            float(instance.importance[layout.is_unserved(instance)].sum()),
            float(instance.opening_cost[layout.sites].sum()),
        )


def is_less(values: Iterable[float], others: Iterable[float]) -> bool:
    """At the first pair that differs by more than rounding."""
    for value, other in zip(values, others, strict=True):
        if abs(value - other) > SUM_ROUNDING * max(value, other):
            return value < other
    return False
