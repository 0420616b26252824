"""Cooper's alternation of location and allocation, on the true clients and sites.

It takes back what merging them has blurred: each cluster moves to the best site near its own.
"""

from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._median.nearest import nearest_plan
from ksupplier._model.objective import SUM_ROUNDING, is_better
from ksupplier._model.rules import Rule
from ksupplier._partition import Layout
from ksupplier._search.resumable import Resumable
from ksupplier._tuning import Recentring as tuning


class Recentring(Resumable):
    keeps = Rule.SEPARABLE

    def work(self) -> Iterator[float]:
        if self.incumbent.layout is not None:
            yield from recentre(self, self.incumbent.layout)


def recentre(search: Resumable, layout: Layout) -> Iterator[float]:
    """Offer the layout, and then each round's while it is better and may become the best."""
    instance, goals, distances = search.instance, search.stage.goals, search.instance.distances
    search.incumbent.take(layout)
    if not search.stage.goal.travel:
        return
    sums, goal = layout.score(instance), search.stage.goal
    while goal.value(sums) <= search.incumbent.value * tuning.promising:
        sites = layout.sites.copy()
        columns = (
            layout.trips.per_slot(layout.trips.client),
            layout.trips.per_slot(layout.trips.distance),
        )
        for slot, (members, trips) in enumerate(zip(*columns, strict=True)):
            if len(members) and sites[slot] not in instance.required:
                count = distances.affordable(tuning.sites_tried, tuning.seconds, 4)
                yield 3 * distances.seconds(count, len(members)) + distances.seconds(
                    instance.n_sites, 1
                )
                sites[slot] = _best_site(search, sites, slot, members, trips, count)
        yield distances.nearest_seconds(len(sites))
        moved = nearest_plan(instance, goals[0], sites)
        if moved is None or not is_better(goals, after := moved.score(instance), sums):
            return
        search.incumbent.take(layout := moved)
        if goal.value(after) > goal.value(sums) * (1 - tuning.least_gain):
            return
        sums = after


def _best_site(
    search: Resumable, sites: Ints, slot: int, members: Ints, trips: np.ndarray, count: int
) -> int:
    """Of the nearest sites to the cluster's middle, and of ever fewer of the farther ones."""
    instance, longest = search.instance, float(trips.max())
    near = instance.distances.sites_within(members[[trips.argmin()]], longest * tuning.reach)
    if not len(near.members):
        return int(sites[slot])
    ranks = np.unique((len(near.members) ** search.random.random(count)).astype(int) - 1)
    others = np.setdiff1d(near.members[np.argsort(near.lengths)[ranks]], sites).astype(np.int64)
    if not len(others):
        return int(sites[slot])
    lengths = instance.distances.block(others, members, min(2 * longest, instance.ceiling))
    weights, opening = (
        instance.importance[members],
        instance.opening_cost * search.stage.goal.opening,
    )
    costs = np.minimum(lengths, 1e200) @ weights + opening[others]
    costs[lengths.max(axis=1) > instance.ceiling] = np.inf
    is_gain = costs.min() < (trips @ weights + opening[sites[slot]]) * (1 - SUM_ROUNDING)
    return int(others[costs.argmin()] if is_gain else sites[slot])
