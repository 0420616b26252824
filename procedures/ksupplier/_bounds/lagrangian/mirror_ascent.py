"""Mirror ascent on the Lagrangian dual: raise the multipliers of the clients that go unserved."""

from dataclasses import astuple, dataclass

import numpy as np

from ksupplier._base.arrays import Floats, Ints, first_of, ints
from ksupplier._base.clock import Budget
from ksupplier._bounds.lagrangian.reach import Reach
from ksupplier._bounds.lagrangian.relaxation import Relaxation
from ksupplier._bounds.lagrangian.subproblem import Items, SiteLimits
from ksupplier._model.instance import Instance
from ksupplier._tuning import Lagrangian as tuning

_ROUNDING, _TINY = 1e-7, 1e-300


@dataclass
class Multipliers:
    """Each is a positive part less a negative one, which matters where clusters have floors."""

    positive: Floats
    negative: Floats
    momentum: Floats
    noise: Floats
    average: Floats
    """Over the last rounds. The dual is concave, so this is better than most of them."""

    @classmethod
    def flat(cls, relaxation: Relaxation, has_floors: bool) -> "Multipliers":
        ones = np.ones(len(relaxation.weight))
        return cls(ones, ones * 0.3 * has_floors, ones * 0, ones * 0, ones * 1)

    def take(self, items: Ints) -> "Multipliers":
        return Multipliers(*(values[items] for values in astuple(self)))

    def move(self, subgradient: Floats, rate: float, seats: Floats) -> None:
        self.momentum += (1 - tuning.momentum) * (subgradient - self.momentum)
        self.noise += (1 - tuning.noise_memory) * ((subgradient - self.momentum) ** 2 - self.noise)
        # An item whose service swings from round to round takes shorter steps.
        factor = np.exp(rate * self.momentum / np.sqrt(0.5 + 1.5 * self.noise))
        positive, negative = self.positive * factor, self.negative / factor
        mean = np.average(positive + negative, weights=seats)
        self.positive = np.maximum(positive / mean, tuning.least_multiplier)
        self.negative = np.where(
            negative > 0, np.maximum(negative / mean, tuning.least_multiplier), 0
        )
        self.average += (1 - tuning.average_memory) * (self.positive - self.negative - self.average)


