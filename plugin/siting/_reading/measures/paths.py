"""Trips as shortest routes over a network."""

import numpy as np

import ksupplier
from siting._model.config import Reading
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import note
from siting._reading.access import spur_costs, with_kerbs, with_spurs
from siting._reading.direction import travel_over
from siting._reading.junctions import Attached, attach
from siting._reading.lengths import placeholder_among
from siting._reading.measures import Measure
from siting._reading.network import Network, Parts
from siting._reading.places import Sides
from siting._reading.road_map import road_map


def by_paths(sides: Sides, network: Network, reading: Reading) -> Measure:
    """Places that are no nodes of the network yet are put on it first."""
    travel = travel_over(network.kinds, reading)
    placeholder = placeholder_among([travel.links.lengths])
    parts = Parts(travel.links, network.n_nodes, travel.directed)
    attached = attach(sides, network, parts, reading)
    _require_snapping(attached, reading)
    if reading.gives("join_within"):
        courses = network.junctions().courses if network.junctions else None
        require_layer_to_join(bool(courses and courses.of_layer), reading)
    _note_islands(sides, attached.nodes[0], parts, reading)
    travel, attached = with_kerbs(sides, network, travel, attached, reading)
    spurs = spur_costs(sides, attached, reading)
    links, n_nodes, (clients, *sites) = with_spurs(sides, travel, attached, spurs)
    paths = ksupplier.Paths(
        links.tails,
        links.heads,
        links.lengths,
        n_nodes,
        clients,
        sites[0] if sites else None,
        directed=travel.directed,
    )
    positions = attached.positions or sides.positions_for_a_map(reading)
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
        placeholder=placeholder,
        positions=positions,
        roads=road_map(travel, junctions, attached, of_sides, spurs, reading),
        junctions=tuple(attached.nodes),
        snap=attached.snapper.kind if attached.snapper else None,
    )


def require_layer_to_join(is_layer: bool, reading: Reading) -> None:
    if reading.gives("join_within") and not is_layer:
        raise InputError(
            "join_within joins a layer of lines as it is read from a file or loaded, but here no "
            "such layer is read: links that name their ends are joined already. Leave it out."
        )


def _require_snapping(attached: Attached, reading: Reading) -> None:
    if attached.snapper is None and (reading.snap == "road" or reading.snap_cost):
        key = "snap_cost" if reading.snap_cost else "snap"
        raise InputError(
            f"{key} is for places that are put on the network by their coordinates, but each "
            f"place here is a junction or names one. Leave {key} out."
        )


def _note_islands(sides: Sides, clients: np.ndarray, parts: Parts, reading: Reading) -> None:
    """Each island takes up a site, or leaves no plan, and is mostly a flaw in the map."""
    on_the_mainland = np.append(parts.leading_to_main, False)[np.minimum(clients, parts.n_nodes)]
    cut_off = sides.clients.nodes.ids[~on_the_mainland]
    allowed = reading.needs.most_outliers
    if allowed is not None and len(cut_off) > allowed and parts.has_mainland:
        note(
            f"No route joins the main part of the network to {counted(len(cut_off), 'client')}: "
            f"{a_few(cut_off, 10)}. Only a site on the same island can serve them. Mend the "
            f"network, or allow for them with outliers={len(cut_off)}."
        )
