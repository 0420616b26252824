"""The linear programming bound for very many points with few sites, whose balls are too large.

It takes some of the clients, and snaps the sites to a grid. The bound is then lowered by the
farthest that a site has moved, which is true by the triangle inequality. A coarse grid finds the
clients that matter at a small part of the cost, and a fine one then loses little.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ksupplier._base.arrays import first_of, ints
from ksupplier._base.clock import Budget
from ksupplier._bounds.linear_cover import LinearCoverBound
from ksupplier._distances.boxes import grid_cells
from ksupplier._model.instance import Instance
from ksupplier._search import traits
from ksupplier._search.base import Shares
from ksupplier._search.cache import once_per_instance
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._set_cover.ball_sample import BallSample
from ksupplier._tuning import SnappedCover as tuning

_ROUNDING = 1e-7


class SnappedLinearCoverBound(LinearCoverBound):
    _may_branch = False

    @classmethod
    def fits(cls, instance: Instance) -> bool:
        return instance.distances.can_snap

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        return (2,) if traits.is_even_cloud(stage.instance) else ()

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._grid, self._bound_on_grid = 0, 0.0

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        (snapped, slack), *finer = _on_grids(instance)[self._grid :]
        own = replace(incumbent, stage=replace(incumbent.stage, instance=snapped))
        own.take(self._bound_on_grid)
        own.aim_below(incumbent.radius + slack)
        for bound in super().step(snapped, own, budget):
            assert isinstance(bound, float)
            if finer and bound < self._bound_on_grid + tuning.least_gain * slack:
                self.is_done = True
            own.take(bound)
            self._bound_on_grid = bound
            yield bound * (1 - _ROUNDING) - slack
        if finer and (self.is_done or own.is_settled):
            self._refine(slack)

    def _refine(self, slack: float) -> None:
        """Go on to the next grid, with the rows that count and their multipliers."""
        self._grid, self._bound_on_grid, self._failures = self._grid + 1, 0.0, 0.0
        self._support, self._opened, self.is_done = ints([]), np.zeros(0), False
        self._radius -= tuning.lost_by_refining * slack
        clients = self._sample.clients
        self._sample = BallSample(clients[self._idle[clients] < tuning.most_idle_rounds])


@once_per_instance
def _on_grids(instance: Instance) -> list[tuple[Instance, float]]:
    """The instance on each grid, with the farthest that a site has moved."""
    points = instance.distances.coordinates()
    cells = grid_cells(points, tuning.clients)
    outward = np.argsort(-np.linalg.norm(points - points.mean(axis=0), axis=1))
    clients = outward[first_of(cells[outward])]  # The outermost of each cell.
    sampled = replace(instance.restricted(clients), required=ints([]))
    grids = (instance.distances.snapped(clients, count) for count in tuning.sites)
    return [
        (replace(sampled, distances=distances, ceiling=instance.ceiling + slack), slack)
        for distances, slack in grids
    ]
