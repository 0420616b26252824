"""Look for prices that refute one radius: raise those of clients that the dear clusters shun."""

from dataclasses import dataclass

import numpy as np

from ksupplier._arrays import Floats, Ints, first_of
from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._search.pricing.dearest import Offer, dearest_clusters
from ksupplier._search.pricing.market import Grid, Market

_ROUNDS_PER_FULL_PASS = 10
_MOST_ACTIVE_SITES = 400
_ROUNDING = 1e-7
import os

_SOFT = float(os.environ.get("SOFT", 1))
_RATE = float(os.environ.get("RATE", 3))
_MOM = float(os.environ.get("MOM", 0.8))


@dataclass
class Prices:
    """A price is a bid less a rebate. Rebates matter where clusters compete for clients."""

    bid: Floats
    rebate: Floats
    momentum: Floats

    @classmethod
    def flat(cls, market: Market, has_floors: bool) -> "Prices":
        ones = np.ones(len(market.weight))
        return cls(ones, ones * 0.3 * has_floors, ones * 0)

    def move(self, shortage: Floats, rate: float, weight: Floats) -> None:
        self.momentum = _MOM * self.momentum + (1 - _MOM) * np.clip(shortage, -1, 1)
        factor = np.exp(rate * self.momentum)
        self.bid, self.rebate = self.bid * factor, self.rebate / factor
        scale = weight @ (self.bid + self.rebate) / weight.sum()
        self.bid = np.maximum(self.bid / scale, 1e-3)
        self.rebate = np.where(self.rebate > 0, np.maximum(self.rebate / scale, 1e-3), 0)


class Auction:
    def __init__(self, instance: Instance, cells: Grid, market: Market, radius: float) -> None:
        self._market, self._outliers = market, instance.outliers
        self._reach, self._usable = cells.reach(radius)
        n_cells = len(self._reach)
        self._copies = np.minimum(np.bincount(cells.site_cell) * instance.copies, instance.k)
        self._clusters = np.bincount(instance.tier)
        self._must_open = instance.must_open[first_of(instance.tier)]
        # With several tiers it is open which one has a required site, so none is made to.
        forced = cells.site_cell[instance.required] if len(self._clusters) == 1 else []
        self._forced = np.bincount(forced, minlength=n_cells)
        self._active = [self._usable for _ in self._clusters]
        self._cost = 1e-9 * (
            1
            + 20
            * self._reach[::16].mean()
            * (10 if market.colours[:, 2].any() or market.colours[:, 3].min() < 1 else 0.2)
        )
        self.radius, self.rounds, self.surplus = radius, 0, -np.inf

    def refutes(self, prices: Prices, softness: float, budget: Budget) -> bool:
        """One round. Only a round that looks at every site can prove anything."""
        market, price = self._market, prices.bid - prices.rebate
        order = np.argsort(-price, kind="stable")
        offer = Offer(
            market.cell[order].astype(np.uint32),
            market.colour[order],
            market.weight[order],
            price[order],
        )
        is_full = self.rounds % _ROUNDS_PER_FULL_PASS == 0
        self.rounds += 1
        scale = float(market.seats @ np.abs(price)) + 1e-300
        temperature = softness * _SOFT * scale / self._clusters.sum()

        dearest, held = 0.0, np.zeros(len(price))
        for tier in range(len(self._clusters)):
            sites = self._usable if is_full else self._active[tier]
            rules = self._reach, offer, market.sizes[tier], market.colours
            values = dearest_clusters(sites, *rules, np.zeros(len(sites)), held)
            total, uses = self._choose(tier, sites, values, temperature)
            dearest += total
            used = np.flatnonzero(uses > 1e-3 * uses.max(initial=0))
            used = used[np.argsort(-uses[used], kind="stable")[:_MOST_ACTIVE_SITES]]
            dearest_clusters(
                sites[used],
                *rules,
                uses[used] * (uses.sum() / uses[used].sum() if len(used) else 1),
                held,
            )
            if is_full:
                self._active[tier] = np.sort(
                    sites[np.argsort(-uses, kind="stable")[:_MOST_ACTIVE_SITES]]
                )
            budget.spend(4e-4 + (len(sites) + len(used)) * len(price) * self._cost)

        each = np.maximum(price, 0) * market.heaviest
        relief, dropped = _top(
            each, market.count, self._outliers, 10 * softness * each.max(initial=0) / 3
        )
        surplus = (market.seats @ price - relief - dearest) / scale
        if is_full:
            self.surplus = max(self.surplus, surplus)
            if surplus > _ROUNDING:
                return True
        shortage = market.seats - dropped * market.heaviest * (price > 0)
        shortage[order] -= held
        prices.move(
            shortage / np.maximum(market.seats, 1e-300), _RATE * softness, market.seats + 1e-300
        )
        return False

    def _choose(
        self, tier: int, sites: Ints, values: Floats, temperature: float
    ) -> tuple[float, Floats]:
        """The most that this tier's clusters can hold, and a softened choice of their sites."""
        forced, clusters = self._forced[sites], int(self._clusters[tier])
        if not self._must_open[tier]:
            values = np.maximum(values, 0)
        is_legal = np.isfinite(values)
        forced = forced * is_legal
        copies = (self._copies[sites] - forced) * (
            is_legal & ((values > 0) | self._must_open[tier])
        )
        free = clusters - int(self._forced.sum())
        if self._must_open[tier] and copies.sum() + forced.sum() < clusters:
            return -np.inf, np.zeros(len(sites))
        values = np.where(is_legal, values, 0)
        total, uses = _top(values, copies, free, temperature)
        return total + forced @ values, (uses + forced) * ((values > 0) | self._must_open[tier])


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
    odds = np.exp(np.clip((values - level) / (temperature + 1e-300), -40, 40))
    for _ in range(8):
        chosen = copies * odds / (1 + odds)
        odds *= count / chosen.sum()
    return float(taken @ values[order]), chosen * (count / chosen.sum())
