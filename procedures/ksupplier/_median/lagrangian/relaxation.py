"""From a stage to the arrays of its relaxation."""

import numpy as np

from ksupplier._base.arrays import Floats, ints, sums
from ksupplier._distances import Balls
from ksupplier._median.lagrangian.subproblem import CLOSED, Answer, Relaxation, Status
from ksupplier._median.lagrangian.volume import Ascent
from ksupplier._median.stage import Stage
from ksupplier._tuning import LagrangianSum as tuning


def has_priced_floors(stage: Stage) -> bool:
    """A floor may be met by any client within reach, so it counts only if no pair is left out."""
    return stage.instance.has_floors and stage.arcs.is_complete


def relaxation_of(stage: Stage, status: Status, highest: Floats) -> Relaxation:
    """With the pairs that can earn anything while no multiplier is above `highest`."""
    instance, arcs, rows = stage.instance, stage.arcs, stage.arcs.rows
    per_length, has_floors = stage.cost_per_length, has_priced_floors(stage)
    columns, is_cut = arcs.columns, np.zeros(len(rows), dtype=bool)
    if np.any(status == CLOSED):
        columns = columns.where(np.repeat(status != CLOSED, columns.sizes))
    if stage.goal.travel and not has_floors:
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.where(per_length > 0, highest / per_length, np.inf)
        before = np.bincount(columns.members, minlength=len(rows))
        columns = columns.where(columns.lengths <= reach[columns.members])
        is_cut = np.bincount(columns.members, minlength=len(rows)) < before
    beyond = np.where(np.isinf(arcs.horizon), np.inf, per_length * np.minimum(arcs.horizon, 1e200))
    highest = np.minimum(np.where(is_cut, highest, np.inf), beyond)
    amounts, limits = unserved_limits(stage)
    if limits.tolist() == [instance.n_clients] and not has_floors:
        highest = np.minimum(highest, stage.unserved_cost / rows.need)
        amounts, limits = amounts[:0], limits[:0]
    return Relaxation(
        columns.starts,
        columns.members,
        columns.lengths * per_length[columns.members],
        rows.need.astype(float),
        -np.inf if has_floors else 0.0,
        highest,
        stage.opening_cost,
        float(instance.copies if instance.is_coupled else 1),
        float(instance.must_open.sum()),
        float(stage.most_open),
        stage.unserved_cost,
        amounts,
        limits,
        *_rules(stage, has_floors),
    )


def unserved_limits(stage: Stage) -> tuple[Floats, Floats]:
    """What each row of the arcs uses up of each limit on the outliers, and those limits."""
    rows, (outliers, allowed) = stage.arcs.rows, stage.unserved_limits
    amounts, limits = np.vstack([rows.count, rows.importance]), np.array([outliers, allowed], float)
    # A goal that is the unserved importance itself meets its limit as a cutoff.
    binds = [outliers > 0, outliers > 0 and np.isfinite(allowed) and not stage.goal.unserved]
    return amounts[binds], limits[binds]


def _rules(stage: Stage, has_floors: bool) -> tuple[np.ndarray, ...]:
    if not stage.instance.is_coupled:
        none = np.zeros((len(stage.arcs.sites), 0))
        return ints([]), ints([]), np.zeros(0), none, none
    adds, (least, most) = stage.rules.adds, stage.rules.limits(stage.instance, stage.arcs.sites)
    if not has_floors:
        least[:] = -np.inf
    return ints(adds.indptr), ints(adds.indices), adds.data, least, most


def first_ascent(stage: Stage) -> Ascent:
    """Multipliers of about the right size: a usual trip, and a share of a site's cost."""
    arcs, rows, columns = stage.arcs, stage.arcs.rows, stage.arcs.columns
    some = columns.take(np.arange(0, len(columns), 1 + arcs.size // tuning.sampled_pairs))
    counts = np.maximum(np.bincount(some.members, minlength=len(rows)), 1)
    in_reach = counts * stage.most_open / max(1, len(some)) / rows.need
    trips = _mean_lengths(some, counts) / np.sqrt(np.maximum(in_reach, 1))
    per_site = max(1.0, len(some.members) / max(1, len(some))) * rows.count.mean()
    scales = stage.cost_per_length * trips + stage.unserved_cost / 2
    scales += rows.count * stage.opening_cost.mean() / per_site
    scales += tuning.least_scale * (scales.mean() or 1.0)
    return Ascent.starting(scales, scales, len(columns), tuning.first_step)


def _mean_lengths(balls: Balls, counts: np.ndarray) -> Floats:
    means = sums(balls.members, balls.lengths, len(counts)) / counts
    return np.minimum(means, 10 * np.median(means))  # Some tables mark "no way" by a huge number.


def blank_answer(stage: Stage) -> Answer:
    n_rows, n_columns = len(stage.arcs.rows), len(stage.arcs.sites)
    n_amounts = len(stage.rules.least) if stage.instance.is_coupled else 0
    worth, opened, parts = np.zeros((3, n_columns))
    prices, is_priced = np.zeros((n_columns, n_amounts)), np.zeros(n_columns, dtype=bool)
    scratch = np.zeros(n_amounts), *np.zeros((2, max(n_rows, n_columns)))
    return Answer(worth, opened, np.zeros(n_rows), prices, parts, is_priced, *scratch)
