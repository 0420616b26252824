"""The Lagrangian bound for very many points, on cells that grow finer where it matters.

A site counts only the part of a cell of clients that it reaches, so these cells can be wide. The
bound loses about the width of a cell of sites, but only of those that the relaxation uses. It
starts with few cells, on which the ascent is quick, and halves the important ones again and again.
"""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget
from ksupplier._bounds.lagrangian.mirror_ascent import MirrorAscent
from ksupplier._bounds.lagrangian.partial_reach import BLOCK, Grains, PartialReach
from ksupplier._bounds.lagrangian.relaxation import Cells, Relaxation, relaxations
from ksupplier._bounds.lagrangian.search import LagrangianBound
from ksupplier._distances.z_order import ZOrder, parents
from ksupplier._model.instance import Instance
from ksupplier._search import traits
from ksupplier._search.base import Shares
from ksupplier._search.cache import once_per_instance
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import AdaptiveCells as tuning
from ksupplier._tuning import Lagrangian

_LONGEST_CHORD = 1e152  # No points are farther apart, and its square is still a float.


class _Level:
    """What the ascent needs for one cut of the clients and one of the sites."""

    def __init__(self, instance: Instance, clients: Ints, sites: Ints) -> None:
        of_clients, of_sites, grains = _orders(instance)
        cells = Cells(of_clients.labels(clients), of_sites.labels(sites))
        # The first counts the loads if demands differ, and else the clients, whose demand is 1.
        self.relaxation = relaxations(instance, cells)[0]
        grains = np.union1d(grains, clients)
        self._grains = Grains(
            cells=of_clients.spheres(clients),
            firsts=np.append(np.searchsorted(grains, clients), len(grains)),
            spheres=of_clients.spheres(grains),
            weight=of_clients.totals(grains, instance.load.demand),
        )
        self._sites = of_sites.spheres(sites), of_sites.spheres(sites[::BLOCK])
        self._reach: PartialReach | None = None

    def reach(self, instance: Instance, radius: float, budget: Budget) -> PartialReach:
        if self._reach is None or self._reach.radius != radius:
            chord = min(instance.distances.chord(radius), _LONGEST_CHORD)
            self._reach = PartialReach(*self._sites, self._grains, radius, chord, budget)
        return self._reach


class AdaptiveLagrangianBound(LagrangianBound):
    longest_step, shortest_remote_step = 0.5, 1.5

    @classmethod
    def fits(cls, instance: Instance) -> bool:
        return traits.has_points_and_caps(instance)

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        if not traits.suits_adaptive_cells(instance):
            return ()
        if traits.is_even_cloud(instance):
            return (0.5,)  # Reach sets the radius, so the linear cover proves more.
        return (4,) if traits.has_huge_balls(instance) else (2,)  # There it is the only bound.

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._cuts: tuple[Ints, Ints] | None = None
        self._level: _Level | None = None
        self._uses = np.zeros(0)
        self._rounds = self._entries = self._refinements = 0
        self._smoothing = tuning.first_smoothing
        self.first_effort = min(self.first_effort, self.longest_step / 2)  # It needs no partition.

    def __getstate__(self) -> dict:
        return vars(self) | {"_level": None}

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        if self._cuts is None:
            self._cut(instance)
        elif self._rounds >= tuning.rounds_per_cut and self._is_refining:
            self._refine(instance, *self._cuts)
        yield from super().step(instance, incumbent, budget)

    def _cut(self, instance: Instance) -> None:
        of_clients, of_sites, _ = _orders(instance)
        count = min(tuning.most_first_cells, int(tuning.first_cells * math.sqrt(instance.k)))
        self._cuts = of_clients.cut(count), of_sites.cut(tuning.sites_per_cell * count)
        self._uses = np.zeros(len(self._cuts[1]))

    def _refine(self, instance: Instance, clients: Ints, sites: Ints) -> None:
        self._rounds, self._refinements = 0, self._refinements + 1
        self._smoothing = max(Lagrangian.last_smoothing, self._smoothing * tuning.smoothing_kept)
        self._fraction = float(np.clip(self._fraction, *tuning.fractions))
        if self._entries > tuning.most_entries:
            return
        (of_clients, of_sites, _), multipliers = _orders(instance), self._multipliers[0]
        value = of_clients.totals(clients, instance.load.demand) * multipliers.average
        finer = of_clients.refined(clients, value, tuning.client_growth)
        self._cuts = finer, of_sites.refined(sites, self._uses, tuning.site_growth)
        self._multipliers[0] = multipliers.take(parents(clients, finer))
        self._idle_rounds, self._dual = 0, -math.inf
        self._level, self._uses = None, np.zeros(len(self._cuts[1]))

    def _relaxations(self, instance: Instance, budget: Budget) -> list[Relaxation]:
        if self._level is None:
            assert self._cuts is not None
            self._level = _Level(instance, *self._cuts)
            # The step's own effort stays whole, or a short one would never get to the ascent.
            budget.spent += (instance.n_clients + instance.n_sites) * 5e-8
        return [self._level.relaxation]

    def _reach(self, instance: Instance, budget: Budget) -> PartialReach:
        assert self._level is not None
        reach = self._level.reach(instance, self._radius, budget)
        self._entries = reach.n_entries
        return reach

    @property
    def _patience(self) -> float:
        return tuning.patience if self._is_refining else super()._patience / 3

    @property
    def _is_refining(self) -> bool:
        return self._refinements < tuning.most_refinements

    def _give_up(self, n_relaxations: int) -> None:
        if self._is_refining:
            self._radius, self._fraction = math.inf, self._fraction / 2
        else:
            super()._give_up(n_relaxations)

    def _learn_from(self, ascent: MirrorAscent) -> None:
        self._uses += ascent.uses
        self._rounds += ascent.rounds


@once_per_instance
def _orders(instance: Instance) -> tuple[ZOrder, ZOrder, Ints]:
    """Of the clients and of the sites, and the cut of the clients into grains."""
    distances = instance.distances
    of_clients = ZOrder(distances.coordinates())
    of_sites = of_clients if distances.same_nodes else ZOrder(distances.site_coordinates())
    return of_clients, of_sites, of_clients.cut(tuning.grains, tuning.crowding)
