"""The small problem that one run of annealing works on: some columns, and a price for each seat.

Limits on the outliers are priced, since the moves know only costs. A plan is judged afterwards.
"""

import numpy as np

from ksupplier._base.arrays import Floats, Ints, first_left_out, rank_within, sums
from ksupplier._distances import Balls
from ksupplier._median.interchange.moves import Costs
from ksupplier._model.objective import UNSERVED
from ksupplier._search.arcs import times
from ksupplier._search.incumbent import Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import Interchange as tuning


def core_costs(
    incumbent: Incumbent, columns: Ints, start: Ints, random: np.random.Generator
) -> Costs:
    """For these columns, of which those in `start` are open at first."""
    stage, arcs = incumbent.stage, incumbent.stage.arcs
    rows, most_open, opening = arcs.rows, stage.most_open, stage.opening_cost[columns]
    balls, open_balls = arcs.columns.take(columns), arcs.columns.take(start)
    per_length = stage.cost_per_length
    is_close = incumbent.value < incumbent.bound * tuning.near_the_bound or random.random() < 0.5
    if stage.counts_sites and incumbent.layout and is_close and not stage.instance.is_coupled:
        # One site fewer must do, so the search is for the most coverage with that many.
        most_open, opening = len(incumbent.layout.sites) - 1, np.zeros(len(columns))
        missing = _coverage_weights(stage, incumbent, random)
    elif stage.goal == UNSERVED:
        missing = rows.importance + _count_price(stage, random)
    else:
        missing = _missing_costs(incumbent, balls, open_balls, opening, random)
    balls = Balls(balls.starts, balls.members, balls.lengths * per_length[balls.members])
    balls = balls.where(balls.lengths < missing[balls.members])
    if stage.goal.travel:
        reach = times(per_length, _nth_length(open_balls, rows.need + tuning.spares_in_reach))
        balls = balls.where(balls.lengths <= reach[balls.members])
    by_row = balls.transposed(len(rows))
    return Costs(
        (balls.starts, balls.members, balls.lengths),
        (by_row.starts, by_row.members, by_row.lengths),
        rows.need,
        missing,
        opening,
        arcs.is_required[columns],
        _fewest_open(incumbent),
        most_open,
    )


def _fewest_open(incumbent: Incumbent) -> int:
    """The moves do not see what makes more sites necessary, but the relaxation does."""
    instance, guide = incumbent.stage.instance, incumbent.guide
    if not instance.is_coupled:
        return 0
    relaxed = 0 if guide is None else guide.n_open
    return min(incumbent.stage.most_open, max(int(instance.must_open.sum()), relaxed))


def _coverage_weights(stage: Stage, incumbent: Incumbent, random: np.random.Generator) -> Floats:
    rows, (outliers, allowed) = stage.arcs.rows, stage.unserved_limits
    if np.isfinite(allowed):
        return rows.importance + _count_price(stage, random)
    if outliers or incumbent.guide is None:
        return rows.count
    # Clients that are hard to cover come first.
    multipliers = np.maximum(incumbent.guide.multipliers, 0)
    return multipliers + random.random() * multipliers.mean() + 1e-9


def _count_price(stage: Stage, random: np.random.Generator) -> Floats:
    """What is added to a row's importance because the number of outliers has a limit too."""
    instance, rows = stage.instance, stage.arcs.rows
    if instance.outliers >= instance.n_clients or random.random() < 0.5:
        return np.zeros(len(rows))
    return rows.count * instance.importance.mean() * 10 ** random.uniform(-1, 2)


def _missing_costs(
    incumbent: Incumbent,
    balls: Balls,
    open_balls: Balls,
    opening: Floats,
    random: np.random.Generator,
) -> Floats:
    stage, arcs = incumbent.stage, incumbent.stage.arcs
    rows, per_length = arcs.rows, stage.cost_per_length
    longest = float(balls.lengths.max(initial=0)) or 1.0
    cluster = per_length.sum() * longest / max(1, len(open_balls)) + opening.max(initial=0)
    weights = rows.importance / rows.importance[rows.importance > 0].min()
    missing = tuning.unserved_clusters * cluster * np.clip(weights, 1, 1e6)
    if stage.most_open >= len(arcs.sites) and opening.any():
        # Opening one more site always serves it, so no higher price is needed.
        entries = balls.lengths * per_length[balls.members] + opening[balls.centres]
        cheapest = np.full(len(rows), np.inf)
        np.minimum.at(cheapest, balls.members, entries)
        missing = np.where(rows.need == 1, np.minimum(missing, cheapest * 1.02 + 1e-12), missing)
    elif stage.goal.travel:
        missing = np.minimum(missing, tuning.beyond_horizon * arcs.horizon_cost(per_length))
    outliers, allowed = stage.unserved_limits
    if not outliers or UNSERVED in dict(stage.held) or random.random() < tuning.share_unpriced:
        return missing
    if incumbent.guide is None or random.random() < 0.5 * stage.goal.travel:
        own = np.minimum(times(per_length, _nth_length(open_balls, rows.need)), missing)
    else:
        own = np.maximum(incumbent.guide.multipliers, 0)
    amounts, limit = (rows.importance, allowed) if np.isfinite(allowed) else (rows.count, outliers)
    rate = first_left_out(own / np.maximum(amounts, 1e-300), amounts, limit)
    return np.minimum(missing, rate * amounts * random.uniform(*tuning.price_range))


def _nth_length(balls: Balls, rank: Ints) -> Floats:
    """For each row, the length to the ball that is at this rank, counted from 1."""
    members = balls.members.astype(np.int64)
    is_nth = rank_within(members, balls.lengths) + 1 == rank[members]
    lengths = sums(members[is_nth], balls.lengths[is_nth], len(rank))
    return np.where(np.bincount(members, minlength=len(rank)) < rank, np.inf, lengths)
