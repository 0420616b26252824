"""The ascent with no site decided yet.

Most sites are far from being chosen, so it works on a core of the columns and of their pairs. Now
and then all columns are priced. That gives the true bound, and shows which should join the core.
"""

from collections.abc import Generator

import numpy as np

from ksupplier._base.arrays import Flags, Floats
from ksupplier._median.lagrangian.dual import Dual
from ksupplier._median.lagrangian.relaxation import narrowed
from ksupplier._median.lagrangian.subproblem import CLOSED, FREE, OPEN, Relaxation, Status
from ksupplier._median.lagrangian.volume import Ascent
from ksupplier._median.stage import Guide
from ksupplier._tuning import LagrangianSum as tuning


def ascend_at_the_root(
    dual: Dual, whole: Relaxation, status: Status, ascent: Ascent
) -> Generator[float, None, float]:
    """Until it converges. `status` and `ascent` are changed in place. Returns the best bound."""
    arcs, best = dual.stage.arcs, 0.0
    is_small = len(arcs.rows) <= tuning.small_rows and not dual.stage.instance.is_coupled
    volume = tuning.small_root if is_small else tuning.root
    ascent.step[0] = volume.first_step
    in_core, core, is_stale = _first_core(dual, status), whole, True
    while True:
        core_status = np.where(in_core, status, CLOSED).astype(np.int8)
        if is_stale:
            yield (
                tuning.effort_per_node
                + arcs.columns.sizes[in_core].sum() * tuning.effort_per_filtered
            )
            core = narrowed(whole, in_core, headroom(ascent, tuning.root_headroom))
        effort = max(tuning.piece, tuning.core_per_pricing * dual.effort(whole, status))
        iterations = int(
            np.clip(effort / dual.effort(core, core_status), *tuning.iterations_at_once)
        )
        yield iterations * dual.effort(core, core_status)
        estimate, _ = dual.ascend(core, core_status, ascent, iterations, volume)

        priced = Ascent.starting(ascent.multipliers, ascent.scales, len(status), 0.0)
        bound, effort = dual.ascend(whole, status, priced, 1, volume)
        dual.prove(best := max(best, bound))
        if bound >= dual.target:
            return best
        reduced, _ = dual.penalties(priced.worth, status)
        if not arcs.is_merged and whole.copies == 1:
            dual.fix(status, priced.worth, bound)
        guide = Guide(priced.multipliers, ascent.openness.copy(), reduced, status != CLOSED)
        dual.search.incumbent.guide = guide
        yield effort + tuning.effort_per_node

        is_capped = (ascent.multipliers >= core.highest) & (core.highest < whole.highest)
        is_short = bool(np.any(~in_core & (status == FREE) & (reduced == 0)))
        is_stale = is_short or is_capped.mean() > tuning.share_capped
        if is_short and estimate - bound > tuning.core_error * (dual.target - bound):
            ascent.step[0] = max(ascent.step[0], tuning.step_after_pricing)
        elif ascent.step[0] < volume.least_step and is_capped.mean() <= tuning.share_capped:
            return best
        if is_stale or np.sum(in_core & (status == CLOSED)) > in_core.sum() / 2:
            in_core, is_stale = _next_core(dual, in_core, status, reduced, ascent.openness), True
            ascent.step[0] = max(ascent.step[0], volume.least_step)


def headroom(ascent: Ascent, factor: float) -> Floats:
    """How high the multipliers may rise before more pairs are needed."""
    return factor * np.maximum(ascent.multipliers, ascent.scales / 2)


def _core_size(dual: Dual) -> int:
    layout, stage = dual.search.incumbent.layout, dual.stage
    is_few = stage.arcs.size <= tuning.most_pairs_without_a_core
    n_open = stage.most_open if layout is None or stage.opening_cost.any() else len(layout.sites)
    return len(stage.arcs.sites) if is_few else tuning.core_columns + tuning.core_per_site * n_open


def _first_core(dual: Dual, status: Status) -> Flags:
    return (dual.search.random.permutation(len(status)) < _core_size(dual)) | (status == OPEN)


def _next_core(
    dual: Dual, in_core: Flags, status: Status, reduced: Floats, openness: Floats
) -> Flags:
    """The columns that have been chosen stay, some that would be join, and the worst leave."""
    size, random = _core_size(dual), dual.search.random
    if np.sum(status != CLOSED) <= 2 * size:
        return status != CLOSED
    keys = np.where(in_core, reduced * random.random(len(status)), np.inf)
    wanted = np.flatnonzero(~in_core & (status == FREE) & (reduced == 0))
    keys[random.permutation(wanted)[: size // 4]] = -1
    keys[(openness > tuning.least_openness) | (status == OPEN)] = -1
    keys[status == CLOSED] = np.inf
    return (keys <= max(0.0, np.partition(keys, size)[size])) & np.isfinite(keys)
