"""Climb from radius to radius, carrying the prices along."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._arrays import just_above
from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._search.lane import Finding, Lane, Standing
from ksupplier._search.pricing.auction import ROUNDS_PER_PASS, Auction, Prices
from ksupplier._search.pricing.market import grid, markets, outposts

_FIRST_SOFTNESS, _LAST_SOFTNESS = 0.02, 0.002
_PATIENCE = 1.5
"""Rounds without progress before a radius is given up, times the softness."""


class Pricing(Lane):
    longest_step = 0.8

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._prices: dict[int, Prices] = {}
        self._turn = 0
        self._fraction, self._softness = 0.4, _FIRST_SOFTNESS
        self._radius = math.inf
        self._idle_rounds, self._surplus = 0, -math.inf

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        cells, choices = grid(instance, budget.clock), markets(instance, budget.clock)
        while budget.effort > 0 and not standing.is_settled and not self.is_done:
            if not standing.bound <= self._radius <= standing.to_refute:
                nearly_closed = standing.bound > standing.to_refute * 0.998
                self._radius = standing.probe(1 if nearly_closed else self._fraction)
                self._idle_rounds, self._surplus = 0, -math.inf
            turn = self._turn % len(choices)
            prices = self._prices.setdefault(turn, Prices.flat(choices[turn], instance.has_floors))
            auction = Auction(instance, cells, choices[turn], self._radius)
            budget.spend(cells.floor.size * 2e-9)
            while budget.effort > 0 or auction.rounds % ROUNDS_PER_PASS:
                if auction.refutes(prices, self._softness, budget, self.random):
                    above = cells.floor.min(
                        where=cells.floor > np.float64(self._radius), initial=np.inf
                    )
                    yield max(float(above), just_above(self._radius))
                    self._fraction = min(0.5, self._fraction * 1.3)
                    break
                self._idle_rounds += 1
                if auction.surplus > self._surplus * 0.85:
                    self._idle_rounds, self._surplus = 0, auction.surplus
                if self._idle_rounds > _PATIENCE / self._softness:
                    self._give_up(len(choices))
                    break

    def _give_up(self, n_markets: int) -> None:
        self._radius = math.inf
        self._turn += 1
        if self._turn % n_markets == 0:
            self.is_done = self._softness == _LAST_SOFTNESS and self._fraction < 0.01
            self._fraction /= 2.5
            self._softness = max(_LAST_SOFTNESS, self._softness * 0.65)


class OutpostPricing(Pricing):
    """Prices on a sample of clients: blind to capacities, but it loses less to the cells."""

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        # Setting it up takes seconds, which a search that ends soon should not pay.
        if budget.effort >= self.longest_step:
            yield from super().step(outposts(instance), standing, budget)
