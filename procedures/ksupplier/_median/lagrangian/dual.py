"""What the root and the tree share: ascents, their target, and fixing sites by reduced cost."""

import math

import numpy as np

from ksupplier._base.arrays import Floats
from ksupplier._median.lagrangian.relaxation import blank_answer, cluster_rules, value_unit
from ksupplier._median.lagrangian.subproblem import CLOSED, FREE, OPEN, Relaxation, Status
from ksupplier._median.lagrangian.volume import Ascent, ascend
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage, rounded_up
from ksupplier._tuning import LagrangianSum as tuning
from ksupplier._tuning import Volume


class Dual:
    def __init__(self, search: Resumable) -> None:
        self.search, self.stage = search, search.stage
        self._answer, self._rules = blank_answer(self.stage), cluster_rules(self.stage)
        self._unit, self._worst = value_unit(self.stage), _worst(self.stage)

    @property
    def target(self) -> float:
        """A bound that reaches this leaves no room for a better plan."""
        incumbent = self.search.incumbent
        if math.isinf(incumbent.value):
            return self._worst
        # A plan with a trip beyond the horizon can have a value that is no multiple of the unit.
        multiple = rounded_up(incumbent.value * (1 - 1e-12), self._unit)
        return min(incumbent.cutoff, multiple * (1 + 2e-12) - 0.999 * self._unit)

    def prove(self, bound: float) -> None:
        """A bound on the plans that are better than the incumbent."""
        incumbent = self.search.incumbent
        if not self.stage.arcs.is_merged:
            is_final = bound >= self.target
            incumbent.take(incumbent.value if is_final else rounded_up(bound, self._unit))

    def ascend(
        self, problem: Relaxation, status: Status, ascent: Ascent, iterations: int, volume: Volume
    ) -> tuple[float, float]:
        """The best bound of at most so many iterations, and their effort."""
        bound, count = ascend(
            problem, self._rules, status, ascent, self._answer, self.target, iterations, volume
        )
        return bound, count * self.effort(problem, status)

    def effort(self, problem: Relaxation, status: Status) -> float:
        """Of one iteration."""
        entries = np.diff(problem.starts)[status != CLOSED].sum()
        per_entry = tuning.effort_per_entry * (tuning.with_rules if self._rules else 1)
        lines = len(problem.need) + len(status) / 4
        return float(entries * per_entry + lines * tuning.effort_per_line)

    def fix(self, status: Status, worth: Floats, bound: float) -> None:
        """Settle the sites whose other state would lift the bound past the target."""
        opening, closing = self.penalties(worth, status)
        is_free, room = status == FREE, (self.target - bound) * (1 + 1e-9)
        status[is_free & (opening >= room)] = CLOSED
        status[is_free & (closing >= room)] = OPEN

    def penalties(self, worth: Floats, status: Status) -> tuple[Floats, Floats]:
        """What the bound gains at least if each column is made to open, and to close."""
        falling, n_open = -np.sort(-worth[status == FREE]), int(np.sum(status == OPEN))
        most = self.stage.most_open - n_open
        fewest = max(0, int(self.stage.instance.must_open.sum()) - n_open)
        count = max(0, min(max(int(np.sum(falling > 0)), fewest), most, len(falling)))
        last = falling[count - 1] if count else np.inf
        first_left = falling[count] if count < len(falling) else -np.inf
        displaced = last if count == most else min(last, 0.0)
        replacement = first_left if count == fewest else max(first_left, 0.0)
        with np.errstate(invalid="ignore"):
            return np.fmax(displaced - worth, 0), np.fmax(worth - replacement, 0)


def _worst(stage: Stage) -> float:
    """A bound above this proves that there is no plan."""
    instance, arcs = stage.instance, stage.arcs
    if stage.goal.travel and not arcs.is_complete:
        return math.inf
    longest = float(arcs.columns.lengths.max(initial=0))
    travel = longest * float(stage.cost_per_length @ arcs.rows.need)
    unserved = min(float(stage.unserved_cost.sum()), instance.most_unserved)
    opening = float(stage.opening_cost.max()) * stage.most_open
    return (travel + unserved + opening) * (1 + 1e-9) + 1e-300