class MirrorAscent:
    """The ascent at one radius. The choice of sites is smoothed, so that the steps do not zigzag.

    `dual` is by how much the best multipliers so far exceed what k clusters can hold.
    """

    def __init__(self, instance: Instance, relaxation: Relaxation, reach: Reach) -> None:
        self._relaxation, self._outliers, self._reach = relaxation, instance.outliers, reach
        self._copies = np.minimum(np.bincount(relaxation.site_cell) * instance.copies, instance.k)
        self._clusters = np.bincount(instance.tier)
        self._must_open = instance.must_open[first_of(instance.tier)]
        # With several tiers it is open which one has a required site, so none is made to.
        forced = relaxation.site_cell[instance.required] if len(self._clusters) == 1 else ints([])
        self._forced = np.bincount(forced, minlength=len(self._copies))
        self._core = [self._reach.usable for _ in self._clusters]
        self._has_shares = bool(instance.groups.has_share.any())
        self._limits = [
            SiteLimits(*sizes, self._has_shares, np.zeros(len(self._copies)))
            for sizes in relaxation.sizes
        ]
        self.rounds, self.dual = 0, -np.inf
        self.uses = np.zeros(len(self._copies))
        """How far each cell of sites has been open, added up over the rounds."""

    def refutes(
        self,
        multipliers: Multipliers,
        smoothing: float,
        budget: Budget,
        random: np.random.Generator,
    ) -> bool:
        """Test the multipliers, and move them if they fail."""
        sees_all = self.rounds % tuning.rounds_per_pass == 0
        self.rounds += 1
        multiplier = multipliers.positive - multipliers.negative
        nudge = float(np.exp(random.normal(0, tuning.size_step)))
        dual, subgradient = self._evaluate(multiplier, smoothing, sees_all, nudge, budget, random)
        if sees_all and dual > _ROUNDING and self._has_shares:
            dual, subgradient = self._evaluate(multiplier, smoothing, True, 0.0, budget, random)
        if sees_all and self._reach.is_quick:
            average = multipliers.average
            dual = max(dual, self._evaluate(average, smoothing, True, 0.0, budget, random)[0])
        if sees_all:
            self.dual = max(self.dual, dual)
            if dual > _ROUNDING:
                return True
        multipliers.move(subgradient, tuning.rate * smoothing, self._relaxation.seats + _TINY)
        return False

    def _evaluate(
        self,
        multiplier: Floats,
        smoothing: float,
        sees_all: bool,
        nudge: float,
        budget: Budget,
        random: np.random.Generator,
    ) -> tuple[float, Floats]:
        """The dual value relative to all multipliers, and each item's unserved part."""
        relaxation, order = self._relaxation, np.argsort(-multiplier)
        columns = relaxation.colour[order], relaxation.weight[order], multiplier[order]
        items = Items(relaxation.cell[order].astype(np.uint32), *columns)
        scale = float(relaxation.seats @ np.abs(multiplier)) + _TINY
        temperature = smoothing * scale / self._clusters.sum()
        fills = 1 if not self._has_shares else 3 if nudge else 16

        best, held = 0.0, np.zeros(len(multiplier))
        for tier, limits in enumerate(self._limits):
            sites = self._reach.usable if sees_all else self._core[tier]
            rules = limits, relaxation.colours, items
            values = self._reach.values(sites, rules, nudge)
            total, uses = self._choose(tier, sites, values, temperature)
            best += total
            used, uses_of_used = _thinned(uses, random)
            self._reach.hold(sites, used, rules, uses_of_used, held)
            self.uses[sites] += uses
            if sees_all and not self._reach.is_quick:
                self._core[tier] = sites[_core_sites(uses, values, self._clusters[tier], random)]
            budget.spend(4e-4 + self._reach.effort(len(sites) + len(used), len(multiplier), fills))

        each = np.maximum(multiplier, 0) * relaxation.heaviest
        of_outliers, dropped = _top(
            each, relaxation.count, self._outliers, 3 * smoothing * each.max()
        )
        subgradient = relaxation.seats - dropped * relaxation.heaviest * (multiplier > 0)
        subgradient[order] -= held
        dual = float(relaxation.seats @ multiplier) - of_outliers - best
        return dual / scale, subgradient / (relaxation.seats + _TINY)

    def _choose(
        self, tier: int, sites: Ints, values: Floats, temperature: float
    ) -> tuple[float, Floats]:
        """The most that this tier's clusters can hold, and a softened choice of their sites."""
        clusters, must_open = int(self._clusters[tier]), self._must_open[tier]
        worth_opening = np.isfinite(values) if must_open else values > 0
        forced = self._forced[sites] * worth_opening
        copies = (self._copies[sites] - forced) * worth_opening
        if must_open and copies.sum() + forced.sum() < clusters:
            return -np.inf, np.zeros(len(sites))
        values = np.where(worth_opening, values, 0)
        free = clusters - int(forced.sum() if must_open else self._forced.sum())
        total, uses = _top(values, copies, free, temperature)
        return total + float(forced @ values), uses + forced


def _top(
    values: Floats, copies: np.ndarray, count: int, temperature: float
) -> tuple[float, Floats]:
    """The sum of the `count` largest values, and a choice of them that changes smoothly."""
    if count <= 0 or copies.sum() <= count:
        chosen = copies * float(count > 0)
        return float(chosen @ values), chosen
    useful = np.flatnonzero(copies)
    if len(useful) > count:
        useful = useful[np.argpartition(-values[useful], count)[:count]]
    order = useful[np.argsort(-values[useful])]
    before = np.cumsum(copies[order]) - copies[order]
    taken = np.clip(count - before, 0, copies[order])
    level = values[order[np.flatnonzero(taken)[-1]]]
    odds = np.exp(np.clip((values - level) / (temperature + _TINY), -40, 40))
    for _ in range(8):
        chosen = copies * odds / (1 + odds)
        odds *= count / chosen.sum()
    return float(taken @ values[order]), chosen * (count / chosen.sum())


def _thinned(uses: Floats, random: np.random.Generator) -> tuple[Ints, Floats]:
    """Fewer sites with the same uses on average: the little-used ones are sampled."""
    least = min(uses.sum() / tuning.core_sites, tuning.coarsest_use)
    used = np.flatnonzero(uses > least * random.random(len(uses)))
    return used, np.maximum(uses[used], least)


def _core_sites(uses: Floats, values: Floats, clusters: int, random: np.random.Generator) -> Ints:
    """The best sites, and some of every rank: multipliers soar where no core site reaches."""
    count = max(tuning.core_sites, 8 * clusters)
    if len(uses) <= count:
        return np.arange(len(uses))
    edges = np.geomspace(count, count + len(uses), count + 1) - count
    ranks = np.minimum(ints(edges[:-1] + np.diff(edges) * random.random(count)), len(uses) - 1)
    return np.unique(np.lexsort((-values, -uses))[np.append(ranks, np.arange(2 * clusters))])
