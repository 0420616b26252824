"""Cells of clients and candidate sites, few enough for annealing."""

from dataclasses import dataclass

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, first_of, ints, slices
from ksupplier._base.clock import Budget, Clock
from ksupplier._base.kernel import Bits, packed
from ksupplier._heuristics.annealing.constraints import constraints_of, kinds_of
from ksupplier._heuristics.annealing.penalty import Constraints
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._search.cache import once_per_instance
from ksupplier._search.cells import Cells
from ksupplier._search.opening import OpeningCondition, opening_condition
from ksupplier._tuning import Aggregation as tuning


@dataclass(frozen=True, eq=False)
class Aggregation:
    cells: Cells
    kind: Ints
    """Of each cell."""
    sites: Ints
    lengths: Floats
    """Candidates by cells."""
    neighbours: Ints
    rules: Constraints
    opening: OpeningCondition | None

    @classmethod
    def of(cls, instance: Instance, cells: Cells, sites: Ints, clock: Clock) -> "Aggregation":
        clock.check()
        whole = len(sites) == instance.n_sites and len(cells.example) == instance.n_clients
        if whole and np.array_equal(cells.example, np.arange(instance.n_clients)):
            lengths = instance.distances.block(None, None)
        else:
            lengths = instance.distances.block(sites, cells.example)
        clock.check()
        pooled, kind = None, kinds_of(instance)[cells.example]
        if instance.has(Rule.FLOORS):
            least = instance.load.min_load[sites]
            pooled = opening_condition(instance).pooled(cells.of_client, least)
        rules = constraints_of(instance, sites)
        return cls(cells, kind, sites, lengths, _neighbours(lengths), rules, pooled)

    def balls(self, radius: float) -> tuple[Bits, Flags]:
        """Each candidate's cells, and whether it can open. An empty one is added last."""
        reach = self.lengths <= radius
        usable = (
            reach.any(axis=1) if self.opening is None else self.opening.is_met(slice(None), reach)
        )
        balls = packed(reach)
        balls[~usable] = 0
        return np.vstack([balls, np.zeros_like(balls[:1])]), np.append(usable, True)

    def nearest(self, instance: Instance, sites: Ints) -> Ints:
        """For each of these sites, the position of itself or else of a candidate close to it."""
        position = np.minimum(np.searchsorted(self.sites, sites), len(self.sites) - 1)
        absent = np.flatnonzero(self.sites[position] != sites)
        if len(absent):
            homes = instance.distances.block(sites[absent], self.cells.example).argmin(axis=1)
            position[absent] = self.lengths[:, homes].argmin(axis=0)
        return position


@once_per_instance
def coarse_aggregation(instance: Instance, clock: Clock) -> Aggregation:
    """All of a stored instance, or else an even spread of its clients and sites."""
    distances, sites = instance.distances, np.arange(instance.n_sites)
    count = tuning.fine_cells if distances.is_stored else tuning.coarse_cells
    n_sites = min(len(sites), tuning.coarse_sites)
    count = distances.affordable(count, tuning.most_seconds, fewest=50, n_sites=n_sites)
    cells = Cells.nearby(instance, count, kinds_of(instance))
    most = max(instance.k, min(tuning.coarse_sites, tuning.most_pairs // len(cells.example)))
    if len(sites) > most and not distances.is_stored:
        sites = np.union1d(first_of(distances.site_cells(most)), instance.required)
    return Aggregation.of(instance, cells, sites, clock)


@once_per_instance
def _fine_cells(instance: Instance) -> Cells:
    return Cells.nearby(instance, tuning.fine_cells, kinds_of(instance))


def can_refine(instance: Instance) -> bool:
    distances = instance.distances
    is_affordable = not distances.is_stored and distances.seconds(1_000, tuning.fine_cells) < 1
    return is_affordable and instance.k <= tuning.most_refined_sites


def fine_aggregation(
    instance: Instance, sites: Ints, random: np.random.Generator, budget: Budget
) -> Aggregation:
    """Finer cells, and candidates near these sites only."""
    distances, cells = instance.distances, _fine_cells(instance)
    # Each cell stands at its worst-served member, so that covering it is not flattering.
    cells = cells.standing_at_least(-distances.nearest(sites)[1])
    each = max(2, tuning.most_pairs // 2 // len(cells.example) // len(sites))
    widest = min(instance.n_sites, max(each, instance.n_sites // len(sites) // 4))
    chosen = [sites]
    for site in sites:
        budget.spend(distances.seconds(each + 4, len(cells.example)) + instance.n_sites * 3e-8)
        home = distances.from_sites([site])[0].argmin()
        ways = distances.from_clients([home])[0]
        near = np.argpartition(ways, widest - 1)[:widest]
        ranks = ints(widest * random.random(each) ** 2)  # Denser towards the site.
        chosen.append(near[np.argsort(ways[near])[ranks]])
    return Aggregation.of(instance, cells, np.unique(np.concatenate(chosen)), budget.clock)


def _neighbours(lengths: Floats) -> Ints:
    """The candidates nearest to each candidate's nearest cell."""
    count, homes = min(tuning.neighbours, len(lengths)), lengths.argmin(axis=1)
    found = []
    for rows in slices(len(homes), len(lengths)):
        ways = np.ascontiguousarray(lengths.take(homes[rows], axis=1).T)
        near = np.argpartition(ways, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(ways, near, axis=1), axis=1)
        found.append(np.take_along_axis(near, order, axis=1))
    return np.vstack(found)
