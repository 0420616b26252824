"""The best plan and the best bound, which all searches share."""

import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

from ksupplier._base.arrays import Flags, Floats, Ints, just_below
from ksupplier._model.objective import SUM_ROUNDING, UNSERVED, Score, is_better
from ksupplier._partition import Layout
from ksupplier._search.stage import Stage

PROOF_ROUNDING = 1e-9
NO_PLAN = Score(math.inf, math.inf, math.inf, math.inf)

Finding = Layout | float | None
"""A legal layout, a proved lower bound, or nothing."""


class Guide(NamedTuple):
    """What the Lagrangian relaxation of a sum knows about good plans."""

    multipliers: Floats
    openness: Floats
    """For each column, about how far it is open in the linear relaxation."""
    reduced_costs: Floats
    may_open: Flags
    """No plan that is better than the incumbent opens any other column."""

    @property
    def n_open(self) -> int:
        """The columns that the relaxation opens, rounded up unless it opens barely more."""
        return round(float(self.openness.sum()) + 0.4)


@dataclass
class Incumbent:
    """Its value and its bound are on the stage's goal. A step gets a copy of its own."""

    stage: Stage
    gap: float = 0.0
    bound: float = 0.0
    score: Score = NO_PLAN
    sites: Ints | None = None
    layout: Layout | None = None
    guide: Guide | None = None
    has_no_ties: bool = False
    """Whether it is known that no plan is better by any of the goals."""

    def __getstate__(self) -> dict:
        return vars(self) | {"stage": None}  # Another machine has a stage of its own.

    def take(self, finding: Finding) -> bool:
        """Note a finding. True if it is a better plan."""
        if isinstance(finding, Layout):
            is_new = finding is not self.layout
            return is_new and self._keep(finding, finding.score(self.stage.instance))
        self.bound = max(self.bound, finding or 0.0)
        return False

    def adopt(self, other: "Incumbent") -> bool:
        """Note all that a copy has found. True if it has a better plan."""
        self.take(other.bound)
        self.guide = other.guide or self.guide
        self.has_no_ties |= other.has_no_ties
        return other.layout is not None and self._keep(other.layout, other.score)

    def _keep(self, layout: Layout, score: Score) -> bool:
        if self.score != NO_PLAN and not is_better(self.stage.goals, score, self.score):
            return False
        self.layout, self.sites, self.score = layout, layout.sites, score
        return True

    @property
    def value(self) -> float:
        return self.stage.goal.value(self.score)

    @property
    def radius(self) -> float:
        return self.score.radius

    @property
    def ceiling(self) -> float:
        """No plan has a larger value."""
        return self.stage.instance.ceiling if self.stage.goal.radius else sys.float_info.max

    @property
    def precision(self) -> float:
        """A bound that is within this part of the value proves it."""
        if self.stage.goal.radius:
            return 0.0
        if self.stage.goal != UNSERVED or not 0 < self.value < math.inf:
            return PROOF_ROUNDING
        # What is reported is the rest, which may be far smaller.
        served = self.stage.all_importance - self.value
        return max(PROOF_ROUNDING * min(1, served / self.value), SUM_ROUNDING)

    @property
    def cutoff(self) -> float:
        """A bound that reaches this ends the stage."""
        return self.value * (1 - self.precision)

    @property
    def is_infeasible(self) -> bool:
        return self.sites is None and self.bound > self.ceiling

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.cutoff or self.bound > self.ceiling

    @property
    def is_settled(self) -> bool:
        """Proved, or as close to its bound as was asked for."""
        if self.is_proved or self.score == NO_PLAN or not self.gap:
            return self.is_proved
        smaller, larger = sorted(self.as_stated)
        return math.isinf(self.gap) or larger <= (1 + self.gap) * smaller

    @property
    def as_stated(self) -> tuple[float, float]:
        """The value and the bound as an objective states them. They are equal once proved."""
        value, cutoff = self.value, self.cutoff
        bound = value if cutoff <= self.bound <= 2 * value - cutoff else self.bound
        if self.stage.goal != UNSERVED:
            return value, bound
        total, rounding = self.stage.all_importance, SUM_ROUNDING * value
        if self.precision == SUM_ROUNDING and self.stage.least_importance <= rounding:
            bound -= rounding  # So little is covered that a client who could hide in it matters.
        return max(0.0, total - value), max(0.0, total - bound)

    @property
    def better(self) -> float:
        """The largest value that would be an improvement."""
        return min(just_below(self.value), self.ceiling)

    @property
    def to_refute(self) -> float:
        """Proving that no plan is within this value ends the search."""
        if math.isinf(self.value):
            return self.ceiling
        return min(self.better, self.value / (1 + self.gap))

    @property
    def spread(self) -> float:
        return min(self.value, self.ceiling) - self.bound

    def probe(self, fraction: float, top: float = math.inf) -> float:
        """The value that is this fraction of the way from the bound to `top` or `to_refute`."""
        top = min(top, self.to_refute)
        if fraction >= 1 or top > 1e300:
            return top
        return min(top, self.bound + fraction * (top - self.bound))

    def aim_below(self, radius: float) -> None:
        """Let the searches work as if a plan of this radius were known."""
        self.score = self.score._replace(radius=radius)
