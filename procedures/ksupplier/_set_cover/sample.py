"""The clients that a cover is sought for, with their distances to all sites."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints, just_above
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import Bits, packed
from ksupplier._model.instance import Instance
from ksupplier._tuning import SetCover as tuning


class Sample:
    def __init__(self) -> None:
        self.clients = ints([])
        self._kept: dict[int, Floats] = {}

    def __getstate__(self) -> dict:
        return vars(self) | {"_kept": {}}

    def add(self, instance: Instance, clients: Ints) -> None:
        self.clients = np.append(self.clients, np.setdiff1d(clients, self.clients))
        # A sample that is a good part of the whole only makes for many near misses.
        large = max(tuning.clients_per_site_for_all * instance.k, 4 * len(self.clients))
        if instance.n_clients <= large and instance.distances.is_stored:
            self.clients, self._kept = np.arange(instance.n_clients), {}

    def reach(self, instance: Instance, radius: float, budget: Budget) -> Bits:
        """For each site, the clients within the radius."""
        if self._is_stored_whole(instance):
            budget.spend(instance.n_sites * instance.n_clients * 7e-10)
            return packed(instance.distances.block(None, None) <= radius)
        octets = np.zeros((-(-len(self.clients) // 64) * 8, instance.n_sites), dtype=np.uint8)
        for start, rows in self._rows(instance, budget):
            near = (rows <= radius).view(np.uint8)
            for bit in range(min(8, len(near))):
                with_bit = near[bit::8]
                octets[start // 8 : start // 8 + len(with_bit)] |= with_bit * np.uint8(1 << bit)
        return np.ascontiguousarray(octets.T).view("<u8")

    def next_distance(self, instance: Instance, radius: float, budget: Budget) -> float:
        """The least radius above this one at which some client has another site."""
        if self._is_stored_whole(instance):
            blocks = iter([(0, instance.distances.block(None, None))])
        else:
            blocks = self._rows(instance, budget)
        least = min(rows.min(where=rows > radius, initial=math.inf) for _, rows in blocks)
        return max(float(least), just_above(radius))

    def _is_stored_whole(self, instance: Instance) -> bool:
        return len(self.clients) == instance.n_clients and instance.distances.is_stored

    def _rows(self, instance: Instance, budget: Budget) -> Iterator[tuple[int, Floats]]:
        """Blocks of clients by sites. Clients are only ever appended, so blocks can be kept."""
        distances, step = (
            instance.distances,
            max(1, tuning.block_distances // instance.n_sites // 8) * 8,
        )
        for start in range(0, len(self.clients), step):
            rows = self._kept.get(start, np.zeros((0, instance.n_sites)))
            if len(new := self.clients[start + len(rows) : start + step]):
                rows = np.vstack([rows, distances.from_clients(new)])
                if (start + step) * instance.n_sites <= tuning.most_kept_distances:
                    self._kept[start] = rows
            budget.spend(distances.seconds(instance.n_sites, len(new)) + rows.size * 7e-10)
            yield start, rows
