"""Algorithm selection: every search says how well it suits a stage, and those that do run."""

import itertools

from ksupplier._bounds.integer_program import IntegerProgram
from ksupplier._bounds.lagrangian import (
    AdaptiveLagrangianBound,
    LagrangianBound,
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
from ksupplier._median import Enumeration, Interchange, MedianBound, RegionSearch, SumProgram
from ksupplier._search.base import Search
from ksupplier._search.stage import Stage

SEARCHES: list[type[Search]] = [
    # Plans for the radius
    AugmentedLagrangianSearch,
    AggregatedSearch,
    NeighbourhoodSearch,
    BinPacking,
    BranchAnnealing,
    Annealing,
    WeightingSearch,
    SparseWeightingSearch,
    # Bounds on the radius
    LinearCoverBound,
    SparseLagrangianBound,
    LagrangianBound,
    AdaptiveLagrangianBound,
    SetCoverBound,
    SnappedLinearCoverBound,
    IntegerProgram,
    # Plans for a sum, and bounds on it
    Enumeration,
    Interchange,
    RegionSearch,
    MedianBound,
    SumProgram,
]

Entries = list[tuple[type[Search], float]]
"""Kinds of search, each with its share of the time."""


def able(stage: Stage) -> list[type[Search]]:
    """Those that are for its goal, and keep its rules."""
    kinds = (kind for kind in SEARCHES if kind.is_for_sums != stage.goal.radius)
    return [kind for kind in kinds if kind.can_run(stage.instance)]


def suitable(stage: Stage) -> tuple[Entries, Entries]:
    """The searches for plans, and those for bounds."""
    kinds = able(stage)
    bounds = sorted(kinds, key=lambda kind: not kind.leads_the_proof(stage))
    return (
        [(kind, share) for kind in kinds for share in kind.primal_shares(stage)],
        [(kind, share) for kind in bounds for share in kind.dual_shares(stage)],
    )


def for_threads(primal: Entries, dual: Entries, threads: int) -> Entries:
    """All that suit, and more copies of the heuristics on the spare cores."""
    spare = min([threads - len(primal + dual), *(kind.most_spare_copies for kind, _ in primal)])
    return [*primal, *dual, *_in_turn(primal, int(spare))]


def for_remote_slots(stage: Stage, primal: Entries, dual: Entries, slots: int) -> Entries:
    """First those that ask for some slots, and then mostly heuristics."""
    asked = {kind: kind.remote_copies(stage, slots) for kind in able(stage)}
    entries = [(kind, 1.0) for kind, copies in asked.items() for _ in range(copies or 0)][:slots]
    others = [entry for entry in [*primal[:1], *primal, *dual[:1]] if asked[entry[0]] is None]
    return entries + _in_turn(others, slots - len(entries))


def _in_turn(entries: Entries, count: int) -> Entries:
    return list(itertools.islice(itertools.cycle(entries), max(0, count)))
