"""The default method: lower the radius and raise the bound until they meet."""

from dataclasses import dataclass

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Clock
from ksupplier._methods.start import first_findings
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._portfolio.selection import settle_if_tiny, start_searches
from ksupplier._portfolio.workers import Workers, stored
from ksupplier._tuning import Construction as tuning


@dataclass
class Auto:
    """`run` works in one thread while another reads `layout` and `bound`."""

    instance: Instance
    gap: float
    seed: int
    time_limit: float
    workers: Workers
    clock: Clock
    start: Layout | Ints | None = None
    guarantee: int | None = None

    def __post_init__(self) -> None:
        self._whole = Portfolio(self.instance, self.gap, self.workers, self.clock)
        if isinstance(self.start, Layout):
            self._whole.take(self.start)

    @property
    def layout(self) -> Layout | None:
        return self._whole.layout

    @property
    def bound(self) -> float:
        return self._whole.bound

    def run(self) -> None:
        self._begin(self._whole, None if isinstance(self.start, Layout) else self.start)
        while not self._whole.is_finished and self._whole.advance():
            pass

    def _begin(self, portfolio: Portfolio, sites: Ints | None = None) -> None:
        """Find a first plan, and start the searches unless that was all it took."""
        portfolio.instance = stored(portfolio.instance, self.clock, tuning.storing_seconds)
        for finding in first_findings(portfolio.instance, portfolio.incumbent, self.clock, sites):
            portfolio.take(finding)
        if not portfolio.is_finished:
            portfolio.instance = stored(portfolio.instance, self.clock)
            settle_if_tiny(portfolio, self.seed)
        if not portfolio.is_finished:
            start_searches(portfolio, self.seed)
