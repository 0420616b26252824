"""Try every choice of sites. With a dozen or two, that takes less than loading a compiled loop."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints, slices
from ksupplier._base.clock import Clock
from ksupplier._median.nearest import nearest_plan
from ksupplier._model.instance import Instance
from ksupplier._model.objective import SUM_ROUNDING, Goals
from ksupplier._model.rules import Rule
from ksupplier._partition import Layout
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage
from ksupplier._tuning import Enumeration as tuning


class Enumeration(Resumable):
    keeps = Rule.SEPARABLE

    @classmethod
    def effort_alone(cls, stage: Stage) -> float:
        return math.inf if _can_enumerate(stage.instance, stage.goals) else 0.0

    def work(self) -> Iterator[float]:
        self.incumbent.take(_best(self.instance, self.stage.goals, self.clock))
        self.incumbent.take(self.incumbent.value)
        self.incumbent.has_no_ties = True
        yield from ()


def _can_enumerate(instance: Instance, goals: Goals) -> bool:
    """Whether each choice is judged by everyone's nearest sites, and there are few of them."""
    if instance.copies > 1 or (goals[0].travel and instance.outliers):
        return False
    if instance.n_sites > tuning.most_sites:
        return False
    n_free = instance.n_sites - len(instance.required)
    reads = sum(math.comb(n_free, count) * (count + 4) for count in _counts(instance))
    reads *= 1 if instance.goes_to_nearest else tuning.reads_to_sort
    return reads * (instance.n_clients + 20) <= tuning.most_reads


def _best(instance: Instance, goals: Goals, clock: Clock) -> Layout | None:
    """The best plan for all goals in their order, or None if there is none."""
    lengths = instance.distances.from_sites(np.arange(instance.n_sites))
    lengths = np.where(lengths <= instance.ceiling, lengths, np.inf)
    free = np.setdiff1d(np.arange(instance.n_sites), instance.required).tolist()
    choices, tallies = [], []
    for count in _counts(instance):
        chosen = ints([(*instance.required, *more) for more in itertools.combinations(free, count)])
        choices += list(chosen)
        for part in slices(len(chosen), instance.n_clients * (chosen.shape[1] + 1)):
            clock.check()
            trips = _travel(lengths[chosen[part]], instance.need)
            is_out = np.isinf(trips)
            travel, unserved = np.where(is_out, 0, trips), is_out.astype(float)
            opening = instance.opening_cost[chosen[part]].sum(axis=1)
            with np.errstate(over="ignore"):  # An infinite sum loses to any other, as it should.
                weighted = travel @ instance.importance, unserved @ instance.importance
            tallies.append(np.column_stack([*weighted, opening, is_out.sum(axis=1)]))
    if not tallies:
        return None
    sums, outliers = np.hsplit(np.vstack(tallies), [3])
    best = np.flatnonzero(
        (outliers[:, 0] <= instance.outliers) & (sums[:, 1] <= instance.most_unserved)
    )
    if not len(best):
        return None
    for goal in goals:
        values = sums[best].sum(axis=1, where=np.array(goal[:3]))
        best = best[values <= values.min() * (1 + SUM_ROUNDING)]
    return nearest_plan(instance, goals[0], choices[best[outliers[best, 0].argmin()]])


def _travel(lengths: Floats, need: Ints) -> Floats:
    """From choices by sites by clients: each client's sum over as many sites as it needs."""
    if need.max() == 1:
        return lengths.min(axis=1, initial=np.inf)
    is_taken = np.arange(lengths.shape[1])[:, None] < need
    shortest = np.sort(lengths, axis=1)
    is_out = (need > lengths.shape[1]) | np.isinf(shortest).any(axis=1, where=is_taken)
    with np.errstate(over="ignore"):  # A sum too large for a float must not pass for "no way".
        sums = np.minimum(shortest.sum(axis=1, where=is_taken), np.finfo(float).max)
    return np.where(is_out, np.inf, sums)


def _counts(instance: Instance) -> range:
    """Of the sites besides the required. If they cost nothing, more never harm."""
    most = min(instance.k, instance.n_sites) - len(instance.required)
    return range(0 if instance.opening_cost.any() else max(most, 0), most + 1)
