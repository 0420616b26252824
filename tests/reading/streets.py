"""A small city as OSMnx would give it, and its trips as NetworkX counts them."""

import networkx as nx
import numpy as np
import pandas as pd

SIDE, SPACING, CORNER = 6, 0.002, np.array([13.4, 52.5])


def streets(seed):
    """A grid with one-way streets, a one-way dead end and an island."""
    random = np.random.default_rng(seed)
    graph = nx.MultiDiGraph(crs="epsg:4326")
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE), 1, label_attribute="at")
    places = {node: data["at"] for node, data in grid.nodes(data=True)}
    places |= {70: (2.5, 2.5), 80: (0.5, 0.5), 81: (0.6, 0.5)}
    for node, place in places.items():
        x, y = CORNER + SPACING * (place + random.uniform(-0.1, 0.1, 2))
        graph.add_node(node, x=float(x), y=float(y))
    links = [(u, v, random.random() < 0.2) for u, v in grid.edges]
    for u, v, oneway in (*links, (15, 70, True), (80, 81, False)):
        for ends in [(u, v)] if oneway else [(u, v), (v, u)]:
            graph.add_edge(*ends, length=round(random.uniform(150, 300), 3), oneway=oneway)
    return graph


def homes_and_depots(seed):
    """Their ids are numbers that junctions have too."""
    random = np.random.default_rng(100 + seed)
    sides = {}
    for name, count in ("clients", 25), ("facilities", 4):
        lon, lat = (CORNER + SPACING * random.uniform(0, SIDE - 1, (count, 2))).T
        sides[name] = pd.DataFrame({"id": np.arange(1, count + 1), "lat": lat, "lon": lon})
    return sides


def recount(graph, clients, facilities):
    main = max(nx.strongly_connected_components(graph), key=len)

    def junction(place):
        squeeze = np.cos(np.radians(place.lat))
        at = graph.nodes
        return min(
            main, key=lambda n: np.hypot((at[n]["x"] - place.lon) * squeeze, at[n]["y"] - place.lat)
        )

    return {
        (client.id, site.id): nx.shortest_path_length(
            graph, junction(client), junction(site), "length"
        )
        for client in clients.itertuples()
        for site in facilities.itertuples()
    }
