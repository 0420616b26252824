"""Proofs of infeasibility that ignore where the clients are.

`counts_rule_out` compares totals, at the cost of a sort. `fails_anywhere` takes one partition.
"""

from dataclasses import replace

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Budget
from ksupplier._distances import MatrixOracle
from ksupplier._model.instance import Instance
from ksupplier._model.loads import ScaledLoad
from ksupplier._partition import least_radius


def largest_sites(instance: Instance, load: ScaledLoad) -> Ints:
    """The slots with the most capacity, by falling capacity."""
    if instance.colocate:
        return np.full(instance.k, load.capacity.argmax())
    return np.argsort(-load.capacity, kind="stable")[: instance.k]


def counts_rule_out(instance: Instance) -> bool:
    """Whether adding up seats, loads and group members shows that there is no plan."""
    k, groups, served = instance.k, instance.groups, instance.n_clients - instance.outliers
    n_slots = k if instance.colocate else min(k, instance.n_sites)
    placeless, is_overloaded = instance.need > n_slots, False
    for load in instance.loads:
        largest = load.capacity[largest_sites(instance, load)][::-1]
        placeless |= load.demand > largest[-1]
        is_overloaded |= np.sort(instance.need * load.demand)[:served].sum() > largest.sum()
    seats = groups.membership.T @ np.bincount(
        instance.profile, instance.need, groups.membership.shape[0]
    )
    beyond_count = np.maximum(seats - groups.max_count * n_slots, 0).max(initial=0)
    fewest = np.sort(instance.need)[:served].sum()
    too_few_sites = len(instance.required) > k or instance.must_open.sum() > n_slots
    too_little_room = (
        placeless.sum() > instance.outliers
        or fewest > np.sort(instance.max_size)[-n_slots:].sum()
        or is_overloaded
        or beyond_count > instance.outliers * instance.need.max()
    )
    too_few_clients = instance.min_size.sum() > instance.need.sum() or np.any(
        groups.min_count * k > seats
    )
    bounds_cross = np.any(instance.min_size > instance.max_size)
    return bool(too_few_sites or too_little_room or too_few_clients or bounds_cross)


def fails_anywhere(instance: Instance, budget: Budget) -> bool:
    """Whether there is no plan even if the largest sites are next door to every client."""
    sites = largest_sites(instance, instance.load)

    def loosened(load: ScaledLoad) -> ScaledLoad:
        """The sites that are largest for the first load need not be so for another."""
        is_first, ones = load is instance.load, np.ones(len(sites))
        capacity = load.capacity[sites] if is_first else load.capacity.max() * ones
        return replace(load, capacity=capacity, min_load=load.min_load.min() * ones)

    relaxed = replace(
        instance,
        distances=MatrixOracle(np.broadcast_to(0.0, (len(sites), instance.n_clients))),
        required=ints([]),
        loads=tuple(map(loosened, instance.loads)),
    )
    return least_radius(relaxed, np.arange(len(sites)), budget) is None
