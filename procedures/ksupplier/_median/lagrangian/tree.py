"""Best-first branch and bound on which sites are open.

It is for problems in which a choice of sites settles the plan, and there it ends with the optimum.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ksupplier._base.arrays import Flags, Floats
from ksupplier._median.lagrangian.dual import Dual
from ksupplier._median.lagrangian.subproblem import CLOSED, FREE, OPEN, Relaxation, Status
from ksupplier._median.lagrangian.volume import Ascent
from ksupplier._median.nearest import nearest_plan
from ksupplier._tuning import LagrangianSum as tuning


@dataclass(order=True)
class Node:
    bound: float
    status: Status = field(compare=False)
    multipliers: Floats = field(compare=False)


def branch_and_bound(
    dual: Dual, problem: Relaxation, root: Node, scales: Floats
) -> Iterator[float]:
    waiting, most = [root], tuning.most_kept_multipliers // len(scales)
    stack: list[Node] = []  # Depth-first search takes over when memory is short.
    while waiting or stack:
        node = stack.pop() if stack else heapq.heappop(waiting)
        if node.bound >= dual.target:
            continue
        children, effort = _expand(dual, problem, node, scales)
        for child in children:
            if len(waiting) < most:
                heapq.heappush(waiting, child)
            else:
                stack.append(child)
        dual.prove(
            min((other.bound for other in itertools.chain(waiting[:1], stack)), default=math.inf)
        )
        yield effort
    dual.prove(math.inf)


def _expand(
    dual: Dual, problem: Relaxation, node: Node, scales: Floats
) -> tuple[list[Node], float]:
    status, stage = node.status, dual.stage
    ascent = Ascent.starting(node.multipliers, scales, len(status), tuning.node.first_step)
    bound, effort = dual.ascend(problem, status, ascent, tuning.node_iterations, tuning.node)
    effort += tuning.effort_per_node
    if bound >= dual.target:
        return [], effort
    dual.fix(status, ascent.worth, bound)
    if np.count_nonzero(status == OPEN) >= stage.most_open:
        status[status == FREE] = CLOSED
    is_free, openness = status == FREE, ascent.openness
    doubt = np.where(is_free, np.minimum(openness, 1 - openness), -1)
    if doubt.max() < tuning.whole_enough:
        _offer(dual, (status == OPEN) | (is_free & (openness > 0.5)))
        effort += tuning.effort_per_node + stage.instance.distances.nearest_seconds(stage.most_open)
    if not is_free.any():
        return [], effort
    column = int((doubt + 1e-3 * openness * is_free).argmax())
    closed, opened = (
        Node(max(bound, node.bound), status.copy(), ascent.multipliers) for _ in range(2)
    )
    closed.status[column], opened.status[column] = CLOSED, OPEN
    return [closed, opened], effort


def _offer(dual: Dual, is_open: Flags) -> None:
    stage = dual.stage
    if np.count_nonzero(is_open) <= stage.most_open:
        layout = nearest_plan(stage.instance, stage.goals[0], stage.arcs.sites[is_open])
        dual.search.incumbent.take(layout)
