"""Which lanes suit an instance."""

import itertools
from dataclasses import replace

import numpy as np

from ksupplier._clock import Budget, Clock
from ksupplier._distances import Matrix
from ksupplier._instance import Instance
from ksupplier._search.crew import Crew, take_step
from ksupplier._search.exact import Exact
from ksupplier._search.lane import Lane
from ksupplier._search.parts import Part
from ksupplier._search.schedule import Search

_TINY_PAIRS, _TINY_SITES, _TINY_CLIENTS, _TINY_EFFORT = 2_000, 30, 5_000, 2.0
_SMALL_PAIRS, _PROVABLE_PAIRS = 100_000, 1_000_000

_MANY_SITES, _SMALL_CLUSTER = 50_000, 15

Shares = list[tuple[type[Lane], float]]


def settle_if_tiny(search: Search, seed: int, clock: Clock) -> None:
    """The integer program ends a tiny search sooner than the compiled lanes could load."""
    if _is_tiny(search.instance):
        lane, budget = Exact(search.instance, seed), Budget(clock, _TINY_EFFORT)
        take_step(search.instance, lane, replace(search.standing), budget, search.take)


def staff(search: Search, crew: Crew, seed: int, provers_only: bool = False) -> None:
    """Start a whole team here, and more lanes on the other cores and on the remote workers."""
    finders, provers = _team(search.instance)
    seeds = np.random.default_rng(seed)

    def lanes(kinds: Shares, count: int) -> list[Lane]:
        chosen = itertools.islice(itertools.cycle(kinds), max(0, count))
        return [kind(search.instance, int(seeds.integers(2**63)), share) for kind, share in chosen]

    if provers_only:
        finders = []
    here = [*finders, *provers]
    for lane in lanes(here, len(here)) + lanes(finders, crew.n_threads - len(here)):
        search.add(lane)
    if crew.remote is not None and finders:
        first = (Part, 1.0) if search.pool is not None else finders[0]
        for lane in lanes([first, *finders, provers[0]], crew.remote.slots):
            search.add_remote(lane)


def _is_tiny(instance: Instance) -> bool:
    has_few_sites = instance.n_sites <= _TINY_SITES and instance.n_clients <= _TINY_CLIENTS
    most_pairs = _TINY_PAIRS // 2 if instance.has_whole_demands else _TINY_PAIRS
    return has_few_sites or instance.n_sites * instance.n_clients <= most_pairs


def _team(instance: Instance) -> tuple[Shares, Shares]:
    """The lanes that find plans and those that prove bounds, each with its share of the time."""
    # Importing these loads numba, which a tiny search never needs.
    from ksupplier._search.annealing import Annealing
    from ksupplier._search.covering import CoverProof, CoverSearch
    from ksupplier._search.packing import Packing
    from ksupplier._search.pricing import OutpostPricing, Pricing

    pairs = instance.n_sites * instance.n_clients
    if instance.goes_to_nearest and not instance.outliers:
        if pairs <= _PROVABLE_PAIRS:
            return [(CoverSearch, 1)], [(CoverProof, 1.5)]
        if isinstance(instance.distances, Matrix):
            return [(CoverSearch, 1), (CoverSearch, 1)], [(CoverProof, 0.7)]
        return [(CoverSearch, 1)], [(CoverProof, 1), (OutpostPricing, 0.3)]
    if not instance.is_coupled:
        second = CoverSearch if instance.goes_to_nearest else Annealing
        return [(Annealing, 1), (second, 1)], [(Pricing, 1), (CoverProof, 1)]
    has_small_clusters = instance.n_clients <= _SMALL_CLUSTER * instance.k
    if Packing.suits(instance) and has_small_clusters and isinstance(instance.distances, Matrix):
        finders: Shares = [(Packing, 1), (Packing, 1), (Annealing, 0.2)]
        return finders, [(Exact, 0.7), (Pricing, 0.3), (CoverProof, 0.2)]
    if pairs <= _SMALL_PAIRS and instance.has_whole_demands:
        return [(Exact, 2), (Exact, 2), (Annealing, 0.3)], [(Pricing, 0.2), (CoverProof, 0.2)]
    if instance.n_sites > _MANY_SITES and not instance.has_floors and not instance.outliers:
        return [(Annealing, 1), (Annealing, 1)], [(Pricing, 2), (OutpostPricing, 0.6), (Exact, 0.5)]
    exact = 2 if pairs <= _SMALL_PAIRS else 0.5
    # Where shares or floors bind, a remote client's smallest legal cluster often sets the radius.
    cover = 1.5 if instance.has_floors else 0.3
    return [(Annealing, 1), (Annealing, 1)], [(Pricing, 2), (CoverProof, cover), (Exact, exact)]
