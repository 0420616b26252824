"""Recursive inertial bisection: a legal plan at once, wherever the limits leave some room.

The clients are cut along their principal axis, again and again, into k parts of equal load. Each
part gets a site near its middle. What does not fit there goes, largest first, to the nearest site
with room. With groups, each cut divides every group in the same ratio, and nobody is moved.
The radius may be poor. It costs a sort of the clients for each level of cuts.
"""

import numpy as np

from ksupplier._base.arrays import Floats, Ints, rank_within, slices, sums
from ksupplier._base.clock import Clock
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition import Layout

_KEEPS = Rule.COVERING | Rule.RESOURCES


def bisection_plan(instance: Instance, clock: Clock) -> Layout | None:
    """None proves nothing."""
    if not instance.is_coupled or not instance.has_only(_KEEPS):
        return None
    count = min(instance.most_open, instance.n_clients, instance.n_sites * instance.copies)
    if count < len(instance.required) or instance.must_open[count:].any():
        return None
    part, middles = _cut(instance, count, clock)
    sites = _sites(instance, middles, sums(part, instance.load.demand, count), clock)
    if len(instance.groups):
        return _if_legal(instance, sites, part)
    for home in _what_fits(instance, sites, part), np.full(instance.n_clients, count):
        is_placed = _place_the_rest(instance, sites, home, clock)
        if is_placed and (layout := _if_legal(instance, sites, home)):
            return layout
    return None


def _if_legal(instance: Instance, sites: Ints, home: Ints) -> Layout | None:
    layout = Layout.of_homes(instance, sites, home)
    return layout if layout.keeps(instance, instance.rules) else None


def _weights(instance: Instance) -> Floats:
    """The share of a cluster that each client takes, by load or by size, whichever is more."""
    by_load = instance.load.demand / max(instance.load.capacity.max(), 1)
    is_sized = instance.max_size.min() < instance.n_clients
    return np.maximum(by_load, 1 / max(instance.max_size.max(), 1) if is_sized else 1e-12)


def _cut(instance: Instance, count: int, clock: Clock) -> tuple[Ints, Ints]:
    """Each client's part, and the client nearest to the middle of each part."""
    points, weights = instance.distances.coordinates(), _weights(instance)
    part, middles = np.zeros(len(points), dtype=np.int64), np.zeros(count, dtype=np.int64)
    pending = [(np.arange(len(points)), 0, count)]
    while pending:
        clock.check()
        members, first, n_parts = pending.pop()
        offsets = points[members] - (points[members].min(axis=0) + points[members].max(axis=0)) / 2
        offsets /= np.abs(offsets).max() or 1.0
        if n_parts == 1:
            part[members], middles[first] = (
                first,
                members[np.einsum("ij,ij->i", offsets, offsets).argmin()],
            )
            continue
        offsets -= offsets.mean(axis=0)
        axis = np.linalg.eigh(offsets.T @ offsets)[1][:, -1]
        members, half = members[np.argsort(offsets @ axis)], n_parts // 2
        if len(instance.groups):
            members = members[_interleaved(instance.profile[members], half / n_parts)]
        totals = np.cumsum(weights[members])
        cut = np.searchsorted(totals - weights[members] / 2, totals[-1] * half / n_parts)
        cut = np.clip(cut, half, len(members) - (n_parts - half))
        pending += [(members[:cut], first, half), (members[cut:], first + half, n_parts - half)]
    return part, middles


def _interleaved(profile: Ints, share: float) -> Ints:
    """An order that keeps each profile's own, and starts with this share of every profile."""
    due = share * np.bincount(profile)[profile]
    return np.argsort(rank_within(profile) + 0.5 - due, kind="stable")


def _sites(instance: Instance, middles: Ints, loads: Floats, clock: Clock) -> Ints:
    """For each part the nearest free site that suits its load, or else the largest."""
    distances, sites = instance.distances, np.full(len(middles), -1)
    room = np.full(instance.n_sites, instance.copies)
    for site, row in zip(
        instance.required, distances.block(instance.required, middles), strict=True
    ):
        free = np.flatnonzero(sites < 0)
        sites[free[row[free].argmin()]] = site
        room[site] -= 1
    least, most = instance.load.min_load, instance.load.capacity
    largest = most.max()
    for part in np.argsort(-loads, kind="stable"):
        if sites[part] >= 0:
            continue
        clock.check()
        site, load = distances.nearest_sites()[0][middles[part]], min(loads[part], largest)
        if not (room[site] and least[site] <= load <= most[site]):
            free = np.flatnonzero(room)
            misfit = np.maximum(np.maximum(load - most[free], least[free] - load), 0)
            free = free[misfit == misfit.min()]
            site = free[distances.from_clients(middles[part, None])[0, free].argmin()]
        sites[part] = site
        room[site] -= 1
    return sites


def _what_fits(instance: Instance, sites: Ints, part: Ints) -> Ints:
    """Each client's slot. A part keeps its largest clients, and the others get no slot yet."""
    order = np.lexsort((-instance.load.demand, part))
    own, demand = part[order], instance.load.demand[order]
    totals = sums(own, demand, len(sites))
    load = np.cumsum(demand) - (np.cumsum(totals) - totals)[own]
    fits = load <= instance.load.capacity[sites][own]
    fits &= rank_within(own) < instance.max_size[own]
    home = np.full(len(part), len(sites))
    home[order[fits]] = own[fits]
    return home


def _place_the_rest(instance: Instance, sites: Ints, home: Ints, clock: Clock) -> bool:
    """Fill in `home`. False if more clients fit nowhere than may go unserved."""
    count, unserved = len(sites), 0
    room = instance.load.capacity[sites] - sums(home, instance.load.demand, count)[:count]
    seats = instance.max_size[:count] - np.bincount(home, minlength=count)[:count]
    rest = np.flatnonzero(home == count)
    rest = rest[np.argsort(-instance.load.demand[rest], kind="stable")]
    for rows in slices(len(rest), count):
        for client, row in zip(
            rest[rows], instance.distances.block(sites, rest[rows]).T, strict=True
        ):
            clock.check()
            lengths = np.where((room >= instance.load.demand[client]) & (seats > 0), row, np.inf)
            if lengths[slot := lengths.argmin()] <= instance.ceiling:
                home[client] = slot
                room[slot] -= instance.load.demand[client]
                seats[slot] -= 1
            elif (unserved := unserved + 1) > instance.outliers:
                return False
    return True
