"""The best plan on given sites where no rule ties the clients together."""

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, ints, sums
from ksupplier._base.clock import Clock
from ksupplier._model.instance import Instance
from ksupplier._model.objective import Goal
from ksupplier._partition import Layout, Options
from ksupplier._partition.nearest import nearest_layout, nearest_trips


def nearest_plan(instance: Instance, goal: Goal, sites: Ints) -> Layout | None:
    """Each client goes to its nearest sites, or None if too many are out of reach.

    If the first goal is travel, the longest trips that may be left out are left out.
    """
    trips = _trips(instance, sites)
    is_out = np.bincount(trips.client, minlength=instance.n_clients) == 0
    if not instance.may_go_unserved(is_out):
        return None
    if goal.travel and instance.outliers > is_out.sum():
        lengths = sums(trips.client, trips.distance, instance.n_clients)
        trips = trips[~_costliest(instance, lengths, is_out)[trips.client]]
    return Layout(trips, np.zeros(len(sites), dtype=np.int64)).trimmed(instance)


def is_best_on_its_sites(instance: Instance, goal: Goal) -> bool:
    """Whether `nearest_plan` is exact. To leave out a share of the importance is a knapsack."""
    return not instance.is_coupled and not (goal.travel and np.isfinite(instance.most_unserved))


def _trips(instance: Instance, sites: Ints) -> Options:
    if not len(sites):
        return Options(sites, ints([]), ints([]), np.zeros(0))
    if instance.need.max() == 1:
        return nearest_layout(sites, *instance.distances.nearest(sites), instance.ceiling).trips
    return nearest_trips(instance, sites, instance.ceiling, Clock())


def _costliest(instance: Instance, lengths: Floats, is_out: Flags) -> Flags:
    """The better of two greedy choices: by a client's cost, and by its cost per importance."""
    importance, costs = instance.importance, lengths * instance.importance
    count = instance.outliers - int(is_out.sum())
    allowed = instance.most_unserved - importance[is_out].sum()
    choices = []
    for keys in (costs, lengths) if np.isfinite(allowed) else (costs,):
        waiting = np.flatnonzero(costs > 0)
        waiting = waiting[np.lexsort((importance[waiting], -keys[waiting]))]
        chosen, left = ints([]), allowed
        while len(chosen) < count and len(waiting := waiting[importance[waiting] <= left]):
            fitting = np.searchsorted(np.cumsum(importance[waiting]), left, side="right")
            more, waiting = np.split(waiting, [min(fitting, count - len(chosen))])
            chosen, left = np.append(chosen, more), left - importance[more].sum()
        choices.append(chosen)
    best = max(choices, key=lambda chosen: costs[chosen].sum())
    return np.bincount(best, minlength=len(costs)) > 0
