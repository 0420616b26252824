"""A plan against its nearest open sites. This takes the distances, which a plan does not keep."""

from typing import NamedTuple

import numpy as np

from siting._model.dataset import Dataset


class Nearest(NamedTuple):
    """The first three have an entry for each client that is not served."""

    unserved: np.ndarray  # its id
    sites: np.ndarray  # the id of its nearest open site, or None if it can reach none
    distances: np.ndarray
    n_passing: int  # the served who go past an open site that is nearer than any of their own
    passing_importance: float


def nearest_open(
    dataset: Dataset,
    open_sites: np.ndarray,
    served: np.ndarray,
    trips: np.ndarray,
    importance: np.ndarray,
) -> Nearest:
    """`served` has the client of each of the `trips`. `importance` is each client's, or all's."""
    n_clients = len(dataset.clients)
    sites, distances = np.zeros(n_clients, dtype=int), np.full(n_clients, np.inf)
    if len(open_sites):
        sites, distances = dataset.distances.nearest_sites(np.unique(open_sites))
    shortest = np.full(n_clients, np.inf)
    np.minimum.at(shortest, served, trips)
    is_unserved = np.isinf(shortest)
    is_passing = ~is_unserved & (shortest > distances)
    ids = dataset.facilities.ids[sites[is_unserved]]
    ids[np.isinf(distances[is_unserved])] = None
    return Nearest(
        dataset.clients.ids[is_unserved],
        ids,
        distances[is_unserved],
        int(is_passing.sum()),
        float(np.broadcast_to(importance, n_clients)[is_passing].sum()),
    )
