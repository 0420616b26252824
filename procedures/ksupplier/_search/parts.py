"""Split the paper's list between lanes, so that many workers do not all search the same part."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._search.lane import Finding, Lane, Standing


class Part(Lane):
    """Anneals among the candidates that hold one given site.

    A better candidate that serves the hardest client has one of that client's few sites, so those
    sites name the parts.
    """

    longest_step = 1.0

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        from ksupplier._search.annealing import Annealing

        clients = self.random.permutation(instance.n_clients)[:5_000]
        reach = instance.distances.from_clients(clients) <= standing.better
        reach = reach[reach.any(axis=1)]
        if not len(reach) or len(instance.required) == instance.k:
            self.is_done = True
            return
        site = self.random.choice(np.flatnonzero(reach[reach.sum(axis=1).argmin()]))
        part = replace(instance, required=np.union1d(instance.required, site))
        yield from Annealing(part, self.draw_seed()).step(part, standing, budget)
