"""Cut a region out of a seating, anneal it, and put it back."""

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints
from ksupplier._median.regions.kicks import Kick
from ksupplier._median.regions.moves import Region, State, anneal
from ksupplier._median.regions.seating import UNSERVED, Seating
from ksupplier._search.resumable import Resumable
from ksupplier._tuning import Regions as tuning


def annealed(search: Resumable, seating: Seating, kick: Kick) -> tuple[Seating, float]:
    """The seating after one run on the kick's clusters, and the effort."""
    stage, instance, seats = search.stage, search.instance, seating.seats
    arcs, after = stage.arcs, seating.copy()
    if kick.moved >= 0:
        after.column[kick.moved] = kick.to_column
    clusters = kick.clusters[after.column[kick.clusters] >= 0]
    inside = _seats(search, seating, kick.clusters, after.column[clusters])
    if not len(inside):
        return after, tuning.effort_per_region
    columns = _columns(search, after, clusters, inside)
    lengths = _lengths(seating, inside, columns)

    site = np.append(np.searchsorted(columns, after.column[clusters]), len(columns))
    local = np.full(instance.k + 1, -1)
    local[clusters], local[UNSERVED] = np.arange(len(clusters)), len(clusters)
    if kick.moved >= 0:
        local[kick.moved] = -1
    home = local[seating.home[inside]]
    home[np.isinf(lengths[np.arange(len(inside)), site[home]])] = -1
    region = _region(after, clusters, inside, columns, lengths)

    is_legal, work = _anneal(search, seating, region, site, home)

    after.column[clusters] = columns[site[:-1]]
    after.home[inside] = np.append(clusters, UNSERVED)[home]
    after.trip[inside] = lengths[np.arange(len(inside)), site[home]]
    is_idle = np.bincount(home, minlength=len(site))[:-1] == 0
    after.column[clusters[is_idle & ~region.is_fixed & ~instance.must_open[clusters]]] = -1
    if not seating.excess.any():  # The rest is legal, so it need not be added up again.
        after = after if is_legal else seating
        if seats.has_one_for_each_row:
            after.excess = seating.excess
    entries = arcs.columns.sizes[columns].sum() + lengths.size + 3 * len(seats.row)
    effort = tuning.effort_per_region + entries * tuning.effort_per_entry
    return after, effort + work * tuning.effort_per_work


def _anneal(
    search: Resumable, seating: Seating, region: Region, site: Ints, home: Ints
) -> tuple[bool, int]:
    """With temperatures and penalties in proportion to the cost of a usual seat."""
    nearest = region.costs[:, site[:-1]].min(axis=1, initial=np.inf)
    usual = float(np.where(np.isinf(nearest), region.costs[:, -1], nearest).mean()) or 1.0
    rates = np.tile(usual * tuning.first_rate / seating.seats.usual_add, (len(site), 1))
    smallness = min(1, tuning.small_cluster * max(1, len(site) - 1) / len(home))
    hottest = usual * search.draw_between(*tuning.heat_range) * smallness**0.5
    sweeps = int(search.draw_between(*tuning.sweeps_range))
    temperatures = np.append(np.geomspace(hottest, hottest * tuning.cooling, sweeps), np.zeros(4))
    state = State.of(region, site, home, rates)
    return anneal(region, state, site, home, temperatures, search.draw_seed(), tuning.penalties)


def _seats(search: Resumable, seating: Seating, clusters: Ints, columns: Ints) -> Ints:
    """Those in the clusters, and some of the unserved that the columns reach."""
    arcs, seats = search.stage.arcs, seating.seats
    is_chosen = np.zeros(len(seating.column) + 1, dtype=bool)
    is_chosen[clusters] = True
    inside = np.flatnonzero(is_chosen[seating.home])
    if len(unserved := np.flatnonzero(seating.home == UNSERVED)):
        balls, trips = arcs.columns.take(columns), np.full(len(arcs.rows), np.inf)
        np.minimum.at(trips, balls.members, balls.lengths)
        nearest = unserved[np.argsort(trips[seats.row[unserved]], kind="stable")]
        n_reached = np.isfinite(trips[seats.row[unserved]]).sum()
        count = min(n_reached, len(inside) + tuning.fewest_seats)
        inside = np.union1d(inside, nearest[: count + tuning.unreached_seats])
    return inside


