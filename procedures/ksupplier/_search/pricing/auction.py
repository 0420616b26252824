"""Look for prices that refute one radius: raise those of clients that the dear clusters shun."""

from dataclasses import dataclass

import numpy as np

from ksupplier._arrays import Floats, Ints, first_of, ints
from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._search.pricing.dearest import Offer, Stalls, dearest_clusters
from ksupplier._search.pricing.market import Grid, Market

ROUNDS_PER_PASS = 10
"""Only the first round of a pass looks at every site, so only that one can prove anything."""

_WATCHED_SITES = 400
_RATE, _MOMENTUM, _NOISE_MEMORY = 7.0, 0.88, 0.97
_LEAST_PRICE = 1e-3
_NUDGE = 0.06
_ROUNDING, _TINY = 1e-7, 1e-300


@dataclass
class Prices:
    """A price is a bid less a rebate. Rebates matter where clusters compete for clients."""

    bid: Floats
    rebate: Floats
    momentum: Floats
    noise: Floats

    @classmethod
    def flat(cls, market: Market, has_floors: bool) -> "Prices":
        ones = np.ones(len(market.weight))
        return cls(ones, ones * 0.3 * has_floors, ones * 0, ones * 0)

    def move(self, shortage: Floats, rate: float, seats: Floats) -> None:
        self.momentum += (1 - _MOMENTUM) * (shortage - self.momentum)
        self.noise += (1 - _NOISE_MEMORY) * ((shortage - self.momentum) ** 2 - self.noise)
        # An item whose service swings from round to round takes shorter steps.
        factor = np.exp(rate * self.momentum / np.sqrt(0.5 + 1.5 * self.noise))
        bid, rebate = self.bid * factor, self.rebate / factor
        mean = np.average(bid + rebate, weights=seats)
        self.bid = np.maximum(bid / mean, _LEAST_PRICE)
        self.rebate = np.where(rebate > 0, np.maximum(rebate / mean, _LEAST_PRICE), 0)


class Auction:
    """Mirror ascent on the Lagrangian dual, with the choice of sites softened so that it is smooth.

    `surplus` is by how much the best prices so far exceed what k clusters can hold.
    """

    def __init__(self, instance: Instance, cells: Grid, market: Market, radius: float) -> None:
        self._market, self._outliers = market, instance.outliers
        reach, self._usable = cells.reach(radius)
        self._copies = np.minimum(np.bincount(cells.site_cell) * instance.copies, instance.k)
        self._clusters = np.bincount(instance.tier)
        self._must_open = instance.must_open[first_of(instance.tier)]
        # With several tiers it is open which one has a required site, so none is made to.
        forced = cells.site_cell[instance.required] if len(self._clusters) == 1 else ints([])
        self._forced = np.bincount(forced, minlength=len(reach))
        self._watched = [self._usable for _ in self._clusters]
        self._has_shares = bool(instance.groups.has_share.any())
        self._stalls = [
            Stalls(reach, *sizes, self._has_shares, np.zeros(len(reach))) for sizes in market.sizes
        ]
        self._density = reach[::16].mean()
        self.rounds, self.surplus = 0, -np.inf

    def refutes(
        self, prices: Prices, softness: float, budget: Budget, random: np.random.Generator
    ) -> bool:
        """Test the prices, and move them if they fail."""
        sees_all = self.rounds % ROUNDS_PER_PASS == 0
        self.rounds += 1
        price, nudge = prices.bid - prices.rebate, float(np.exp(random.normal(0, _NUDGE)))
        surplus, shortage = self._trade(price, softness, sees_all, nudge, budget, random)
        if sees_all and surplus > _ROUNDING and self._has_shares:
            surplus, shortage = self._trade(price, softness, True, 0.0, budget, random)
        if sees_all:
            self.surplus = max(self.surplus, surplus)
            if surplus > _ROUNDING:
                return True
        prices.move(shortage, _RATE * softness, self._market.seats + _TINY)
        return False

    def _trade(
        self,
        price: Floats,
        softness: float,
        sees_all: bool,
        nudge: float,
        budget: Budget,
        random: np.random.Generator,
    ) -> tuple[float, Floats]:
        """The relative surplus at these prices, and the part of each item that goes unserved."""
        market, order = self._market, np.argsort(-price)
        columns = market.colour[order], market.weight[order], price[order]
        offer = Offer(market.cell[order].astype(np.uint32), *columns)
        scale = float(market.seats @ np.abs(price)) + _TINY
        temperature = softness * scale / self._clusters.sum()
        fills = 1 if not self._has_shares else 3 if nudge else 16

        dearest, held = 0.0, np.zeros(len(price))
        for tier, stalls in enumerate(self._stalls):
            sites = self._usable if sees_all else self._watched[tier]
            rules = stalls, market.colours, offer
            values = dearest_clusters(sites, *rules, nudge, np.zeros(len(sites)), held)
            total, uses = self._choose(tier, sites, values, temperature)
            dearest += total
            used, uses_of_used = _thinned(uses, random)
            dearest_clusters(sites[used], *rules, 1.0, uses_of_used, held)
            if sees_all:
                self._watched[tier] = sites[_to_watch(uses, values, self._clusters[tier], random)]
            visits = (len(sites) + len(used)) * len(price)
            budget.spend(4e-4 + visits * (0.8 + 5 * fills * self._density) * 1e-9)

        each = np.maximum(price, 0) * market.heaviest
        relief, dropped = _top(each, market.count, self._outliers, 3 * softness * each.max())
        shortage = market.seats - dropped * market.heaviest * (price > 0)
        shortage[order] -= held
        surplus = float(market.seats @ price) - relief - dearest
        return surplus / scale, shortage / (market.seats + _TINY)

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
    order = np.argsort(-values)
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
    least = uses.sum() / _WATCHED_SITES
    used = np.flatnonzero(uses > least * random.random(len(uses)))
    return used, np.maximum(uses[used], least)


def _to_watch(uses: Floats, values: Floats, clusters: int, random: np.random.Generator) -> Ints:
    """The best sites, and some of every rank: prices soar where no watched site reaches."""
    count = max(_WATCHED_SITES, 8 * clusters)
    if len(uses) <= count:
        return np.arange(len(uses))
    edges = np.geomspace(count, count + len(uses), count + 1) - count
    ranks = np.minimum(ints(edges[:-1] + np.diff(edges) * random.random(count)), len(uses) - 1)
    return np.unique(np.lexsort((-values, -uses))[np.append(ranks, np.arange(2 * clusters))])
