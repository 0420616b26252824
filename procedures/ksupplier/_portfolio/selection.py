"""Algorithm selection: every search says how well it suits an instance, and those that do run."""

import itertools
from dataclasses import replace

import numpy as np

from ksupplier._base.clock import Budget
from ksupplier._bounds.integer_program import IntegerProgram
from ksupplier._bounds.lagrangian import (
    AdaptiveLagrangianBound,
    LagrangianBound,
    SampledLagrangianBound,
    SparseLagrangianBound,
)
from ksupplier._bounds.linear_cover import LinearCoverBound
from ksupplier._bounds.set_cover import SetCoverBound
from ksupplier._bounds.snapped_cover import SnappedLinearCoverBound
from ksupplier._heuristics.annealing import Annealing
from ksupplier._heuristics.augmented_lagrangian import (
    AggregatedSearch,
    AugmentedLagrangianSearch,
)
from ksupplier._heuristics.bin_packing import BinPacking
from ksupplier._heuristics.branch_annealing import BranchAnnealing
from ksupplier._heuristics.neighbourhoods import NeighbourhoodSearch
from ksupplier._heuristics.sparse_weighting import SparseWeightingSearch
from ksupplier._heuristics.weighting import WeightingSearch
from ksupplier._model.instance import Instance
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._portfolio.workers import run_step
from ksupplier._search import traits
from ksupplier._search.base import Search
from ksupplier._tuning import Portfolio as tuning

HEURISTICS: list[type[Search]] = [
    AugmentedLagrangianSearch,
    AggregatedSearch,
    NeighbourhoodSearch,
    BinPacking,
    IntegerProgram,
    Annealing,
    WeightingSearch,
    SparseWeightingSearch,
]
BOUNDS: list[type[Search]] = [
    LinearCoverBound,
    SparseLagrangianBound,
    LagrangianBound,
    AdaptiveLagrangianBound,
    SetCoverBound,
    SampledLagrangianBound,
    SnappedLinearCoverBound,
    IntegerProgram,
]

Entries = list[tuple[type[Search], float]]
"""Kinds of search, each with its share of the time."""


def settle_if_tiny(portfolio: Portfolio, seed: int) -> None:
    """Give a tiny instance to the integer program alone, which needs no compiled loops."""
    instance = portfolio.instance
    if traits.is_tiny(instance):
        search = IntegerProgram(instance, seed)
        budget = Budget(portfolio.clock, tuning.tiny_effort)
        run_step(instance, search, replace(portfolio.incumbent), budget, portfolio.take)


def start_searches(portfolio: Portfolio, seed: int, bounds_only: bool = False) -> None:
    """Start all that suit here, and more copies on the spare cores and on the remote workers."""
    instance, workers, seeds = portfolio.instance, portfolio.workers, np.random.default_rng(seed)
    primal, dual = _suitable(instance)
    if bounds_only:
        primal = []

    def searches(entries: Entries, count: int) -> list[Search]:
        chosen = itertools.islice(itertools.cycle(entries), max(0, count))
        return [kind(instance, int(seeds.integers(2**63)), share) for kind, share in chosen]

    here = [*primal, *dual]
    spare = min([workers.n_threads - len(here), *(kind.most_spare_copies for kind, _ in primal)])
    for search in searches(here, len(here)) + searches(primal, int(spare)):
        portfolio.add(search)
    if workers.remote is not None and primal:
        first = (BranchAnnealing, 1.0) if portfolio.pool is not None else primal[0]
        whole = [
            entry for entry in [first, *primal, dual[0]] if entry[0] is not NeighbourhoodSearch
        ]
        parts = min(workers.remote.slots, NeighbourhoodSearch.remote_copies(instance))
        for search in [
            *searches([(NeighbourhoodSearch, 1.0)], parts),
            *searches(whole, workers.remote.slots - parts),
        ]:
            portfolio.add_remote(search)


def _suitable(instance: Instance) -> tuple[Entries, Entries]:
    """The searches for plans, and those for bounds."""
    bounds = sorted(BOUNDS, key=lambda kind: not kind.leads_the_proof(instance))
    return (
        [(kind, share) for kind in HEURISTICS for share in kind.primal_shares(instance)],
        [(kind, share) for kind in bounds for share in kind.dual_shares(instance)],
    )