def _columns(search: Resumable, seating: Seating, clusters: Ints, inside: Ints) -> Ints:
    """The clusters' own, and some free ones that lie among the seats."""
    arcs, own = search.stage.arcs, seating.column[clusters]
    nearest_column, nearest_row = arcs.nearest
    rows = seating.seats.row[inside]
    trips = np.full(len(arcs.rows) + 1, np.inf)
    trips[rows] = seating.trip[inside]
    keys = trips[nearest_row]
    keys[nearest_column[rows]] = np.minimum(keys[nearest_column[rows]], seating.trip[inside])
    if len(keys) <= tuning.fewest_columns or search.random.random() < tuning.share_any_column:
        keys = np.minimum(keys, seating.trip.max() + 1)
    if not search.instance.colocate:
        keys[seating.column[seating.column >= 0]] = np.inf
    count = np.clip(tuning.most_costs // len(inside), tuning.fewest_columns, tuning.most_columns)
    # Sites near the present ones are the likeliest to be better.
    order = np.argsort(keys * search.random.uniform(0.2, 1, len(keys)))[:count]
    return np.union1d(own, order[np.isfinite(keys[order])])


def _lengths(seating: Seating, inside: Ints, columns: Ints) -> Floats:
    """Seats by columns, and a last column of zeros for the outliers."""
    arcs = seating.seats.stage.arcs
    rows, row_of_seat = np.unique(seating.seats.row[inside], return_inverse=True)
    local = np.full(len(arcs.rows), len(rows))
    local[rows] = np.arange(len(rows))
    balls, by_row = arcs.columns.take(columns), np.full((len(rows) + 1, len(columns) + 1), np.inf)
    by_row[local[balls.members], balls.centres], by_row[:, -1] = balls.lengths, 0
    # A trip of the present plan may lie beyond the horizon.
    served = np.flatnonzero(seating.home[inside] != UNSERVED)
    present = seating.column[seating.home[inside[served]]]
    served, present = (values[np.isin(present, columns)] for values in (served, present))
    by_row[row_of_seat[served], np.searchsorted(columns, present)] = seating.trip[inside[served]]
    return by_row[row_of_seat]


def _region(
    seating: Seating, clusters: Ints, inside: Ints, columns: Ints, lengths: Floats
) -> Region:
    """The goals become one cost, in which each far outweighs the next."""
    seats, stage, instance = seating.seats, seating.seats.stage, seating.seats.stage.instance
    sites, first = stage.arcs.sites[columns], stage.goals[0]
    weights = seats.importance[inside] + 1e-6 * seats.importance.mean()
    costs, longest = lengths * weights[:, None], float(seating.trip[inside].max())
    longest = longest or float(lengths[np.isfinite(lengths)].max()) or 1.0
    if not (first.travel and seats.unserved_limits[0]):
        costs[:, -1] = tuning.unserved_trips * longest * np.maximum(weights, weights.mean() / 10)
    opening = instance.opening_cost[sites]
    if not first.travel and opening.any():
        opening = opening * (weights.sum() * longest / opening[opening > 0].mean())

    is_elsewhere = seating.home == UNSERVED
    is_elsewhere[inside] = False
    least, most = seats.limits(clusters, seating.column[clusters])
    room = np.full(least.shape[1], np.inf)
    room[-2:] = np.maximum(seats.unserved_limits - is_elsewhere @ seats.uses, 0) * (1 + 1e-13)
    rows, adds = seats.row[inside], seats.adds[inside]
    own_sites = stage.arcs.sites[seating.column[clusters]]
    least_loads, most_loads = instance.resources.by_site
    unlimited = np.full(len(instance.loads), np.inf)
    return Region(
        costs,
        np.append(opening, 0.0),
        np.vstack([least_loads[sites], -unlimited]),
        np.vstack([most_loads[sites], unlimited]),
        instance.colocate,
        np.searchsorted(rows, rows),
        np.searchsorted(rows, rows, side="right"),
        ints(adds.indptr),
        ints(adds.indices),
        adds.data,
        np.vstack([least, np.full_like(room, -np.inf)]),
        np.vstack([most, room]),
        np.isin(own_sites, instance.required),
    )
