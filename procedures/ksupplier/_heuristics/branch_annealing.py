"""Branching on one site splits the paper's list, so that many workers search different parts."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ksupplier._base.clock import Budget
from ksupplier._heuristics.annealing import Annealing
from ksupplier._model.instance import Instance
from ksupplier._partition import PARTITION_KEEPS
from ksupplier._search.base import Search
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import Annealing as tuning


class BranchAnnealing(Search):
    """Anneals among the candidates that hold one given site.

    A better candidate that serves the hardest client has one of that client's few sites, so those
    sites name the branches.
    """

    keeps = PARTITION_KEEPS
    longest_step = 1.0

    @classmethod
    def remote_copies(cls, stage: Stage, slots: int) -> int:
        return 0 if stage.pool is None else math.ceil(slots * tuning.branching_share)

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        clients = self.random.permutation(instance.n_clients)[: tuning.branching_clients]
        reach = instance.distances.from_clients(clients) <= incumbent.better
        reach = reach[reach.any(axis=1)]
        if not len(reach) or len(instance.required) == instance.k:
            self.is_done = True
            return
        site = self.random.choice(np.flatnonzero(reach[reach.sum(axis=1).argmin()]))
        part = replace(instance, required=np.union1d(instance.required, site))
        yield from Annealing(part, self.draw_seed()).step(part, incumbent, budget)
