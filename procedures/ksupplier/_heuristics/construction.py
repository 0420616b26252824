"""Construction heuristics: first sites from the paper's greedy, or from where the load is.

They guarantee nothing. They read a sample of the distances, and need no compiled loops.
"""

import math
from dataclasses import replace

import numpy as np

from ksupplier._base.arrays import Ints, first_of, ints, stable_order
from ksupplier._base.clock import Clock
from ksupplier._distances import MatrixOracle
from ksupplier._greedy import smallest_cover
from ksupplier._model.instance import Instance
from ksupplier._search import traits
from ksupplier._tuning import Construction as tuning


def follow_the_load(instance: Instance, covering: Ints) -> Ints:
    """The greedy ignores density. If that overloads its sites badly, follow the load instead."""
    load = instance.need * instance.load.demand
    room = min(instance.load.capacity.max(), instance.max_size.max() * instance.load.demand.mean())
    count = math.ceil(load.sum() / room) if room else instance.k
    if not len(covering) or count >= instance.k or count <= tuning.overload:
        return covering
    if np.bincount(instance.distances.nearest(covering)[0], load).max() < tuning.overload * room:
        return covering
    # Enough sites for the load, evenly through it. The spare ones go to remote clients later.
    order = stable_order(instance.distances.client_cells(max(2, instance.k // 2)))
    marks = np.searchsorted(np.cumsum(load[order]), (np.arange(count) + 0.5) * load.sum() / count)
    return instance.distances.nearest_sites()[0][order[marks]]


def greedy_sites(instance: Instance, most_sites: int, clock: Clock) -> Ints:
    """The greedy's picks for a few hundred clients and sites that are spread like all of them."""
    distances = instance.distances
    least = tuning.sample_size
    size = max(least, min(3 * most_sites, 4 * least))
    size = distances.affordable(size, tuning.sample_seconds, fewest=16)
    if size < min(least, instance.n_clients, instance.n_sites) and traits.has_slow_rows(instance):
        return ints([])  # So small a sample says nothing.
    clients, sites = np.arange(instance.n_clients), np.arange(instance.n_sites)
    if len(clients) > size:
        clients = first_of(distances.client_cells(size))
    if distances.same_nodes:
        sites = clients
    elif len(sites) > 4 * size:
        sites = np.unique(distances.nearest_sites()[0][clients])
    sample = replace(
        instance.restricted(clients, sites),
        distances=MatrixOracle(distances.block(sites, clients)),
        outliers=instance.outliers * len(clients) // instance.n_clients,
    )
    cover = smallest_cover(sample, most_sites, clock, precision=0.2)
    return ints([]) if cover is None else sites[cover.sites]
