"""What all the maps of one page share: the plane, the clients and the ground under them."""

import base64
import json
import zlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from siting._model import extras
from siting._model.dataset import Nodes, id_index
from siting._model.errors import counted
from siting._model.plan import context_of
from siting._views.positions import positions, system_of
from siting._views.report.map.ground import area_rings, road_lines
from siting._views.report.map.lines import Grid, Lines
from siting._views.report.map.projection import Projection
from siting._views.report.style import rounded
from siting._views.report.view import PlanView
from siting._views.tiles import Tiles

MOST_DOTS = 300_000  # Past this many clients, an even sample keeps the page small.
_TOWN = 1e-4  # in Mercator's units: about 4 km

Layer = dict[str, Any]
"""One way to colour the clients, with the sites and lines that go with it. `map.js` draws it."""


class Scene:
    """Where plans differ on a client's position or importance, the last one counts."""

    def __init__(self, views: Sequence[PlanView], project: Projection, tiles: Tiles | None) -> None:
        self.views, self.project, self.tiles = views, project, tiles
        self.layers: dict[str, Layer] = {}
        everyone = pd.concat(map(self._clients_of, reversed(views)))
        everyone = everyone.groupby(pd.factorize(everyone["id"])[0]).first()
        located = everyone.dropna(subset="x")
        self._n_unplaced, self._n_placed = len(everyone) - len(located), len(located)
        even = np.linspace(0, len(located), min(len(located), MOST_DOTS), endpoint=False)
        drawn = located.iloc[even.astype(int)]
        self.ids, self.points = id_index(drawn["id"]), drawn[["x", "y"]].to_numpy()
        self._importance = drawn["importance"].to_numpy()

        sides = [context_of(view.plan) for view in reversed(views)]
        clients = [side.clients for side in sides if side.clients]
        sites = np.vstack([self.sites_of(view) for view in views])
        self._n_unplaced_sites = int(np.isnan(self.sites_of(views[-1])[:, 0]).sum())
        self._places = np.vstack([self.points, sites[np.isfinite(sites[:, 0])]])
        if self.is_empty:
            return
        self.grid = Grid.over(self._places, _TOWN if project.is_mercator else 2)
        roads = next((nodes.roads for nodes in clients if nodes.roads), None)
        self.roads = road_lines(roads, project, self._places) if roads else None
        shaped = next((nodes for nodes in clients if nodes.areas is not None), None)
        self.areas = area_rings(shaped, self.ids, project) if shaped else None

    @property
    def is_empty(self) -> bool:
        return not len(self._places)

    def place(self, nodes: Nodes | None, ids: Collection[Any]) -> np.ndarray:
        return self.project(positions(nodes, ids), system_of(nodes))

    def sites_of(self, view: PlanView) -> np.ndarray:
        return self.place(context_of(view.plan).facilities, view.sites["facility"])

    def pick(self, view: PlanView, values: np.ndarray, absent: float) -> np.ndarray:
        """From a value for each client of a plan, one for each that is drawn."""
        return np.append(values, absent)[view.figures.ids.get_indexer(self.ids)]

    def caveats(self) -> Iterator[str]:
        if self.project.flattens:
            yield f"The {self.project.dimensions} dimensions are shown by their two main axes."
        if self._n_placed > MOST_DOTS:
            yield f"An even sample of {MOST_DOTS:,} clients is drawn."
        missing = {"client": self._n_unplaced, "site": self._n_unplaced_sites}
        if parts := [counted(count, noun) for noun, count in missing.items() if count]:
            yield f"Not drawn, for lack of coordinates: {' and '.join(parts)}."

    def packed(self) -> str:
        """As deflated JSON in base64, in which no name can be taken for markup."""
        last = self.views[-1]
        weights = [*map(rounded, self._importance.tolist())] if last.is_weighted else None
        scene = {
            "origin": self.grid.origin.tolist(),
            "step": self.grid.step,
            "mercator": self.project.is_mercator,
            "coordinateUnit": self._unit_of_coordinates(),
            "tripUnit": last.unit.suffix,
            "noun": last.noun,
            "tiles": self.tiles and _sent_tiles(self.tiles),
            "clients": self.grid.steps(self.points) | {"names": [*map(str, self.ids)]},
            "weights": weights,
            "roads": self._sent(self.roads),
            "areas": self._sent(self.areas),
            "plans": [self._trips(view) for view in self.views],
            "layers": self.layers,
        }
        text = json.dumps(scene, separators=(",", ":"), allow_nan=False)
        return base64.b64encode(zlib.compress(text.encode(), 5)).decode()

    def _sent(self, lines: Lines | None) -> dict[str, Any] | None:
        return self.grid.lines(lines) if lines else None

    def _clients_of(self, view: PlanView) -> pd.DataFrame:
        ids = view.figures.ids
        x, y = self.place(context_of(view.plan).clients, ids).T
        return pd.DataFrame({"id": ids, "x": x, "y": y, "importance": view.figures.importance})

    def _trips(self, view: PlanView) -> dict[str, Any]:
        """Each client's longest trip, and site: -1 if it has none, -2 if it is not in the plan.

        One who is not served has the trip to the `nearest` open site, where there is one.
        `further` has the other trips of clients with several sites, the shortest first.
        """
        figures = view.figures
        sites = np.append(figures.cluster_of_trip, -1)[figures.longest_trip]
        trips = figures.longest_distance.copy()
        trips[~figures.is_served] = figures.unserved["distance"]
        trips = np.where(np.isfinite(trips), trips / view.unit.size, 0)
        places = self.ids.get_indexer(figures.ids)
        nearest = zip(
            places[~figures.is_served].tolist(), figures.unserved["facility"], strict=True
        )

        rows = np.flatnonzero(figures.serves & (places[figures.client_of_trip] >= 0))
        rows = np.setdiff1d(rows, figures.longest_trip)
        rows = rows[np.argsort(figures.distances[rows], kind="stable")]
        return {
            "names": view.sites["label"].tolist(),
            "sites": self.pick(view, np.where(figures.is_served, sites, -1), -2).tolist(),
            "trips": [*map(rounded, self.pick(view, trips, 0).tolist())],
            "nearest": {at: str(site) for at, site in nearest if at >= 0 and site is not None},
            "further": {
                "clients": places[figures.client_of_trip[rows]].tolist(),
                "sites": figures.cluster_of_trip[rows].tolist(),
                "trips": [*map(rounded, (figures.distances[rows] / view.unit.size).tolist())],
            },
        }

    def _unit_of_coordinates(self) -> str:
        """For the scale bar. A projection is kept only if it is known to be in metres."""
        last = self.views[-1]
        if self.project.is_mercator or (self.project.system and extras.has("pyproj")):
            return "m"
        return (last.plan.distance == "points" and last.plan.unit) or "units"


def _sent_tiles(tiles: Tiles) -> dict[str, Any]:
    return {"url": tiles.url, "origin": tiles.origin, "needsServer": tiles.needs_server}
