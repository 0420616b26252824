"""Demand point aggregation: nearby clients are merged into *cells*, which move as one.

A plan for the cells is a plan for their members, with trips that are longer by a cell's width at
most. Every search that needs a smaller problem makes it this way.
"""

from dataclasses import dataclass, replace

import numpy as np

from ksupplier._base.arrays import Floats, Ints, first_of, number, sums
from ksupplier._model.instance import Instance


@dataclass(frozen=True, eq=False)
class Cells:
    of_client: Ints
    example: Ints
    """The member at which each cell stands."""
    count: Floats
    importance: Floats
    loads: Floats
    """Cells by loads."""
    need: Ints

    @classmethod
    def of(cls, instance: Instance, labels: Ints | None = None) -> "Cells":
        """Clients of one label must have the same need. Without labels, each is alone."""
        labels = np.arange(instance.n_clients) if labels is None else labels
        example, count = first_of(labels), np.bincount(labels).astype(float)
        loads = np.column_stack([sums(labels, load.demand) for load in instance.loads])
        importance = sums(labels, instance.importance)
        return cls(labels, example, count, importance, loads, instance.need[example])

    @classmethod
    def nearby(cls, instance: Instance, count: int, alike: Ints) -> "Cells":
        """About this many, each of clients that are `alike`, and so have the same need."""
        if instance.n_clients <= count:
            return cls.of(instance)
        labels = number(instance.distances.client_cells(count), alike)
        if (found := labels.max() + 1) > 1.5 * count:
            labels = number(instance.distances.client_cells(max(50, count**2 // found)), alike)
        return cls.of(instance, labels)

    def __len__(self) -> int:
        return len(self.example)

    def standing_at_least(self, keys: Floats) -> "Cells":
        """Each at its member with the least key."""
        order = np.argsort(keys, kind="stable")
        return replace(self, example=order[first_of(self.of_client[order])])

    def centred(self, instance: Instance) -> "Cells":
        """Each at the member that is nearest to its centre of importance."""
        points, labels = instance.distances.coordinates(), self.of_client
        weights = instance.importance + 1e-9 * instance.importance.max()
        centres = np.column_stack([sums(labels, axis * weights) for axis in points.T])
        centres /= sums(labels, weights)[:, None]
        return self.standing_at_least(np.linalg.norm(points - centres[labels], axis=1))
