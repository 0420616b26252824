"""A village of crooked lanes, and its trips from the kerb as NetworkX counts them."""

from dataclasses import dataclass
from itertools import pairwise, product

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import shapely

SIDE, SPACING, RADIUS = 4, 100, 6_378_140
CORNERS = {"plane": None, "degrees": (13.4, 52.5), "date line": (179.998, -40.0)}


@dataclass
class Lane:
    ends: tuple[int, int]
    points: np.ndarray  # in metres
    there: float
    back: float | None


class Village:
    """It has one-way lanes, crescents, loops, a one-way dead end and an island."""

    def __init__(self, seed, where="plane", timed=True):
        self.random = random = np.random.default_rng(seed)
        self.corner, self.timed = CORNERS[where], timed
        grid = nx.convert_node_labels_to_integers(
            nx.grid_2d_graph(SIDE, SIDE), label_attribute="at"
        )
        spots = [*dict(grid.nodes(data="at")).values(), (1.5, 1.5), (0.4, 0.5), (0.6, 0.5)]
        self.at = SPACING * (spots + random.uniform(-0.1, 0.1, (len(spots), 2)))
        edges = list(grid.edges)
        self.lanes = [self._lane(u, v, random.integers(3), 10) for u, v in edges]
        self.lanes += [self._lane(*edges[n], 4, 45) for n in random.choice(len(edges), 4, False)]
        self.lanes += [self._lane(n, n, 3, 45) for n in random.choice(SIDE**2, 2, False)]
        self.lanes += [self._lane(5, SIDE**2, 0, 0, 1), self._lane(SIDE**2 + 1, SIDE**2 + 2, 0, 0)]
        self.places = {
            side: random.uniform(-20, SPACING * (SIDE - 1) + 20, (count, 2))
            for side, count in (("clients", 40), ("facilities", 6))
        }

    def _lane(self, u, v, n_bends, sway, one_way=0.25):
        random = self.random
        points = np.linspace(self.at[u], self.at[v], n_bends + 2)
        points[1:-1] += random.uniform(-sway, sway, (n_bends, 2))
        drawn = sum(self._apart(*step) for step in pairwise(points))
        there, back = random.uniform(1, 5, 2) if self.timed else (drawn, drawn)
        return Lane((u, v), points, there, None if random.random() < one_way else back)

    def _placed(self, points):
        if self.corner is None:
            return points
        lon, lat = (self.corner + points / [70_000, 111_000]).T
        return np.stack([(lon + 180) % 360 - 180, lat], axis=-1)

    def _stretch(self, point):
        """What a step east and a step north come to on the ground."""
        if self.corner is None:
            return np.ones(2)
        east = np.cos(np.radians(self._placed(point)[1]))
        return np.radians(RADIUS) * np.array([east / 70_000, 1 / 111_000])

    def _apart(self, a, b):
        return np.hypot(*(b - a) * self._stretch((a + b) / 2))

    def tables(self, named=False):
        """As a layer of lines, or with `named` as links that name their ends."""
        columns = {"oneway": ["no" if lane.back else "yes" for lane in self.lanes]}
        if self.timed or named:
            name = "minutes" if self.timed else "length"
            columns = {
                name: [lane.there for lane in self.lanes],
                f"reverse_{name}": [lane.back or -1 for lane in self.lanes],
            }
        if named:
            columns["u"], columns["v"] = np.transpose([lane.ends for lane in self.lanes])
        lines = [shapely.LineString(self._placed(lane.points)) for lane in self.lanes]
        crs, axes = (4326, ["lon", "lat"]) if self.corner else (None, ["x", "y"])
        tables = {"network": geopandas.GeoDataFrame(columns, geometry=lines, crs=crs)}
        for side, points in self.places.items():
            ids = [f"{side[0]}{n}" for n in range(len(points))]
            tables[side] = pd.DataFrame(self._placed(points), columns=axes).assign(id=ids)
        return tables | ({} if self.corner else {"crs": "plane"})

    def trips(self, snap="road", snap_cost=0, direction=None):
        whole = self._graph({}, direction)
        main = max(nx.strongly_connected_components(whole), key=len)
        stops, starts = {}, {}
        for side, points in self.places.items():
            for n, point in enumerate(points):
                name = f"{side[0]}{n}"
                if snap == "junction":
                    starts[name] = min((self._apart(point, self.at[one]), one) for one in main)
                    continue
                gap, lane, share = min(
                    self._kerb(point, number)
                    for number, lane in enumerate(self.lanes)
                    if main.issuperset(lane.ends)
                )
                ends = dict(zip((0, 1), self.lanes[lane].ends, strict=True))
                starts[name] = gap, ends.get(share, (lane, share))
                stops.setdefault(lane, set()).update({share} - {0, 1})
        lengths = dict(nx.all_pairs_dijkstra_path_length(self._graph(stops, direction)))
        return {
            (client, site): lengths[start][end] + snap_cost * (first + last)
            for (client, (first, start)), (site, (last, end)) in product(starts.items(), repeat=2)
            if (client[0], site[0]) == ("c", "f")
        }

    def _kerb(self, point, number):
        found, before, stretch = [], 0, self._stretch(point)
        for a, b in pairwise(self.lanes[number].points):
            along, away = (b - a) * stretch, (point - a) * stretch
            part = min(1, max(0, along @ away / (along @ along)))
            found.append((np.hypot(*away - part * along), before + part * self._apart(a, b)))
            before += self._apart(a, b)
        gap, along = min(found)
        return gap, number, round(along / before, 12)

    def _graph(self, stops, direction):
        graph = nx.MultiDiGraph()
        for number, lane in enumerate(self.lanes):
            inner = [(share, (number, share)) for share in sorted(stops.get(number, ()))]
            for (s, u), (t, v) in pairwise([(0, lane.ends[0]), *inner, (1, lane.ends[1])]):
                graph.add_edge(u, v, weight=(t - s) * lane.there)
                if lane.back:
                    graph.add_edge(v, u, weight=(t - s) * lane.back)
                if direction == "undirected":
                    graph.add_edge(v, u, weight=(t - s) * lane.there)
                    graph.add_edge(u, v, weight=(t - s) * (lane.back or lane.there))
        return graph.reverse() if direction == "from_facility" else graph
