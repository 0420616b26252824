"""Weighting local search with row generation, for road networks and for hundreds of sites.

It aims at a radius that falls while covers of the sample come easily, and rises when they do not.
Each cover is a plan, whose radius approaches that aim as the sample grows. It proves nothing.
"""

import math
from collections.abc import Iterator

from ksupplier._base.clock import Budget
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._search import traits
from ksupplier._search.base import Shares
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._set_cover.sparse_rows import SparseRowGeneration
from ksupplier._tuning import SparseCover as tuning


class SparseWeightingSearch(SparseRowGeneration):
    keeps = Rule.COVERING

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        return (1,) if traits.is_sparse_cover(stage.instance) else ()

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._aim = math.inf
        self._stride, self._patience = tuning.longest_stride, tuning.first_patience

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        if math.isinf(self._aim):
            self._aim = incumbent.probe(0.5)
        while budget.effort > 0 and not incumbent.is_settled:
            if self._aim > incumbent.better:
                self._aim = incumbent.better * (1 - self._stride)
            radius = self._aim = max(self._aim, incumbent.bound)
            _, is_found = self._swap(instance, radius, self._patience, budget)
            if is_found:
                yield from self._test(instance, radius, incumbent, budget)
            else:
                self._stride /= 2
                self._patience *= tuning.patience_growth
                self._aim += min((incumbent.better - radius) / 2, radius * tuning.longest_stride)
