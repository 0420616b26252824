"""The whole problem at one radius as an integer program, solved by CP-SAT.

It yields a plan or a proof that there is none, so given time it decides any instance. It reads all
distances, has a variable for each client type and site within the radius, and may take exponential
time. Each step therefore starts afresh, with more effort than the last.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Ints, just_above, number, rank_within, slices
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._model.instance import Instance
from ksupplier._partition import PARTITION_KEEPS, Options
from ksupplier._partition.allocate import allocate
from ksupplier._partition.types import Types
from ksupplier._search import traits
from ksupplier._search.base import Search, Shares
from ksupplier._search.evaluation import evaluate
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import IntegerProgram as tuning


class IntegerProgram(Search):
    keeps = PARTITION_KEEPS
    longest_step = math.inf

    @classmethod
    def effort_alone(cls, stage: Stage) -> float:
        return tuning.tiny_effort if traits.is_tiny(stage.instance) else 0.0

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        return (2, 2) if traits.is_small_with_demands(stage.instance) else ()

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        if not instance.is_coupled or traits.is_small_with_demands(instance):
            return ()
        if traits.is_sparse_capacitated(instance):
            return (0.1,)
        if traits.is_bin_packing(instance):
            return (0.7,)
        return (2,) if traits.is_small(instance) and not traits.has_many_sites(instance) else (0.5,)

    @classmethod
    def leads_the_proof(cls, stage: Stage) -> bool:
        return traits.is_bin_packing(stage.instance)

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        effort = budget.effort
        for fraction, part in tuning.probes:
            with contextlib.suppress(OutOfEffort), budget.allowing(effort * part) as own:
                while own.effort > 0 and not incumbent.is_settled:
                    own.seed = self.draw_seed()
                    yield from decide(instance, incumbent.probe(fraction), incumbent, own)


def decide(
    instance: Instance, radius: float, incumbent: Incumbent, budget: Budget
) -> Iterator[Finding]:
    """Yield a layout within `radius`, or a bound above it, or raise OutOfEffort."""
    most_arcs = tuning.arcs_at_once + tuning.arcs_per_effort * budget.effort
    if instance.distances.seconds(instance.n_sites, instance.n_clients) > budget.effort + 0.01:
        raise OutOfEffort
    sites, next_radius = _slots(instance, radius, most_arcs * tuning.options_per_arc, budget)
    types = Types(instance, Options.within(instance, sites, radius, budget.clock), instance.kind)
    if len(types.arc_type) > most_arcs:
        raise OutOfEffort
    allocation = allocate(instance, types, budget)
    if allocation is None:
        yield next_radius
        return
    yield (layout := types.realise(allocation).trimmed(instance))
    yield from evaluate(instance, layout.sites, incumbent, budget)


def _slots(
    instance: Instance, radius: float, most_options: float, budget: Budget
) -> tuple[Ints, float]:
    """The slots that a plan may need, and the least distance above `radius`."""
    everyone = np.arange(instance.n_sites)
    patterns: dict[bytes, int] = {}
    pattern, size = np.zeros((2, instance.n_sites), dtype=np.int64)
    next_radius, options = math.inf, 0
    for rows in slices(instance.n_sites, instance.n_clients):
        block = instance.distances.from_sites(everyone[rows])
        budget.spend(block.size * 5e-9)
        next_radius = min(next_radius, block.min(where=block > radius, initial=math.inf))
        size[rows] = np.count_nonzero(block <= radius, axis=1)
        for site, bits in zip(everyone[rows], np.packbits(block <= radius, axis=1), strict=True):
            known = len(patterns)
            pattern[site] = patterns.setdefault(bits.tobytes(), known)
            options += (pattern[site] == known) * max(size[site], len(bits) // 64)
        if options > most_options:
            raise OutOfEffort
    is_required = np.isin(everyone, instance.required)
    # Of sites that nothing tells apart, k are enough.
    alike = number(pattern, instance.resources.site_kind, is_required)
    useful = (size > 0) & (rank_within(alike) * instance.copies < instance.k)
    sites = np.repeat(everyone[useful | is_required], instance.copies)
    if size[sites].sum() > most_options:
        raise OutOfEffort
    return sites if len(sites) else everyone[:1], max(float(next_radius), just_above(radius))
