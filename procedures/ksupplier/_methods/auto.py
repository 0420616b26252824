"""The default method: lower the value and raise the bound until they meet."""

import math

from ksupplier._base.arrays import Ints
from ksupplier._methods.fewest_sites import count_down
from ksupplier._methods.first_plan import begin_a_sum
from ksupplier._methods.radius_bisection import bisect_the_radius
from ksupplier._methods.start import begin_a_radius
from ksupplier._methods.ties import break_ties
from ksupplier._partition import PARTITION_KEEPS
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._search.incumbent import Incumbent
from ksupplier._tuning import Ties as tuning


class Auto:
    """`run` works in one thread while another reads `best`."""

    guarantee: int | None = None
    keeps_its_sites = False
    """Whether the ties must leave the sites as the search chose them."""

    def __init__(self, portfolio: Portfolio, seconds: float, hint: Ints | None = None) -> None:
        """`seconds` is the time limit, and `hint` has sites that are worth a try."""
        self.portfolio, self._seconds, self._hint = portfolio, seconds, hint

    @property
    def best(self) -> Incumbent:
        return self.portfolio.best

    def run(self) -> None:
        portfolio = self.portfolio
        if not portfolio.stage.goal.radius:
            self._least_sum()
        elif portfolio.instance.has_only(PARTITION_KEEPS):
            begin_a_radius(portfolio, self._hint)
            portfolio.run()
        else:
            bisect_the_radius(portfolio, self._hint)

    def _least_sum(self) -> None:
        portfolio, clock, for_ties = self.portfolio, self.portfolio.clock, 0.0
        if not portfolio.stage.goal.travel and math.isfinite(self._seconds):
            for_ties = tuning.share_of_the_time * self._seconds

        def is_time_for_ties() -> bool:
            return portfolio.incumbent.layout is not None and clock.remaining < for_ties

        begin_a_sum(portfolio, self._hint)
        count_down(portfolio, clock.child(clock.remaining - for_ties))
        portfolio.run(is_time_for_ties)
        if math.isfinite(portfolio.incumbent.gap):
            break_ties(portfolio, first_goal=1)
