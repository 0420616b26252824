"""Proofs of infeasibility that ignore where the clients are.

`counts_rule_out` compares totals, at the cost of a sort. `fails_anywhere` takes one partition.
"""

from dataclasses import replace

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Budget
from ksupplier._distances import MatrixOracle
from ksupplier._model.instance import Instance
from ksupplier._partition import least_radius


def largest_sites(instance: Instance) -> Ints:
    """The slots with the most capacity, by falling capacity."""
    if instance.colocate:
        return np.full(instance.k, instance.capacity.argmax())
    return np.argsort(-instance.capacity, kind="stable")[: instance.k]


def counts_rule_out(instance: Instance) -> bool:
    """Whether adding up seats, loads and group members shows that there is no plan."""
    k, groups, served = instance.k, instance.groups, instance.n_clients - instance.outliers
    largest = instance.capacity[largest_sites(instance)][::-1]
    placeless = (instance.need > len(largest)) | (instance.demand > largest[-1])
    seats = groups.membership.T @ np.bincount(
        instance.profile, instance.need, groups.membership.shape[0]
    )
    beyond_count = np.maximum(seats - groups.max_count * len(largest), 0).max(initial=0)
    lightest = np.sort(instance.need * instance.demand)[:served].sum()
    fewest = np.sort(instance.need)[:served].sum()
    too_few_sites = len(instance.required) > k or instance.must_open.sum() > len(largest)
    too_little_room = (
        placeless.sum() > instance.outliers
        or fewest > np.sort(instance.max_size)[-len(largest) :].sum()
        or lightest > largest.sum(dtype=float)
        or beyond_count > instance.outliers * instance.need.max()
    )
    too_few_clients = instance.min_size.sum() > instance.need.sum() or np.any(
        groups.min_count * k > seats
    )
    bounds_cross = np.any(instance.min_size > instance.max_size)
    return bool(too_few_sites or too_little_room or too_few_clients or bounds_cross)


def fails_anywhere(instance: Instance, budget: Budget) -> bool:
    """Whether there is no plan even if the largest sites are next door to every client."""
    sites = largest_sites(instance)
    relaxed = replace(
        instance,
        distances=MatrixOracle(np.broadcast_to(0.0, (len(sites), instance.n_clients))),
        required=ints([]),
        capacity=instance.capacity[sites],
        min_load=np.full(len(sites), instance.min_load.min()),
    )
    return least_radius(relaxed, np.arange(len(sites)), budget) is None
