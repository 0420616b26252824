"""Trips as direct links between a client and a site."""

import numpy as np

import ksupplier
from siting._model.config import Reading
from siting._model.errors import a_few, counted
from siting._model.notes import note
from siting._reading.direction import travel_over
from siting._reading.lengths import placeholder_among
from siting._reading.links import Links
from siting._reading.measures import Measure
from siting._reading.network import Network


def by_edges(network: Network, reading: Reading) -> Measure:
    """Every client and site must be a node of its own."""
    travel = travel_over(network.kinds, reading)
    as_client, as_site = network.roles()
    parts = [travel.links.renumbered(as_client, as_site)]
    if not travel.directed:
        parts.append(travel.links.turned().renumbered(as_client, as_site))
    both = np.flatnonzero((as_client >= 0) & (as_site >= 0))
    parts.append(Links(as_client[both], as_site[both], np.zeros(len(both)), ""))
    trips = parts[0].plus(*parts[1:]) if any(map(len, parts[1:])) else parts[0]
    shape = len(network.clients), len(network.site_nodes)
    table = ksupplier.Table(
        trips.tails,
        trips.heads,
        trips.lengths,
        shape=shape,
        same_nodes=network.sites is None,
    )
    if reading.distance is None:
        for links in network.kinds:
            _note_repeats(links)
    if not reading.unreachable:
        _note_zeros(trips, travel.links.source, shape)
    return Measure(
        "edges",
        table,
        f"(direct distances) {travel.words}",
        travel.links.unit,
        n_links=sum(map(len, network.kinds)),
        placeholder=placeholder_among([trips.lengths]),
    )


def _note_zeros(trips: Links, source: str, shape: tuple[int, int]) -> None:
    """Only places on one spot are 0 apart, but some routers write 0 where they find no route."""
    zeros = trips.lengths == 0
    if zeros.all() or not zeros.any():
        return
    n_clients, n_sites = shape
    pairs = np.unique(trips.tails[zeros].astype(np.int64) * n_sites + trips.heads[zeros])
    of_clients, of_sites = np.bincount(pairs // n_sites), np.bincount(pairs % n_sites)
    n_several = int((of_clients > 1).sum())
    is_common = 3 * zeros.sum() >= len(trips) and n_several > 2
    if is_common and 2 * n_several > len(np.unique(trips.tails)):
        finding = "Most clients are 0 from several sites"
    elif of_sites.max() == n_clients > 1:
        finding = "A site is 0 from every client"
    elif of_clients.max() == n_sites > 1:
        finding = "A client is 0 from every site"
    else:
        return
    note(
        f"{finding}, by {source}. If 0 stands for no way, give unreachable=0; if it is a real "
        "length, give unreachable='inf'."
    )


def _note_repeats(links: Links) -> None:
    keys = links.tails.astype(np.int64) * (int(links.heads.max(initial=0)) + 1) + links.heads
    keys.sort()
    if (keys[1:] != keys[:-1]).all():
        return
    if longer := int((links.lengths > links.both_ways[0]).sum()):
        perhaps = f", perhaps by {a_few(links.told_apart_by)}" if links.told_apart_by else ""
        note(
            f"Some pairs have several lengths in {links.source}{perhaps}. The shortest counts, "
            f"which passes over {counted(longer, 'other')}. Keep only those that you mean, or "
            "confirm this with distance='edges'."
        )
