"""From a stage to the arrays of its relaxation."""

import numpy as np

from ksupplier._base.arrays import Flags, Floats, ints, sums
from ksupplier._distances import Balls
from ksupplier._median.lagrangian.subproblem import Answer, ClusterRules, Relaxation
from ksupplier._model.rules import Rule
from ksupplier._search.stage import Stage, common_unit
from ksupplier._tuning import LagrangianSum as tuning


def has_priced_floors(stage: Stage) -> bool:
    """A floor may be met by any client within reach, so it counts only if no pair is left out."""
    return stage.instance.has(Rule.FLOORS) and stage.arcs.is_complete


def relaxation_of(stage: Stage, scales: Floats) -> Relaxation:
    """`scales` are the usual sizes of the multipliers."""
    instance, arcs, rows = stage.instance, stage.arcs, stage.arcs.rows
    columns, per_length, has_floors = arcs.columns, stage.cost_per_length, has_priced_floors(stage)
    # Where there is no plan they would grow until nothing is left of their digits.
    largest = float(scales.sum()) * tuning.largest_multiplier
    highest = np.minimum(arcs.horizon_cost(per_length), largest)
    if arcs.is_merged:
        highest = np.minimum(highest, scales * tuning.largest_merged_multiplier)
    amounts, limits = unserved_limits(stage)
    if limits.tolist() == [instance.n_clients] and not has_floors:
        highest = np.minimum(highest, stage.unserved_cost / rows.need)
        amounts, limits = amounts[:0], limits[:0]
    is_unweighted = np.all(per_length == 1)
    return Relaxation(
        columns.starts,
        columns.members,
        columns.lengths if is_unweighted else columns.lengths * per_length[columns.members],
        rows.need.astype(float),
        -largest if has_floors else 0.0,
        highest,
        stage.opening_cost,
        float(instance.copies if instance.is_coupled else 1),
        float(instance.must_open.sum()),
        float(stage.most_open),
        stage.unserved_cost,
        amounts,
        limits,
    )


def narrowed(whole: Relaxation, is_kept: Flags, highest: Floats) -> Relaxation:
    """With only these columns' pairs, and only those that earn at multipliers up to `highest`."""
    columns = Balls(whole.starts, whole.rows, whole.costs).take(np.flatnonzero(is_kept))
    if whole.lowest == 0:
        is_near = columns.lengths < highest[columns.members]
        is_cut = np.bincount(columns.members[~is_near], minlength=len(highest)) > 0
        columns = columns.where(is_near)
        whole = whole._replace(highest=np.minimum(whole.highest, np.where(is_cut, highest, np.inf)))
    sizes = np.zeros(len(is_kept), dtype=np.int64)
    sizes[is_kept] = columns.sizes
    return whole._replace(
        starts=np.append(0, np.cumsum(sizes)), rows=columns.members, costs=columns.lengths
    )


def value_unit(stage: Stage) -> float:
    """Every value of the relaxed problem is a multiple of it, unless it is 0."""
    arcs, per_length, unit = stage.arcs, stage.cost_per_length, 0.0
    others = stage.unserved_cost, stage.opening_cost, arcs.horizon_cost(per_length)
    if not stage.goal.travel:
        return common_unit(*others)
    for step in 1 + arcs.size // 1000, 1:  # A sample rules most costs out.
        trips = arcs.columns.lengths[::step] * per_length[arcs.columns.members[::step]]
        unit = common_unit(trips, *others)
        if not unit and trips.any():
            break
    return unit


def unserved_limits(stage: Stage) -> tuple[Floats, Floats]:
    """What each row of the arcs uses up of each limit on the outliers, and those limits."""
    rows, (outliers, allowed) = stage.arcs.rows, stage.unserved_limits
    amounts, limits = np.vstack([rows.count, rows.importance]), np.array([outliers, allowed], float)
    # A goal that is the unserved importance itself meets its limit as a cutoff.
    binds = [outliers > 0, outliers > 0 and np.isfinite(allowed) and not stage.goal.unserved]
    return amounts[binds], limits[binds]


def cluster_rules(stage: Stage) -> ClusterRules | None:
    if not stage.instance.is_coupled:
        return None
    adds, (least, most) = stage.usage, stage.instance.resources.limits(stage.arcs.sites)
    if not has_priced_floors(stage):
        least[:] = -np.inf
    prices, parts, totals = np.zeros(least.shape), np.zeros(len(least)), np.zeros(least.shape[1])
    by_row = ints(adds.indptr), ints(adds.indices), adds.data
    return ClusterRules(*by_row, least, most, prices, parts, parts > 0, totals)


def first_multipliers(stage: Stage) -> Floats:
    """Multipliers of about the right size: a usual trip, and a share of a site's cost."""
    arcs, rows, columns = stage.arcs, stage.arcs.rows, stage.arcs.columns
    some = columns.take(np.arange(0, len(columns), 1 + arcs.size // tuning.sampled_pairs))
    counts = np.maximum(np.bincount(some.members, minlength=len(rows)), 1)
    in_reach = counts * stage.most_open / max(1, len(some)) / rows.need
    trips = _mean_lengths(some, counts) / np.sqrt(np.maximum(in_reach, 1))
    per_site = max(1.0, len(some.members) / max(1, len(some))) * rows.count.mean()
    scales = stage.cost_per_length * trips + stage.unserved_cost / 2
    scales += rows.count * stage.opening_cost.mean() / per_site
    return scales + tuning.least_scale * (scales.mean() or 1.0)


def _mean_lengths(balls: Balls, counts: np.ndarray) -> Floats:
    means = sums(balls.members, balls.lengths, len(counts)) / counts
    return np.minimum(means, 10 * np.median(means))  # Some tables mark "no way" by a huge number.


def blank_answer(stage: Stage) -> Answer:
    n_rows, n_columns = len(stage.arcs.rows), len(stage.arcs.sites)
    worth, opened = np.zeros((2, n_columns))
    rates, weights = np.zeros((2, max(n_rows, n_columns)))
    return Answer(worth, opened, np.zeros(n_rows), rates, weights)
