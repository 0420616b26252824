"""The first plan, from the paper's greedy. It needs no compiled code, so it comes at once."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ksupplier._arrays import Ints, first_of, ints, stable_order
from ksupplier._clock import Budget, Clock, OutOfEffort
from ksupplier._distances import Matrix
from ksupplier._greedy import smallest_cover
from ksupplier._instance import Instance
from ksupplier._partition.nearest import radius_without
from ksupplier._search.counting import counts_rule_out, fails_anywhere, roomiest_sites
from ksupplier._search.lane import Finding, Standing, judged

_THIN_SIZE = 300
_THIN_SECONDS = 1.0
_FIRST_EFFORT = 1.0
_OVERLOAD = 2.5


def first_findings(
    instance: Instance, standing: Standing, clock: Clock, sites: Ints | None = None
) -> Iterator[Finding]:
    """A first bound, and a plan on these sites or on the greedy's."""
    if counts_rule_out(instance):
        yield np.inf
        return
    yield radius_without(instance.distances.nearest_sites()[1], instance.outliers)
    if sites is not None and standing.sites is None and not standing.is_settled:
        yield from judged(instance, sites, standing, Budget(clock, _FIRST_EFFORT))
    if standing.sites is None and not standing.is_settled:
        sites = greedy_sites(instance, instance.k - len(instance.required), clock)
        sites = _where_the_load_is(instance, sites)
        yield from judged(instance, sites, standing, Budget(clock, _FIRST_EFFORT))
    if standing.sites is None and not standing.is_settled:
        if instance.has_loads:
            sites = roomiest_sites(instance)
            yield from judged(instance, sites, standing, Budget(clock, _FIRST_EFFORT))
        with contextlib.suppress(OutOfEffort):
            if standing.sites is None and fails_anywhere(instance, Budget(clock, _FIRST_EFFORT)):
                yield np.inf
    if not standing.is_settled:
        yield scatter_bound(instance, clock)


def _where_the_load_is(instance: Instance, covering: Ints) -> Ints:
    """The greedy ignores density. If that overloads its sites badly, follow the load instead."""
    load = instance.need * instance.demand
    room = min(instance.capacity.max(), instance.max_size.max() * instance.demand.mean())
    count = math.ceil(load.sum() / room) if room else instance.k
    if not len(covering) or count >= instance.k or count <= _OVERLOAD:
        return covering
    if np.bincount(instance.distances._nearest(covering)[0], load).max() < _OVERLOAD * room:
        return covering
    # Enough sites for the load, evenly through it. The spare ones go to remote clients later.
    order = stable_order(instance.distances._client_cells(max(2, instance.k // 2)))
    marks = np.searchsorted(np.cumsum(load[order]), (np.arange(count) + 0.5) * load.sum() / count)
    return instance.distances.nearest_sites()[0][order[marks]]


def scatter_bound(instance: Instance, clock: Clock) -> float:
    """Of k + m + 1 clients, two share a site. For far-flung ones that is a useful bound."""
    distances, count = instance.distances, instance.k + instance.outliers + 1
    seconds = count * (distances._seconds(1, instance.n_clients + instance.n_sites) + 2e-5)
    if count > instance.n_clients or seconds > _THIN_SECONDS:
        return 0.0
    nearest, second = np.full((2, instance.n_sites), np.inf)
    trip = distances.from_sites([0])[0].copy()
    for turn in range(count):
        clock.check()
        client = int(trip.argmax())
        ways = distances.from_clients([client])[0]
        np.minimum(second, np.maximum(nearest, ways), out=second)
        np.minimum(nearest, ways, out=nearest)
        row = distances.from_sites([ways.argmin()])[0]
        trip = np.minimum(trip, row) if turn else row.copy()
        trip[client] = -1
    return float(second.min())


def greedy_sites(instance: Instance, most_sites: int, clock: Clock) -> Ints:
    """The greedy's picks for a few hundred clients and sites that are spread like all of them."""
    distances = instance.distances
    size = max(_THIN_SIZE, min(3 * most_sites, 4 * _THIN_SIZE))
    while size > 16 and distances._seconds(size, size) > _THIN_SECONDS:
        size = size * 3 // 4
    clients, sites = np.arange(instance.n_clients), np.arange(instance.n_sites)
    if len(clients) > size:
        clients = first_of(distances._client_cells(size))
    if distances.same_nodes:
        sites = clients
    elif len(sites) > 4 * size:
        sites = np.unique(distances.nearest_sites()[0][clients])
    thin = replace(
        instance.restricted(clients, sites),
        distances=Matrix(distances._block(sites, clients)),
        outliers=instance.outliers * len(clients) // instance.n_clients,
    )
    cover = smallest_cover(thin, most_sites, clock, precision=0.2)
    return ints([]) if cover is None else sites[cover.sites]
