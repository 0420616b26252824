"""Weighting local search for covers of ever smaller radius.

It proves nothing, though it usually reaches the optimum where clients go to their nearest site.
`_set_cover.weighting` has the moves, and `_set_cover.row_generation` the sample of clients.
"""

from collections.abc import Iterator

from ksupplier._base.clock import Budget
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._search import traits
from ksupplier._search.base import Shares
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._set_cover.row_generation import RowGeneration
from ksupplier._tuning import SetCover as tuning


class WeightingSearch(RowGeneration):
    keeps = Rule.COVERING

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        if not instance.goes_to_nearest or traits.is_sparse_cover(instance):
            return ()
        is_hard = traits.is_set_cover(instance) and not traits.is_small_set_cover(instance)
        return (1, 1) if is_hard and instance.distances.is_stored else (1,)

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._stride = tuning.longest_stride

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        self._follow(instance, incumbent)
        while budget.effort > 0 and not incumbent.is_settled:
            radius, is_striding = incumbent.better, self._stride > tuning.shortest_stride
            if is_striding and self._last and self._last[0].radius < incumbent.radius:
                radius = self._last[0].radius
            elif is_striding:
                radius = max(incumbent.bound, radius * (1 - self._stride))
            # Long strides while covers come easily, and then every distance in turn.
            cover, _ = self._prepare(instance, radius, budget)
            brief = 1e-3 + 2e-5 * instance.k + 2e-8 * cover.size
            with budget.allowing(brief if is_striding else budget.effort) as own:
                sites = self._swap(instance, radius, own)
            if sites is not None:
                before = incumbent.radius
                yield from self._try_on_all(instance, sites, radius, incumbent, budget)
                if incumbent.radius < before and own.spent < brief:
                    self._stride = min(
                        tuning.longest_stride, 2 * max(self._stride, tuning.shortest_stride)
                    )
            elif is_striding:
                self._stride, self._last = self._stride / 3, None
