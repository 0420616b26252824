"""The clients within a radius of every site, found once for all the searches of a process."""

import threading

import numpy as np

from ksupplier._base.arrays import slices
from ksupplier._base.clock import Clock
from ksupplier._distances import Balls
from ksupplier._model.instance import Instance
from ksupplier._search.cache import once_per_instance
from ksupplier._tuning import AllBalls as tuning


class AllBalls:
    def __init__(self) -> None:
        self._balls, self._horizon = Balls.listing([]), -1.0
        self._lock = threading.Lock()

    def within(self, instance: Instance, radius: float, clock: Clock) -> Balls | None:
        """None if they are too large. Their order does not depend on who asked before."""
        with self._lock:
            if radius > self._horizon:
                if not all_balls_fit(instance, radius):
                    return None
                horizon = min(radius * tuning.horizon, instance.ceiling)
                self._balls, self._horizon = Balls.listing([]), -1.0
                self._balls, self._horizon = _find(instance, horizon, clock), horizon
            elif radius * tuning.horizon**5 < self._horizon:
                self._horizon = radius * tuning.horizon**3
                self._balls = self._balls.within(self._horizon)
            balls = self._balls
        return balls.within(radius)


@once_per_instance
def all_balls(instance: Instance) -> AllBalls:
    return AllBalls()


def all_balls_fit(instance: Instance, radius: float) -> bool:
    some = np.unique(
        np.linspace(0, instance.n_sites - 1, tuning.sites_to_estimate).astype(np.int64)
    )
    mean_size = instance.distances.clients_within(some, min(radius, instance.ceiling)).sizes.mean()
    return bool(mean_size * instance.n_sites <= tuning.most_entries)


def _find(instance: Instance, radius: float, clock: Clock) -> Balls:
    parts, sites = [], np.arange(instance.n_sites)
    for rows in slices(instance.n_sites, 10 * instance.n_clients // instance.k):
        clock.check()
        parts.append(
            instance.distances.clients_within(sites[rows], radius).sorted(instance.n_clients)
        )
    return Balls.joined(parts)
