"""The default method: lower the radius and raise the bound until they meet."""

from dataclasses import dataclass

from ksupplier._arrays import Ints
from ksupplier._clock import Clock
from ksupplier._instance import Instance
from ksupplier._partition import Layout
from ksupplier._search.crew import Crew, stored
from ksupplier._search.schedule import Search
from ksupplier._search.start import first_findings
from ksupplier._search.team import settle_if_tiny, staff

_SECONDS_BEFORE_FIRST_PLAN = 0.1


@dataclass
class Auto:
    """`run` works in one thread while another reads `layout` and `bound`."""

    instance: Instance
    gap: float
    seed: int
    time_limit: float
    crew: Crew
    clock: Clock
    start: Layout | Ints | None = None
    guarantee: int | None = None

    def __post_init__(self) -> None:
        self._whole = Search(self.instance, self.gap, self.crew, self.clock)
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

    def _begin(self, search: Search, sites: Ints | None = None) -> None:
        """Find a first plan, and start the lanes unless that was all it took."""
        search.instance = stored(search.instance, self.clock, _SECONDS_BEFORE_FIRST_PLAN)
        for finding in first_findings(search.instance, search.standing, self.clock, sites):
            search.take(finding)
        if not search.is_finished:
            search.instance = stored(search.instance, self.clock)
            settle_if_tiny(search, self.seed, self.clock)
        if not search.is_finished:
            staff(search, self.crew, self.seed)
