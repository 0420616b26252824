"""The tie-break at one radius: serve the most importance, then travel the least in total."""

from dataclasses import replace

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, ints, number, rank_within
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._model.instance import Instance
from ksupplier._model.objective import LONGEST, SUM_ROUNDING, is_better
from ksupplier._model.rules import Rule
from ksupplier._partition.allocate import allocate
from ksupplier._partition.circulation import Quotas, can_flow, quotas_of
from ksupplier._partition.nearest import nearest_layout, nearest_seats, nearest_trips
from ksupplier._partition.options import Layout, Options, most_options
from ksupplier._partition.radius import PARTITION_KEEPS
from ksupplier._partition.types import Types
from ksupplier._tuning import TieBreak as tuning


class TieBreak:
    """Finds the best layout on the same slots and within the same radius.

    Flows always go on to the least total, and integer programs while the effort lasts. `layout` is
    legal at every moment, so the work can be cut short.
    """

    def __init__(self, instance: Instance, layout: Layout, budget: Budget) -> None:
        self.layout = layout
        self.is_least = False
        """Whether `layout` is known to be the best."""
        # A limit on the unserved importance holds by itself, as no step serves less.
        self._instance, self._budget = replace(instance, most_unserved=np.inf), budget
        self._by_flow = quotas_of(self._instance, layout.sites) is not None

    def run(self) -> None:
        if not self._instance.has_only(PARTITION_KEEPS):
            return
        try:
            self._run()
        except OutOfEffort:
            return
        is_exact = self._by_flow and bool(self._instance.importance.all())
        self.is_least = is_exact or not self._instance.is_coupled

    def _run(self) -> None:
        instance, layout = self._instance, self.layout
        if not len(layout.sites):
            return
        if instance.goes_to_nearest:
            nearest = instance.distances.nearest(layout.sites)
            self.layout = nearest_layout(layout.sites, *nearest, layout.radius)
            return
        within = instance, layout.sites, layout.radius, self._budget.clock
        if not instance.is_coupled:
            self.layout = nearest_seats(instance, nearest_trips(*within), layout.radius) or layout
            return
        self._options = Options.within(*within, most_options(instance, self._budget))
        self._keys = self._options.keys(instance.n_clients)
        self._serve_the_most()
        arcs = tuning.flow_arcs if self._by_flow else tuning.program_arcs
        with_flow = not self._by_flow and can_flow(self._instance)
        if len(self._options) > arcs:
            self._budget.effort /= 3  # No proof of the least is in reach, and gains dwindle.
            self._move_blocks(arcs)
            if with_flow:
                self._move_blocks(tuning.flow_arcs, keep_counts=True)
        while True:
            while with_flow and self._exchange(tuning.flow_arcs, keep_counts=True):
                pass
            if (not self._by_flow and self._budget.effort <= 0) or not self._exchange(arcs):
                return

    def _serve_the_most(self) -> None:
        """And keep the later steps from serving less."""
        instance = self._instance
        if self.layout.is_unserved(instance).any():
            types = Types(instance, self._options, number(instance.kind, instance.importance))
            if self._by_flow or len(types.arc_type) <= 10 * tuning.program_arcs:
                self._improve(types, self._served(types))
        is_out = self.layout.is_unserved(instance)
        if instance.has_equal_importance or not is_out.any():
            self._instance = replace(instance, outliers=int(is_out.sum()))
        elif len(self._options) <= tuning.program_arcs:
            unserved = self.layout.score(instance).unserved * (1 + SUM_ROUNDING)
            self._instance, self._by_flow = replace(instance, most_unserved=unserved), False
        else:  # A flow cannot weigh its outliers, so they stay the same.
            self._instance = replace(instance, outliers=int(is_out.sum()))
            self._options = self._options[~is_out[self._options.client]]
            self._keys = self._options.keys(instance.n_clients)

    def _served(self, types: Types) -> Floats:
        """Costs that count the importance served. Equal ones are whole, so no tie is lost."""
        importance = self._instance.importance
        seat = np.lcm.reduce(np.unique(types.need)) // types.need
        return -(types.per_unit(importance / importance.max()) * seat)[types.arc_type]

    def _move_blocks(self, arcs: int, keep_counts: bool = False) -> None:
        """Get close in one step: clients with about the same distances move as one type."""
        instance, options = self._instance, self._options
        taken = self._taken()
        labels = number(instance.profile, instance.need)
        if instance.has(Rule.UNEQUAL_DEMANDS):  # Bundles must start out whole.
            labels = Types(instance, self.layout.trips, labels).of_client
        nearest = np.full(instance.n_clients, np.inf)
        np.minimum.at(nearest, options.client, options.distance)
        detour = (options.distance - nearest[options.client]) / (self.layout.radius or 1.0)
        detour *= instance.importance[options.client] / instance.importance.max()
        # One random number per slot makes a client's rounded detours into a single key.
        salt = np.random.default_rng(0).random(len(options.sites))[options.slot]
        chosen = None
        for steps in (1, 2, 4, 8, 16, 32, 64, 256):
            self._budget.clock.check()
            key = np.bincount(options.client, np.ceil(detour * steps) * salt, instance.n_clients)
            finer = number(labels, key)
            if (finer.max() + 1) * len(taken) / instance.n_clients > arcs:
                break
            chosen = finer
        if chosen is not None:
            types = Types(instance, options, chosen)
            self._improve(types, types.unit_travel(instance.importance), keep_counts)

    def _exchange(self, arcs: int, keep_counts: bool = False) -> bool:
        """Re-solve for the clients that gain most by each move; True if another round may help.

        A better flow always has a cycle through the best client of each move, so for flows a
        round without gain proves the total least.
        """
        instance, options, taken = self._instance, self._options, self._taken()
        few = len(options) <= arcs
        free = np.ones(instance.n_clients, dtype=bool) if few else self._best_movers(taken, arcs)
        own = np.where(free, np.cumsum(free), 0)
        dropped = self.layout.is_unserved(instance)
        labels = number(instance.profile, instance.need, dropped, own)
        types = Types(instance, options[taken | free[options.client]], labels, free | dropped)
        return self._improve(types, types.unit_travel(instance.importance), keep_counts) and not few

    def _best_movers(self, taken: Flags, arcs: int) -> Flags:
        """For each profile and each move from one slot to another, the clients that gain most."""
        instance, options, trips = self._instance, self._options, self.layout.trips
        n_clients, outside = instance.n_clients, len(options.sites)
        others = options[~taken]
        moves = []  # Each a client, its slot, another slot and the added distance.
        for seat in range(instance.need.max()):
            seats = trips[rank_within(trips.client) == seat] if instance.need.max() > 1 else trips
            slot, distance = np.full(n_clients, outside), np.zeros(n_clients)
            slot[seats.client], distance[seats.client] = seats.slot, seats.distance
            added = others.distance - distance[others.client]
            moves.append((others.client, slot[others.client], others.slot, added))
        if instance.outliers:
            moves.append((trips.client, trips.slot, np.full(len(trips), outside), -trips.distance))
        client, origin, target, added = map(np.concatenate, zip(*moves, strict=True))
        move = number(instance.profile[client], origin * (outside + 1) + target)
        place = np.full(n_clients, n_clients)
        np.minimum.at(place, client, rank_within(move, added * instance.importance[client]))
        arcs_by_place = np.cumsum(np.bincount(place[options.client], minlength=n_clients + 1))
        return place < np.clip(np.searchsorted(arcs_by_place, arcs), 1, n_clients)

    def _taken(self) -> Flags:
        trips = self.layout.trips
        taken = np.zeros(len(self._options), dtype=bool)
        taken[np.searchsorted(self._keys, trips.keys(self._instance.n_clients))] = 1
        return taken

    def _improve(self, types: Types, costs: Floats, keep_counts: bool = False) -> bool:
        hint = None if self._by_flow or keep_counts else types.allocation(self.layout)
        quotas = self._present_counts() if keep_counts else None
        try:
            with self._budget.allowing(self._budget.effort / 2) as budget:
                allocation = allocate(self._instance, types, budget, costs, hint, quotas)
        except OutOfEffort:
            return False
        if allocation is None:
            return False
        if keep_counts:
            allocation = replace(allocation, tiers=self.layout.tiers)
        layout = types.realise(allocation)
        score, before = layout.score(self._instance), self.layout.score(self._instance)
        improved = is_better(LONGEST.goals, score, before)
        if improved:
            self.layout = layout
        return improved

    def _present_counts(self) -> Quotas:
        """Any layout with the same number of each profile in each slot is legal too."""
        trips, n_profiles = self.layout.trips, self._instance.groups.membership.shape[0]
        cells = ints(trips.slot) * n_profiles + self._instance.profile[trips.client]
        counts: Ints = ints(np.bincount(cells, minlength=len(trips.sites) * n_profiles))
        counts = counts.reshape(len(trips.sites), n_profiles)
        return Quotas(np.arange(n_profiles), counts, counts, counts.sum(axis=1), counts.sum(axis=1))
