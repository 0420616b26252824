"""Whether links are a table of whole trips, or roads that chain into routes."""

import numpy as np

import ksupplier
from siting._model.config import Reading
from siting._model.notes import collecting, note
from siting._reading.direction import travel_over
from siting._reading.network import Network

_SHORTER = 0.95  # A route that saves less than this over the direct trip is taken for rounding.
_LINKS_SEARCHED = 5_000_000  # in all the searches together
_MOST_PAIRS_ALL_JOINED = 6  # Roads may join each of four towns to every other, but no more.


def chains(network: Network) -> bool:
    """Whether some node lies on the way between others, as none does in a two-sided table."""
    links = network.kinds[0].plus(*network.kinds[1:])
    apart = links.tails != links.heads
    tails, heads = links.tails[apart], links.heads[apart]
    is_client, is_site = (role >= 0 for role in network.roles())
    client_side, site_side = is_client.copy(), is_site.copy()
    for near, far in (tails, heads), (heads, tails):
        client_side[far[is_site[near]]] = True
        site_side[far[is_client[near]]] = True
    if (client_side & site_side).any():
        return True
    # The two sides are apart. Other nodes are then either junctions, or a larger table's rest.
    is_other = ~(is_client | is_site)
    return bool((is_other[tails] & is_other[heads]).any() and np.isin(heads, tails).any())


def is_complete(network: Network, beyond_roads: bool = False) -> bool:
    """Whether every client is linked to every site.

    With `beyond_roads`, there must also be more pairs than roads could plausibly join directly.
    """
    links = network.kinds[0].plus(*network.kinds[1:])
    as_client, as_site = network.roles()
    n_both = int(((as_client >= 0) & (as_site >= 0)).sum())
    n_trips = len(network.clients) * len(network.site_nodes) - n_both
    n_pairs = n_trips - n_both * (n_both - 1) // 2
    if len(links) < n_pairs or (beyond_roads and n_pairs <= _MOST_PAIRS_ALL_JOINED):
        return False
    trips = links.plus(links.turned())
    trips = trips.take(trips.tails != trips.heads).renumbered(as_client, as_site)
    linked = np.zeros((len(network.clients), len(network.site_nodes)), dtype=bool)
    linked[trips.tails, trips.heads] = True
    return int(linked.sum()) == n_trips


def note_shorter_routes(network: Network, direct: ksupplier.Distances, reading: Reading) -> None:
    """For links that chain but are read as a table: say so, if it matters for some sites tried."""
    with collecting():
        travel = travel_over(network.kinds, reading)
    links = travel.links
    routes = ksupplier.Paths(
        *(links.tails, links.heads, links.lengths, network.n_nodes),
        *(network.clients, network.sites, travel.directed),
    )
    count = np.clip(_LINKS_SEARCHED // (len(links) + network.n_nodes), 3, 200)
    sites = np.unique(np.linspace(0, direct.n_sites - 1, count).astype(np.int64))
    if (routes.from_sites(sites) < _SHORTER * direct.from_sites(sites)).any():
        note(
            f"Each link in {links.source} is taken as a whole trip, although a route over several "
            "is shorter for some pairs, or is their only way. Give distance='paths' to follow "
            "such routes, or distance='edges' to confirm."
        )
