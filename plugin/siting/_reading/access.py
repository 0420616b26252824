"""How snapped places join the network: at nodes of their own, and at a cost."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from siting._model.config import Reading
from siting._reading.direction import Travel, travel_over
from siting._reading.junctions import Attached
from siting._reading.kerbs import Kerbs, cut_at
from siting._reading.links import Links
from siting._reading.network import Junctions, Network
from siting._reading.places import Sides


def with_kerbs(
    sides: Sides, network: Network, travel: Travel, attached: Attached, reading: Reading
) -> tuple[Travel, Attached]:
    """The network with a node wherever a place was snapped to a road."""
    snapper = attached.snapper
    if not (snapper and snapper.kind == "road" and attached.junctions):
        return travel, attached

    def turned(links: Links) -> Links:
        """Between the way that the data gives them and the way that a client goes."""
        return links.turned() if reading.direction == "from_facility" else links

    kerbs = reduce(Kerbs.plus, (one.kerbs for one in snapper.snapped if one.kerbs))
    cut = cut_at(kerbs, turned(travel.links), snapper.streets, attached.n_nodes)
    travel = replace(travel, links=turned(cut.links))
    are_arcs = all(links.directed and not links.two_way for links in network.kinds)
    if are_arcs and len(snapper.streets.rivals) and not (travel.directed or reading.direction):
        # A one-way loop or crescent is on no route until a place is on it.
        travel = travel_over([travel.links], reading)

    nodes, left = dict(zip((one.whose for one in sides), attached.nodes, strict=True)), cut.nodes
    for one in snapper.snapped:
        nodes[one.whose] = nodes[one.whose].copy()
        nodes[one.whose][one.rows], left = np.split(left, [len(one.rows)])
    n_nodes = attached.n_nodes + len(cut.points)
    adrift = np.full((attached.n_nodes - network.n_nodes, 2), np.nan)
    position = replace(snapper.nodes, points=np.vstack([snapper.nodes.points, adrift, cut.points]))
    junctions = Junctions(attached.junctions.title, np.arange(n_nodes), None, position, cut.courses)
    return travel, replace(attached, nodes=[*nodes.values()], n_nodes=n_nodes, junctions=junctions)


def spur_costs(sides: Sides, attached: Attached, reading: Reading) -> tuple[np.ndarray, ...]:
    """For each side, what each place's way to the network adds to its trips. Empty if nothing."""
    if not (attached.snapper and reading.snap_cost):
        return ()
    costs = {places.whose: np.zeros(len(places)) for places in sides}
    for one in attached.snapper.snapped:
        costs[one.whose][one.rows] = reading.snap_cost * one.gaps
    return tuple(costs.values())


def with_spurs(
    sides: Sides, travel: Travel, attached: Attached, spurs: tuple[np.ndarray, ...]
) -> tuple[Links, int, list[np.ndarray]]:
    """The links, how many nodes they have, and for each side the node of each place.

    A spur is a dead end, so no route leads through it. Places at one position share theirs.
    """
    if not (spurs and attached.positions):
        return travel.links, attached.n_nodes, attached.nodes
    nodes, costs = np.concatenate(attached.nodes), np.concatenate(spurs)
    off_road = np.flatnonzero(costs)
    points = np.vstack(
        [
            attached.positions[places.whose].points[own > 0]
            for places, own in zip(sides, spurs, strict=True)
            if places.whose in attached.positions
        ]
    )
    spur_of = pd.factorize(points @ np.array([1, 1j])[: points.shape[1]])[0]
    firsts = off_road[np.unique(spur_of, return_index=True)[1]]
    tips = attached.n_nodes + np.arange(len(firsts))
    added = replace(travel.links, tails=tips, heads=nodes[firsts], lengths=costs[firsts])
    nodes[off_road] = tips[spur_of]
    of_sides = np.split(nodes, np.cumsum([len(places) for places in sides])[:-1])
    return travel.links.plus(added, added.turned()), attached.n_nodes + len(tips), of_sides
