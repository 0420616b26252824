"""The ascent at the root, and then whatever can take the bound further."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._median.lagrangian.dual import Dual
from ksupplier._median.lagrangian.merged import merged_bounds
from ksupplier._median.lagrangian.relaxation import first_multipliers, narrowed, relaxation_of
from ksupplier._median.lagrangian.root import ascend_at_the_root, headroom, price
from ksupplier._median.lagrangian.subproblem import CLOSED, FREE, OPEN
from ksupplier._median.lagrangian.tree import Node, branch_and_bound
from ksupplier._median.lagrangian.volume import Ascent
from ksupplier._median.nearest import is_best_on_its_sites
from ksupplier._model.rules import ANY_RULES
from ksupplier._search.base import Shares
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage
from ksupplier._tuning import LagrangianSum as tuning


class MedianBound(Resumable):
    keeps = ANY_RULES

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        return (1.5,) if stage.arcs.is_merged else (1,)

    @classmethod
    def remote_copies(cls, stage: Stage, slots: int) -> int:
        return 0  # A copy would take the same steps.

    def work(self) -> Iterator[float]:
        stage, arcs = self.stage, self.stage.arcs
        yield arcs.size * tuning.effort_per_filtered
        dual, scales = Dual(self), first_multipliers(stage)
        whole = relaxation_of(stage, scales)
        status = np.where(arcs.is_required, OPEN, FREE).astype(np.int8)
        ascent = Ascent.starting(scales, scales, len(status), 0.0)
        bound = yield from ascend_at_the_root(dual, whole, status, ascent)
        if arcs.is_merged:
            yield from merged_bounds(self, ascent.multipliers)
        elif is_best_on_its_sites(self.instance, stage.goals[0]) and not _is_a_set_cover(stage):
            yield arcs.size * tuning.effort_per_filtered
            problem = narrowed(whole, status != CLOSED, headroom(ascent, tuning.tree_headroom))
            yield from branch_and_bound(
                dual, problem, Node(bound, status, ascent.multipliers), scales
            )
        elif self.instance.is_coupled:
            # Each better plan rules out more sites, and so shrinks the integer program.
            priced_at = math.inf
            while True:
                yield tuning.idle_effort + dual.effort(whole, status)
                if self.incumbent.value < priced_at:
                    priced_at = self.incumbent.value
                    price(dual, whole, status, ascent)


def _is_a_set_cover(stage: Stage) -> bool:
    """The searches for the longest trip decide a number of sites much faster than the tree."""
    return stage.counts_sites and math.isinf(stage.instance.most_unserved)
