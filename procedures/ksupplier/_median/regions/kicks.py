"""Where to work next. Annealing moves a site only a short way, so a *kick* may move one first."""

from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._median.regions.seating import UNSERVED, Seating
from ksupplier._model.rules import Rule
from ksupplier._search.resumable import Resumable
from ksupplier._tuning import Regions as tuning


class Kick(NamedTuple):
    """The clusters of a region, and one of them that is first moved or opened."""

    clusters: Ints
    moved: int = -1
    to_column: int = -1
    """-1 closes it."""


def next_kick(search: Resumable, seating: Seating) -> Kick:
    instance, random = search.instance, search.random
    opened, broken = np.flatnonzero(seating.column >= 0), np.flatnonzero(seating.excess[:-1])
    mean_size = np.count_nonzero(seating.home != UNSERVED) / max(1, len(opened))
    most = np.clip(tuning.most_seats / max(1.0, mean_size), 3, tuning.most_clusters)
    count = round(search.draw_between(max(2, most / 3), most))

    def around(cluster: int, size: int) -> Ints:
        return _near(search, seating, seating.column[cluster], size, cluster)

    if len(opened) and not seating.excess[-1] and random.random() > tuning.share_of_kicks:
        return Kick(around(random.choice(broken if len(broken) else opened), count))

    column = _wanted_column(search, seating)
    near = _near(search, seating, column, count // 2 + 1)
    is_free, has_costs = (
        instance.colocate or column not in seating.column,
        instance.opening_cost.any(),
    )
    is_worth_opening = not (len(opened) and has_costs) or random.random() < tuning.share_opened
    if is_free and is_worth_opening and len(opened) < search.stage.most_open:
        cluster = int(random.choice(np.flatnonzero(seating.column < 0)))
        return Kick(np.append(near, cluster), cluster, column)
    if not len(opened):
        return Kick(near)

    is_local = len(near) and not len(broken) and random.random() < 0.5
    cluster = int(random.choice(near if is_local else opened))
    is_movable = search.stage.arcs.sites[seating.column[cluster]] not in instance.required
    may_close = is_movable and not instance.must_open[cluster]
    if may_close and (has_costs or instance.has(Rule.FLOORS)) and random.random() < 0.5:
        return Kick(around(cluster, count), cluster)
    both = np.union1d(near, around(cluster, count // 2 + 1))
    return Kick(both, cluster, column) if is_movable and is_free else Kick(both)


def _wanted_column(search: Resumable, seating: Seating) -> int:
    """One near a seat that is served badly, or whose cluster breaks a rule."""
    seats, arcs, random = seating.seats, search.stage.arcs, search.random
    longest = seating.trip.max() or 1.0
    odds = np.where(seating.home == UNSERVED, 2 * longest, seating.trip + 1e-3 * longest)
    odds *= seats.importance + 1e-3 * seats.importance.mean()
    odds *= 1e-3 + (seating.excess[seating.home] > 0)
    column = arcs.nearest[0][seats.row[random.choice(len(odds), p=odds / odds.sum())]]
    is_random = column < 0 or random.random() < tuning.share_any_column
    return int(random.integers(len(arcs.sites)) if is_random else column)


def _near(search: Resumable, seating: Seating, column: int, count: int, first: int = -1) -> Ints:
    """The clusters that have the nearest seats to a column, and then their neighbours."""
    arcs, found = search.stage.arcs, [first] if first >= 0 else []
    if np.count_nonzero(seating.column >= 0) <= count:
        return np.flatnonzero(seating.column >= 0)
    for searched in range(count):
        ball = arcs.columns.take(ints([column]))
        seat = seating.seats.first[ball.members] + search.draw_seed() % arcs.rows.need[ball.members]
        nearest = np.full(len(seating.column) + 1, np.inf)
        np.minimum.at(nearest, seating.home[seat], ball.lengths)
        nearest[found] = nearest[UNSERVED] = np.inf
        near = np.flatnonzero(np.isfinite(nearest))
        found += near[np.argsort(nearest[near])][: count - len(found)].tolist()
        if len(found) >= count or searched >= len(found):
            break
        column = seating.column[found[searched]]
    return ints(found)
