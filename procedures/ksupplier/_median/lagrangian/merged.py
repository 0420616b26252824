"""A true bound from the multipliers of a merged problem.

Any multipliers give a bound, once the earnings of every site are known. Those are added up on much
finer cells than the ascent can afford, and the triangle inequality limits what the cells hide. The
rules of the clusters are left out.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ksupplier._base.arrays import Floats, Ints, first_left_out, maxima, slices, sums
from ksupplier._distances import Oracle
from ksupplier._distances.oracle import runs
from ksupplier._model.objective import UNSERVED
from ksupplier._model.rules import Rule
from ksupplier._search import traits
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage, common_unit, rounded_up
from ksupplier._tuning import MergedBound as tuning


def merged_bounds(search: Resumable, multipliers: Floats) -> Iterator[float]:
    """Prove ever better bounds, on ever more cells."""
    stage, instance, rows = search.stage, search.instance, search.stage.arcs.rows
    shares, totals = (np.ones(instance.n_clients), rows.count)
    if not stage.goal.opening or stage.goal.travel:
        shares, totals = instance.importance, np.maximum(rows.importance, 1e-300)
    own = (np.maximum(multipliers, 0) / totals)[rows.of_client] * shares
    costs = instance.importance * stage.goal.unserved, instance.opening_cost * stage.goal.opening
    unit, count = 0.0 if stage.goal.travel else common_unit(*costs), tuning.first_cells
    while True:
        yield instance.n_clients * tuning.effort_per_client
        bound = yield from _bound(search, own, count)
        is_refuted = stage.goal == UNSERVED and bound > instance.most_unserved
        search.incumbent.take(math.inf if is_refuted else rounded_up(bound, unit))
        if count >= max(instance.n_clients, instance.n_sites):
            return
        count *= tuning.growth


def _bound(search: Resumable, own: Floats, count: int) -> Generator[float, None, float]:
    stage, instance = search.stage, search.instance
    cells = instance.distances.in_cells(count, int(count * tuning.sites_per_cell))
    if cells is None:
        return 0.0
    per_length = instance.importance * stage.goal.travel
    weights = sums(cells.of_client, per_length if stage.goal.travel else own)
    reach = min(instance.ceiling, 1e300) + maxima(cells.of_client, cells.offsets) + cells.slack
    reach *= 1 + 1e-7  # For the rounding of the distances.
    if stage.goal.travel:
        # In a cell, all pay for the same length. Trips count as shorter by the slack, and so do
        # the payments: else the site with the most clients near it would set the bound.
        mean_length = sums(cells.of_client, own) / np.maximum(weights, 1e-300)
        paid_length = np.maximum(mean_length - cells.slack, 0)
        own = per_length * paid_length[cells.of_client]
        reach = np.minimum(reach, paid_length + cells.slack)

    earnings = np.zeros(cells.oracle.n_sites)
    for sites, clients in _tiles(search, cells.oracle, reach):
        yield cells.oracle.seconds(len(sites), len(clients)) + len(sites) * len(clients) * 2e-9
        lengths = cells.oracle.block(sites, clients, float(reach[clients].max()))
        if not stage.goal.travel:
            earnings[sites] += (lengths <= reach[clients]) @ weights[clients]
            continue
        gains = np.maximum(paid_length[clients] + cells.slack - lengths, 0)
        if instance.has(Rule.MAX_DISTANCE):
            gains *= lengths <= reach[clients]
        earnings[sites] += gains @ weights[clients]
    paid = own * instance.need
    hidden = (per_length * instance.need) @ cells.offsets
    are_true_sites = cells.oracle.n_sites == instance.n_sites and not cells.slack
    deducted = _kept(stage, paid) + _best_sites(stage, earnings, are_true_sites) + hidden
    return float(paid.sum() * (1 - 1e-12) - deducted * (1 + 1e-9))


def _tiles(search: Resumable, oracle: Oracle, reach: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Sites and clients, in blocks that together hold every pair within reach."""
    sites = np.arange(oracle.n_sites)
    if traits.has_slow_rows(search.instance):  # Each client's search stops at its reach.
        order = np.argsort(reach)
        yield from ((sites, order[part]) for part in slices(len(order), len(sites)))
        return
    tiles, site_cells = oracle.client_cells(tuning.tiles), oracle.site_cells(tuning.tiles)
    floor, (order, starts) = oracle.cell_floor(site_cells, tiles, search.clock), runs(tiles)
    for tile, clients in enumerate(np.split(order, starts[1:])):
        near = sites[(floor[:, tile] <= reach[clients].max())[site_cells]]
        yield from ((near[part], clients) for part in slices(len(near), 8 * len(clients)))


def _best_sites(stage: Stage, earnings: Floats, are_true_sites: bool) -> float:
    """The most that the open sites can be worth. One stand-in may stand for many sites."""
    instance, costs = stage.instance, stage.instance.opening_cost * stage.goal.opening
    if not are_true_sites:
        costs = costs.min()
    worth = np.maximum(earnings - costs, 0)
    copies = instance.copies if are_true_sites else stage.most_open
    best = np.sort(worth)[::-1][: math.ceil(stage.most_open / copies)]
    return float(best @ np.minimum(copies, stage.most_open - copies * np.arange(len(best))))


def _kept(stage: Stage, paid: Floats) -> float:
    """The most that the outliers can keep of their payments."""
    importance, (outliers, allowed) = stage.instance.importance, stage.unserved_limits
    gains = np.maximum(paid - importance * stage.goal.unserved, 0)
    kept = np.sort(gains)[len(gains) - outliers :].sum()
    if np.isfinite(allowed):
        rate = first_left_out(gains / np.maximum(importance, 1e-300), importance, allowed)
        kept = min(kept, rate * allowed + np.maximum(gains - rate * importance, 0).sum())
    return float(kept)
