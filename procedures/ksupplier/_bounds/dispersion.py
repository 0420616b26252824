"""The dispersion bound: of any k + m + 1 clients, two are served from one site.

The radius is therefore at least the least distance at which some site reaches two of them. That is
large for clients that lie far apart, so they are chosen by farthest-first traversal, or one from
each cell where that would be slow. Their balls grow until two meet, and so hardly overlap: the
bound costs a few searches of the whole, whatever k is.
"""

import math
import sys

import numpy as np

from ksupplier._base.arrays import Ints, first_of, ints, slices
from ksupplier._base.clock import Clock
from ksupplier._distances import Balls, Oracle
from ksupplier._model.instance import Instance
from ksupplier._search.farthest_first import serve_from
from ksupplier._tuning import Construction as tuning


def dispersion_bound(instance: Instance, clock: Clock) -> float:
    distances, count = instance.distances, instance.k + instance.outliers + 1
    if count > instance.n_clients:
        return 0.0
    clients, spacing = _far_apart(distances, count, clock)
    growing = spacing * 0.6 * 2.0 ** np.arange(tuning.dispersion_doublings)
    for radius in [*np.unique(growing[growing < math.inf]), sys.float_info.max]:
        parts = []
        for rows in slices(count, instance.n_sites // 16):
            clock.check()
            parts.append(distances.sites_within(clients[rows], radius))
        balls = Balls.joined(parts)
        shared = np.flatnonzero(np.bincount(balls.members)[balls.members] > 1)
        if len(shared):
            order = shared[np.argsort(balls.lengths[shared])]
            is_first = np.zeros(len(order), dtype=bool)
            is_first[np.unique(balls.members[order], return_index=True)[1]] = True
            return float(balls.lengths[order[~is_first][0]])
    return math.inf


def _far_apart(distances: Oracle, count: int, clock: Clock) -> tuple[Ints, float]:
    """This many different clients, and roughly how far apart the closest are."""
    homes = distances.nearest_sites()[0]
    turn = distances.n_clients * 4e-9 + distances.ball_seconds(1, min(1, math.log(count) / count))
    if count * turn > tuning.dispersion_seconds:
        spread = first_of(distances.client_cells(count))
        others = np.setdiff1d(np.arange(distances.n_clients), spread)
        fillers = others[np.linspace(0, len(others) - 1, max(0, count - len(spread))).astype(int)]
        trip = distances.nearest(np.unique(homes[spread]))[1]
        longest = float(trip[np.isfinite(trip)].max(initial=0))
        return np.append(spread, fillers)[:count], longest / 64  # Some cells are far narrower.
    trip, clients, spacing = distances.from_sites([0])[0].copy(), [], 0.0
    for index in range(count):
        clock.check()
        clients.append(client := int(trip.argmax()))
        spacing = float(trip[client]) or spacing
        if not index:
            trip[:] = np.inf
        serve_from(distances, homes[client], client, trip)
    return ints(clients), spacing
