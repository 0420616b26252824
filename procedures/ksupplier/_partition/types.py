"""Client types: clients that no rule and no option tells apart are counted, not listed."""

from dataclasses import dataclass

import numpy as np

from ksupplier._base.arrays import (
    Flags,
    Floats,
    Ints,
    first_of,
    ints,
    number,
    rank_within,
    stable_order,
    sums,
)
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition.options import Layout, Options


@dataclass(frozen=True)
class Allocation:
    amounts: Ints
    """The units on each arc."""
    tiers: Ints


class Types:
    """The types of some options, and an *arc* from each type to each slot that it may use.

    A type has `units` alike units. A unit is one client, except in a type whose members differ in
    demand: that is a bundle, one unit that goes whole to a slot.
    """

    def __init__(
        self, instance: Instance, options: Options, labels: Ints, may_drop: Flags | None = None
    ) -> None:
        """Clients of one label must share their profile, their need and `may_drop`."""
        self.options = options
        self.of_client = number(labels, *options.masks(instance.n_clients))
        example = first_of(self.of_client)
        self.count = np.bincount(self.of_client)
        self.profile, self.need = instance.profile[example], instance.need[example]
        self.may_drop = np.full(len(example), instance.outliers > 0)
        if may_drop is not None:
            self.may_drop &= may_drop[example]

        demands, bundled = instance.resources.demands, np.zeros(len(example), dtype=bool)
        self.loads = demands[example]
        if instance.has(Rule.UNEQUAL_DEMANDS):
            differs = np.any(demands != self.loads[self.of_client], axis=1)
            bundled = np.bincount(self.of_client, differs) > 0
            totals = np.column_stack([sums(self.of_client, demand) for demand in demands.T])
            self.loads = np.where(bundled[:, None], totals, self.loads)
        self.size = np.where(bundled, self.count, 1)
        self.units = self.count // self.size

        is_example = np.zeros(instance.n_clients, dtype=bool)
        is_example[example] = True
        arcs = options[is_example[options.client]]
        self.arc_type, self.arc_slot = self.of_client[arcs.client], ints(arcs.slot)

    def __len__(self) -> int:
        return len(self.count)

    def per_unit(self, values: Floats) -> Floats:
        """The mean for a unit of each type, of a number that each client has."""
        return np.bincount(self.of_client, values) / self.units

    def unit_travel(self, importance: Floats) -> Floats:
        """The mean importance times distance of a unit on each arc."""
        travel = importance[self.options.client] * self.options.distance
        return (
            sums(self._arcs(self.options), travel, len(self.arc_type)) / self.units[self.arc_type]
        )

    def allocation(self, layout: Layout) -> Allocation:
        """The inverse of `realise`, for a layout that keeps the bundles whole."""
        clients = np.bincount(self._arcs(layout.trips), minlength=len(self.arc_type))
        return Allocation(clients // self.size[self.arc_type], layout.tiers)

    def realise(self, allocation: Allocation) -> Layout:
        """Deal each type's members round its arcs, so that none comes to one slot twice."""
        seats = np.repeat(
            np.arange(len(self.arc_type)), allocation.amounts * self.size[self.arc_type]
        )
        types = self.arc_type[seats]
        served = np.bincount(types, minlength=len(self)) // self.need
        first = np.cumsum(self.count) - self.count
        clients = stable_order(self.of_client)[first[types] + rank_within(types) % served[types]]
        n_clients = len(self.of_client)
        wanted = np.sort(self.arc_slot[seats] * n_clients + clients)
        taken = np.searchsorted(self.options.keys(n_clients), wanted)
        return Layout(self.options[taken], allocation.tiers)

    def _arcs(self, options: Options) -> Ints:
        arcs = np.empty(len(options), dtype=np.int64)
        arc_of_type = np.zeros(len(self), dtype=np.int64)
        starts = np.searchsorted(self.arc_slot, np.arange(len(options.sites) + 1))
        columns = options.per_slot(self.of_client[options.client]), options.per_slot(arcs)
        for slot, (types, found) in enumerate(zip(*columns, strict=True)):
            own = np.arange(starts[slot], starts[slot + 1])
            arc_of_type[self.arc_type[own]] = own
            found[:] = arc_of_type[types]
        return arcs
