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
from ksupplier._search.incumbent import Guide
from ksupplier._search.stage import Stage
from ksupplier._tuning import LagrangianSum as tuning


def ascend_at_the_root(
    dual: Dual, whole: Relaxation, status: Status, ascent: Ascent
) -> Generator[float, None, float]:
    """Until it converges. `status` and `ascent` are changed in place. Returns the best bound."""
    arcs, best = dual.stage.arcs, 0.0
    volume = tuning.small_root if _has_a_small_tree(dual.stage) else tuning.root
    ascent.step[0] = volume.first_step
    in_core, core, is_stale = _first_core(dual, status), whole, True
    while True:
        core_status = np.where(in_core, status, CLOSED).astype(np.int8)
        if is_stale:
            yield arcs.columns.sizes[in_core].sum() * tuning.effort_per_filtered
            core = narrowed(whole, in_core, headroom(ascent, tuning.root_headroom))
        pricing, iteration = dual.effort(whole, status), dual.effort(core, core_status)
        effort = max(tuning.piece, tuning.core_per_pricing * pricing)
        iterations = int(np.clip(effort / iteration, *tuning.iterations_at_once))
        yield iterations * iteration + pricing + 2 * tuning.effort_per_node
        estimate, _ = dual.ascend(core, core_status, ascent, iterations, volume)
        bound, reduced = price(dual, whole, status, ascent)
        if (best := max(best, bound)) >= dual.target:
            dual.prove(best)
            return best

        is_capped = (ascent.multipliers >= core.highest) & (core.highest < whole.highest)
        lacks_pairs = bool(is_capped.mean() > tuning.share_capped)
        lacks_columns = bool(np.any(~in_core & (status == FREE) & (reduced == 0)))
        if lacks_columns and estimate - bound > tuning.core_error * (dual.target - bound):
            ascent.step[0] = max(ascent.step[0], tuning.step_after_pricing)
        elif ascent.step[0] < volume.least_step and not lacks_pairs:
            return best
        is_half_closed = bool(np.mean(status[in_core] == CLOSED) > 0.5) if in_core.any() else False
        if is_stale := lacks_pairs or lacks_columns or is_half_closed:
            in_core = _next_core(dual, in_core, status, reduced, ascent.openness)
            ascent.step[0] = max(ascent.step[0], volume.least_step)


def price(dual: Dual, whole: Relaxation, status: Status, ascent: Ascent) -> tuple[float, Floats]:
    """Prove the bound of the multipliers, and fix sites. Returns it, and the reduced costs."""
    priced = Ascent.starting(ascent.multipliers, ascent.scales, len(status), 0.0)
    bound, _ = dual.ascend(whole, status, priced, 1, tuning.root)
    dual.prove(bound)
    reduced, _ = dual.penalties(priced.worth, status)
    if bound < dual.target:
        if not dual.stage.arcs.is_merged and whole.copies == 1:
            dual.fix(status, priced.worth, bound)
        guide = Guide(priced.multipliers, ascent.openness.copy(), reduced, status != CLOSED)
        dual.search.incumbent.guide = guide
    return bound, reduced


def headroom(ascent: Ascent, factor: float) -> Floats:
    """How high the multipliers may rise before more pairs are needed."""
    return factor * np.maximum(ascent.multipliers, ascent.scales / 2)


def _has_a_small_tree(stage: Stage) -> bool:
    is_choice_small = stage.most_open <= tuning.small_choice or stage.opening_cost.any()
    is_small = len(stage.arcs.rows) <= tuning.small_rows and bool(is_choice_small)
    return is_small and not stage.instance.is_coupled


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
