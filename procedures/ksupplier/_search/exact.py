"""The whole problem at one radius as an integer program. Given time, it decides any instance."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from ksupplier._arrays import Ints, just_above, number, rank_within, slices
from ksupplier._clock import Budget, OutOfEffort
from ksupplier._instance import Instance
from ksupplier._partition import Options
from ksupplier._partition.allocate import allocate
from ksupplier._partition.types import Types
from ksupplier._search.lane import Finding, Lane, Standing, judged

_PROBES = ((0.5, 0.25), (1.0, 0.75))
"""How far from the bound to the radius to ask, and the part of the effort that goes there."""
_ARCS_AT_ONCE, _ARCS_PER_EFFORT = 6_000, 5_000
_OPTIONS_PER_ARC = 30


class Exact(Lane):
    longest_step = math.inf

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        effort = budget.effort
        for fraction, part in _PROBES:
            with contextlib.suppress(OutOfEffort), budget.allowing(effort * part) as own:
                while own.effort > 0 and not standing.is_settled:
                    own.seed = self.draw_seed()
                    yield from decide(instance, standing.probe(fraction), standing, own)


def decide(
    instance: Instance, radius: float, standing: Standing, budget: Budget
) -> Iterator[Finding]:
    """Yield a layout within `radius`, or a bound above it, or raise OutOfEffort."""
    most_arcs = _ARCS_AT_ONCE + _ARCS_PER_EFFORT * budget.effort
    if instance.distances._seconds(instance.n_sites, instance.n_clients) > budget.effort + 0.01:
        raise OutOfEffort
    sites, next_radius = _slots(instance, radius, most_arcs * _OPTIONS_PER_ARC, budget)
    types = Types(instance, Options.within(instance, sites, radius, budget.clock), instance.kind)
    if len(types.arc_type) > most_arcs:
        raise OutOfEffort
    allocation = allocate(instance, types, budget)
    if allocation is None:
        yield next_radius
        return
    yield (layout := types.realise(allocation).trimmed(instance))
    yield from judged(instance, layout.sites, standing, budget)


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
    alike = number(pattern, instance.capacity, instance.min_load, is_required)
    useful = (size > 0) & (rank_within(alike) * instance.copies < instance.k)
    sites = np.repeat(everyone[useful | is_required], instance.copies)
    if size[sites].sum() > most_options:
        raise OutOfEffort
    return sites if len(sites) else everyone[:1], max(float(next_radius), just_above(radius))
