"""Aim a stride below the best radius, and shorten the stride when that is not reached."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import transposed
from ksupplier._distances import Balls
from ksupplier._heuristics.augmented_lagrangian.moves import anneal
from ksupplier._heuristics.augmented_lagrangian.state import Data, State
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition import Layout
from ksupplier._search import traits
from ksupplier._search.all_balls import all_balls
from ksupplier._search.base import Search, Shares
from ksupplier._search.farthest_first import farthest_first
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import AugmentedLagrangian as tuning
from ksupplier._tuning import RelocationMoves


class AugmentedLagrangianSearch(Search):
    keeps = traits.UPPER_LIMITS
    longest_step = shortest_remote_step = 1.5

    @classmethod
    def fits(cls, instance: Instance) -> bool:
        return traits.has_one_upper_limit(instance)

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        return (2,) if traits.is_sparse_capacitated(stage.instance) else ()

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._state: State | None = None
        self._data: tuple[float, Data] | None = None
        self._neighbours: Ints | None = None
        self._record = self._aim = math.inf
        self._stride, self._waited = tuning.first_stride, 0.0
        self._patience = min(tuning.patience_per_client * instance.n_clients, tuning.first_patience)

    def __getstate__(self) -> dict:
        return vars(self) | {"_data": None}

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        is_outdone = incumbent.radius < min(self._record, self._aim) * (1 - tuning.first_stride)
        if self._state is None or is_outdone:
            self._state, self._record = _start(instance, incumbent, budget), incumbent.radius
        state = self._state
        while budget.effort > 0 and not incumbent.is_settled:
            if math.isinf(self._aim):
                self._aim = incumbent.probe(tuning.first_aim)
                if math.isinf(incumbent.radius):  # Without a plan, only the bound gives a scale.
                    self._aim = min(self._aim, 2 * incumbent.bound or math.inf)
            if self._aim > incumbent.better:
                self._aim, self._waited = incumbent.better * (1 - self._stride), 0.0
            self._aim = max(self._aim, incumbent.bound)
            if (data := self._data_at(instance, self._aim, budget)) is None:
                # The balls are too large. A plan may well exist at a radius at which they are not.
                self._aim = (incumbent.bound + self._aim) / 2
                self.is_done = self._aim <= incumbent.bound * (1 + tuning.shortest_stride)
                return
            effort = min(budget.effort, tuning.slice_effort)
            most_steps = int(effort * tuning.steps_per_effort) + 100 * instance.n_clients
            is_legal, steps = anneal(state, data, most_steps, self.draw_seed(), RelocationMoves())
            budget.spend(1e-4 + steps / tuning.steps_per_effort)
            self._waited += steps / tuning.steps_per_effort
            if is_legal:
                layout = Layout.of_homes(instance, state.site.copy(), state.home)
                budget.spend(3 * instance.distances.ball_seconds(instance.k, 1 / instance.k))
                if layout.keeps(instance, Rule.RESOURCES):
                    self._record = layout.radius
                    yield layout
                if self._waited < tuning.easy_effort:
                    self._stride = min(tuning.longest_stride, self._stride * 1.5)
            elif self._waited > self._patience:
                self._aim = min((self._aim + incumbent.better) / 2, self._aim * tuning.largest_rise)
                self._stride = min(self._stride, 1 - self._aim / (incumbent.better or 1))
                self._waited = 0.0
                if self._aim * tuning.largest_rise > incumbent.better:
                    self._patience *= tuning.patience_growth

    def _data_at(self, instance: Instance, radius: float, budget: Budget) -> Data | None:
        if self._data is None or self._data[0] != radius:
            if (balls := all_balls(instance).within(instance, radius, budget.clock)) is None:
                return None
            if self._neighbours is None:
                self._neighbours = _neighbours(balls, instance.n_clients)
            budget.spend(len(balls.members) * 1.5e-8)
            data = Data(
                clients_of=balls.lists,
                sites_of=transposed(balls.lists, instance.n_clients),
                neighbours=self._neighbours,
                demand=instance.load.demand,
                site_limit=instance.load.capacity,
                slot_limit=np.where(instance.has(Rule.UNEQUAL_DEMANDS), np.inf, instance.max_size),
                is_fixed=np.arange(instance.k) < len(instance.required),
                outliers=instance.outliers,
                per_load=tuning.units_per_cluster * instance.k / instance.load.demand.sum(),
            )
            self._data = radius, data
        return self._data[1]


def _start(instance: Instance, incumbent: Incumbent, budget: Budget) -> State:
    """The incumbent's sites, with the required ones first, and each client at the nearest."""
    k, n = instance.k, instance.n_clients
    known = instance.required if incumbent.sites is None else incumbent.sites
    sites = farthest_first(instance, known, budget.clock)
    room = (k if instance.colocate else 1) - np.bincount(sites, minlength=instance.n_sites)
    return State(
        site=sites,
        home=instance.distances.nearest(sites)[0],
        weight=np.zeros(n),
        multiplier=np.zeros(k + 1),
        load=np.zeros(k + 1),
        limit=np.full(k + 1, np.inf),
        room=room,
        degree=np.zeros(n, dtype=np.int32),
        options=np.zeros((n, min(k, tuning.most_options)), dtype=np.int32),
    )


def _neighbours(balls: Balls, n_clients: int) -> Ints:
    """For each site, the sites nearest to its nearest client."""
    by_client, count = balls.transposed(n_clients), tuning.neighbours
    found = np.repeat(np.arange(len(balls)), count).reshape(-1, count)
    for site in np.flatnonzero(balls.sizes):
        first, last = balls.starts[site : site + 2]
        client = balls.members[first + balls.lengths[first:last].argmin()]
        first, last = by_client.starts[client : client + 2]
        nearest = by_client.members[first + np.argsort(by_client.lengths[first:last])[:count]]
        found[site] = nearest[np.arange(count) * len(nearest) // count]
    return found
