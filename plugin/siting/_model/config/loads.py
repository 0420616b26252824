"""What is added up in each cluster, and what the keys ask of that sum."""

from dataclasses import dataclass

SiteBound = float | str | None
"""One number for all sites, or the property that holds each site's."""


@dataclass(frozen=True)
class _Sum:
    """A client property that is added up. Each kind of load has its own bounds."""

    name: str | None  # None counts the clients
    column: str  # of `plan.clusters`, which has the sums


@dataclass(frozen=True)
class Demand(_Sum):
    min_load: SiteBound
    capacity: SiteBound


@dataclass(frozen=True)
class Balance(_Sum):
    tolerance: float

    def band(self, target: float) -> tuple[float, float]:
        """The least and the most in a cluster, where `target` is a k-th of everything."""
        return max(0, 1 - self.tolerance) * target, (1 + self.tolerance) * target


@dataclass(frozen=True)
class Share(_Sum):
    """Its bounds are shares of the first demand."""

    least: float
    most: float


Load = Demand | Balance | Share


def column_of(name: str | None, first_demand: str | None) -> str:
    """The prefix keeps a property called `size` or `radius` apart from those columns."""
    return "load" if name == first_demand else f"load_{name}"
