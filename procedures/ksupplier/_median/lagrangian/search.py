"""Ascent at the root, and then best-first branch and bound on which sites are open.

Without rules that tie the clients together, a choice of sites settles the plan, so this ends with
the optimum. With such rules it stops at the root.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ksupplier._base.arrays import Floats
from ksupplier._median.lagrangian.merged import merged_bounds
from ksupplier._median.lagrangian.relaxation import blank_answer, first_ascent, relaxation_of
from ksupplier._median.lagrangian.subproblem import CLOSED, FREE, OPEN, Relaxation, Status
from ksupplier._median.lagrangian.volume import Ascent, ascend
from ksupplier._median.nearest import is_best_on_its_sites, nearest_plan
from ksupplier._median.search import Search
from ksupplier._median.stage import Guide, Stage, common_unit, rounded_up
from ksupplier._tuning import LagrangianSum as tuning
from ksupplier._tuning import Volume


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    status: Status = field(compare=False)
    multipliers: Floats = field(compare=False)


class LagrangianBound(Search):
    @classmethod
    def shares(cls, stage: Stage) -> tuple[float, ...]:
        return (1,)

    def work(self) -> Iterator[float]:
        stage, arcs = self.stage, self.stage.arcs
        yield arcs.size * tuning.effort_per_filtered
        self._answer, self._unit, self._worst = blank_answer(stage), _unit(stage), _worst(stage)
        self._status = np.where(arcs.is_required, OPEN, FREE).astype(np.int8)
        self._root, self._root_bound = first_ascent(stage), 0.0
        yield from self._ascend_at_the_root()
        if arcs.is_merged:
            yield from merged_bounds(self, self._root.multipliers)
        elif is_best_on_its_sites(self.instance, stage.goals[0]) and not self._is_left_to_covering:
            yield from self._branch_and_bound()

    @property
    def _is_left_to_covering(self) -> bool:
        """The searches for the longest trip decide a number of sites much faster."""
        return self.stage.counts_sites and math.isinf(self.instance.most_unserved)

    @property
    def _target(self) -> float:
        """A relaxed bound that reaches this leaves no room for a better plan."""
        value = self.incumbent.value
        if math.isinf(value):
            return self._worst
        is_coarse = self._unit > 1e-9 * value
        return value - self._unit * 0.999 + 1e-12 * value if is_coarse else self.incumbent.cutoff

    def _prove(self, bound: float) -> None:
        """For the plans that are better than the incumbent."""
        if not self.stage.arcs.is_merged:
            value = self.incumbent.value
            self.incumbent.prove(value if bound >= self._target else rounded_up(bound, self._unit))

    def _ascend_at_the_root(self) -> Iterator[float]:
        root, highest, size = self._root, np.zeros(len(self._root.scales)), 0
        for count in itertools.count():
            is_tight = np.mean(root.multipliers >= highest) > tuning.share_capped
            n_left = int(np.count_nonzero(self._status != CLOSED))
            if is_tight or count in tuning.rebuilds or n_left < size / 2:
                yield self.stage.arcs.size * tuning.effort_per_filtered
                highest, size = self._highest(tuning.root_headroom), n_left
                problem = relaxation_of(self.stage, self._status, highest)
                # Only a limit that leaves pairs out is worth raising.
                highest = np.where(problem.highest == highest, highest, np.inf)
            effort = self._effort(problem, self._status)
            iterations = int(np.clip(tuning.piece / effort, *tuning.iterations_at_once))
            yield iterations * effort
            bound, _ = self._ascend(problem, self._status, root, iterations, tuning.root)
            self._root_bound = max(self._root_bound, bound)
            self._prove(bound)
            if bound >= self._target:
                return
            opening, _ = self._penalties(root.worth, self._status)
            self.incumbent.guide = Guide(root.multipliers.copy(), root.openness.copy(), opening)
            if not self.stage.arcs.is_merged and problem.copies == 1:
                self._fix(self._status, root.worth, bound)
            if root.step[0] < tuning.root.least_step and not is_tight:
                return

    def _branch_and_bound(self) -> Iterator[float]:
        yield self.stage.arcs.size * tuning.effort_per_filtered
        problem = relaxation_of(self.stage, self._status, self._highest(tuning.tree_headroom))
        numbers, most = itertools.count(), tuning.most_kept_multipliers // len(problem.need)
        waiting = [_Node(self._root_bound, 0, self._status, self._root.multipliers)]
        stack: list[_Node] = []  # Depth-first search takes over when memory is short.
        while waiting or stack:
            node = stack.pop() if stack else heapq.heappop(waiting)
            if node.bound < self._target:
                children, effort = self._expand(problem, node)
                for child in children:
                    child.number = -next(numbers)
                    stack.append(child) if len(waiting) >= most else heapq.heappush(waiting, child)
                self._prove(min([math.inf, *(other.bound for other in waiting[:1] + stack)]))
                yield effort
        self._prove(math.inf)

    def _expand(self, problem: Relaxation, node: _Node) -> tuple[list[_Node], float]:
        status = node.status.copy()
        ascent = Ascent.starting(node.multipliers, self._root.scales, len(status), tuning.node_step)
        bound, count = self._ascend(problem, status, ascent, tuning.node_iterations, tuning.node)
        effort = tuning.effort_per_node + count * self._effort(problem, status)
        if bound >= self._target:
            return [], effort
        self._fix(status, ascent.worth, bound)
        if np.count_nonzero(status == OPEN) >= self.stage.most_open:
            status[status == FREE] = CLOSED
        doubt = np.where(status == FREE, np.minimum(ascent.openness, 1 - ascent.openness), -1)
        if doubt.max() < tuning.whole_enough:
            self._try((status == OPEN) | ((status == FREE) & (ascent.openness > 0.5)))
            effort += tuning.effort_per_node + self.instance.distances.nearest_seconds(
                self.stage.most_open
            )
        if not np.any(status == FREE):
            return [], effort
        column = int((doubt + 1e-3 * ascent.openness * (status == FREE)).argmax())
        children = [
            _Node(max(bound, node.bound), 0, status.copy(), ascent.multipliers) for _ in "01"
        ]
        children[0].status[column], children[1].status[column] = CLOSED, OPEN
        return children, effort

    def _try(self, is_open: np.ndarray) -> None:
        if np.count_nonzero(is_open) <= self.stage.most_open:
            sites = self.stage.arcs.sites[is_open]
            self.incumbent.offer(nearest_plan(self.instance, self.stage.goals[0], sites))

    def _ascend(
        self, problem: Relaxation, status: Status, ascent: Ascent, iterations: int, volume: Volume
    ) -> tuple[float, int]:
        return ascend(problem, status, ascent, self._answer, self._target, iterations, volume)

    def _fix(self, status: Status, worth: Floats, bound: float) -> None:
        """Settle the sites whose other state would lift the bound past the target."""
        opening, closing = self._penalties(worth, status)
        is_free, room = status == FREE, (self._target - bound) * (1 + 1e-9)
        status[is_free & (opening >= room)] = CLOSED
        status[is_free & (closing >= room)] = OPEN

    def _penalties(self, worth: Floats, status: Status) -> tuple[Floats, Floats]:
        """What the bound gains at least if each column is made to open, and to close."""
        falling, n_open = -np.sort(-worth[status == FREE]), int(np.sum(status == OPEN))
        most = self.stage.most_open - n_open
        fewest = max(0, int(self.instance.must_open.sum()) - n_open)
        count = int(np.clip(np.count_nonzero(falling > 0), fewest, most))
        last, first_left = np.r_[np.inf, falling, [-np.inf] * (count + 1)][count : count + 2]
        displaced = last if count == most else min(last, 0.0)
        replacement = first_left if count == fewest else max(first_left, 0.0)
        with np.errstate(invalid="ignore"):
            return np.fmax(displaced - worth, 0), np.fmax(worth - replacement, 0)

    def _highest(self, headroom: float) -> Floats:
        return headroom * np.maximum(self._root.multipliers, self._root.scales / 2)

    def _effort(self, problem: Relaxation, status: Status) -> float:
        """Of one iteration."""
        entries = np.diff(problem.starts)[status != CLOSED].sum()
        per_entry = tuning.effort_per_entry * (tuning.with_rules if problem.least.shape[1] else 1)
        return float(
            entries * per_entry + (len(problem.need) + len(status)) * tuning.effort_per_line
        )


def _unit(stage: Stage) -> float:
    """Every value of the relaxed problem is a multiple of it."""
    arcs, costs = stage.arcs, [stage.unserved_cost, stage.opening_cost]
    if stage.goal.travel:
        some = slice(None, None, 1 + arcs.size // 1000)
        for part in some, slice(None):
            trips = arcs.columns.lengths[part] * stage.cost_per_length[arcs.columns.members[part]]
            beyond = stage.cost_per_length * np.where(np.isinf(arcs.horizon), 0, arcs.horizon)
            if not (unit := common_unit(trips, beyond, *costs)):
                break
        return unit
    return common_unit(*costs)


def _worst(stage: Stage) -> float:
    """A bound above this proves that there is no plan."""
    instance, arcs = stage.instance, stage.arcs
    if stage.goal.travel and not arcs.is_complete:
        return math.inf
    travel = float(arcs.columns.lengths.max(initial=0)) * float(
        stage.cost_per_length @ arcs.rows.need
    )
    unserved = min(float(stage.unserved_cost.sum()), instance.most_unserved)
    opening = float(stage.opening_cost.max()) * stage.most_open
    return (travel + unserved + opening) * (1 + 1e-9) + 1e-300
