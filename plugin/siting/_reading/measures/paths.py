"""Trips as shortest routes over a network."""

import numpy as np

import ksupplier
from siting._model.config import Config
from siting._model.errors import a_few, counted
from siting._model.notes import note
from siting._reading.direction import travel_over
from siting._reading.junctions import attach
from siting._reading.lengths import placeholder_among
from siting._reading.measures import Measure
from siting._reading.network import Network, Parts
from siting._reading.places import Sides
from siting._reading.road_map import road_map


def by_paths(sides: Sides, network: Network, config: Config) -> Measure:
    """Places that are no nodes of the network yet are put on it first."""
    travel = travel_over(network.kinds, config)
    parts = Parts(travel.links, network.n_nodes, travel.directed)
    attached = attach(sides, network, parts, config)
    clients, *sites = attached.nodes
    _note_islands(sides, clients, parts, config)
    paths = ksupplier.Paths(
        travel.links.tails,
        travel.links.heads,
        travel.links.lengths,
        attached.n_nodes,
        clients,
        sites[0] if sites else None,
        directed=travel.directed,
    )
    positions = attached.positions or sides.positions_for_a_map(config)
    junctions = attached.junctions
    if network.for_a_map and network.junctions:
        junctions = junctions or network.junctions()
    of_sides = {places.whose: positions.get(places.whose) for places in sides}
    return Measure(
        "paths",
        paths,
        f"(shortest routes over the network) {travel.words}",
        travel.links.unit,
        remark=attached.words,
        n_links=sum(map(len, network.kinds)),
        placeholder=placeholder_among([travel.links.lengths]),
        positions=positions,
        roads=road_map(travel, junctions, attached, of_sides, config),
        junctions=tuple(attached.nodes),
    )


def _note_islands(sides: Sides, clients: np.ndarray, parts: Parts, config: Config) -> None:
    """Each island takes up a site, or leaves no plan, and is mostly a flaw in the map."""
    on_the_mainland = np.append(parts.leading_to_main, False)[np.minimum(clients, parts.n_nodes)]
    cut_off = sides.clients.nodes.ids[~on_the_mainland]
    allowed = config.most_outliers
    if allowed is not None and len(cut_off) > allowed and parts.has_mainland:
        note(
            f"No route joins the main part of the network to {counted(len(cut_off), 'client')}: "
            f"{a_few(cut_off, 10)}. Only a site on the same island can serve them. Mend the "
            f"network, or allow for them with outliers={len(cut_off)}."
        )
