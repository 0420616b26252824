"""The ways to colour a map: by site, by trip, and by who gains and who loses."""

from itertools import pairwise
from typing import Any

import numpy as np

from siting._model.errors import counted
from siting._model.numbers import readable
from siting._model.plan import context_of
from siting._views.positions import system_of
from siting._views.report.map.ground import borders, outlines
from siting._views.report.map.lines import Lines
from siting._views.report.map.scene import Layer, Scene
from siting._views.report.style import ALERT, FAINT, GAIN, INK, LOSS, MUTED, RAMP, round_up
from siting._views.report.view import PlanView
from siting._views.report.wording import of_those_served
from siting._views.route import route_of

MOST_SPOKES = 4_000
MOST_UNOPENED = 300

_UNSERVED = {"colour": MUTED, "shape": "cross", "hatched": True, "label": "Not served"}
_OPEN = {"colour": "white", "shape": "site", "label": "Open site"}
_UNOPENED = {"colour": MUTED, "shape": "candidate", "label": "Site not opened"}


class PlanLayers:
    """The layers of one plan. A client with several sites has the colour of the nearest."""

    def __init__(self, scene: Scene, view: PlanView, *, with_unopened: bool = True) -> None:
        self.scene, self.view = scene, view
        self._sites = scene.sites_of(view)
        figures = view.figures
        nearest = np.append(figures.cluster_of_trip, -1)[figures.shortest_trip]
        self._site_of = scene.pick(view, np.where(figures.is_served, nearest, -1), -2)
        self._trips = scene.pick(view, figures.longest_distance, np.nan)
        self._unopened = self._unopened_sites() if with_unopened else []
        self._longest, self.follows_roads = self._longest_trip()
        self._districts, self.districts_are = self._district_lines()

    def by_site(self, title: str = "By site") -> Layer:
        styles = [{"colour": colour, "shape": "dot"} for colour in self.view.sites["colour"]]
        return self._layer(title, styles, self._site_of, coloured=True)

    def by_trip(self) -> Layer:
        unit = self.view.unit
        longest = self.view.plan.radius / unit.size
        width = round_up(longest / len(RAMP)) or 1
        edges = width * np.arange(max(np.ceil(longest / width), 1) + 1)
        shades = np.linspace(0, len(RAMP) - 1, len(edges) - 1).round().astype(int)
        styles = [
            {
                "colour": RAMP[shade],
                "shape": "dot",
                "label": f"{readable(a)}\u2013{readable(b)}{unit.suffix}",
            }
            for shade, (a, b) in zip(shades, pairwise(edges), strict=True)
        ]
        classes = np.searchsorted(edges[1:-1], self._trips / unit.size)
        return self._layer("By trip", styles, classes, coloured=False)

    def markers(self, coloured: bool = False) -> list[dict[str, Any]]:
        """One for each open site, which stands for all the clusters there."""
        view, length = self.view, self.view.unit.format
        plan = self.scene.views.index(view)
        markers: dict[Any, dict[str, Any]] = {}
        for site, point in zip(view.sites.itertuples(), self._sites, strict=True):
            about = [counted(site.size, "client")]
            about += [f"{readable(site.importance)} {view.noun}"] * view.is_weighted
            if site.size:
                about += [
                    f"mean trip {length(site.mean_distance)}",
                    f"longest trip {length(site.radius)}",
                ]
            if site.label != str(site.facility):
                about = [f"cluster {site.cluster}: {', '.join(about)}"]
            look = _OPEN | {"colour": site.colour} if coloured else _OPEN
            place = {"name": str(site.facility), "id": site.facility, "at": point, "plan": plan}
            empty: dict[str, Any] = {"about": [], "clusters": []}
            marker = markers.setdefault(site.facility, look | place | empty)
            marker["about"] += about
            marker["clusters"].append(site.Index)
        return [*markers.values()]

    def _layer(
        self, title: str, styles: list[dict[str, Any]], classes: np.ndarray, coloured: bool
    ) -> Layer:
        classes = np.select([self._site_of == -1, self._site_of < 0], [len(styles), -1], classes)
        index = self.scene.views.index(self.view)
        is_shown = coloured or self.districts_are == "borders"
        return {
            "title": title,
            "styles": [*styles, _UNSERVED],
            "classes": classes.tolist(),
            "plans": [["", index]],
            "markers": _placed(self.scene, [*self._unopened, *self.markers(coloured)]),
            "districts": self.scene.grid.lines(self._districts) if is_shown else None,
            "districtsAre": self.districts_are,
            "longest": self._longest,
        }

    def _district_lines(self) -> tuple[Lines, str]:
        """What tells the districts apart without their colours."""
        scene, view = self.scene, self.view
        if scene.areas:
            return borders(scene.areas, self._site_of), "borders"
        if scene.roads or len(view.plan.assignments) > MOST_SPOKES:
            return outlines(scene.points, self._site_of), "outlines"
        trips = view.plan.assignments[view.figures.serves]
        sites = view.figures.cluster_of_trip[view.figures.serves]
        starts = scene.place(context_of(view.plan).clients, trips["client"])
        return Lines.between(starts, self._sites[sites], sites), "spokes"

    def _longest_trip(self) -> tuple[dict[str, Any] | None, bool]:
        """Its line, and whether that follows the roads."""
        scene, plan, context = self.scene, self.view.plan, context_of(self.view.plan)
        trip = plan.longest_trip
        if not (trip and plan.radius):
            return None, False
        route = route_of(plan, trip)
        way = np.empty((0, 2))
        if route is not None and context.clients and context.clients.roads:
            way = scene.project(route, system_of(context.clients.roads))
        start = scene.place(context.clients, [trip["client"]])
        points = np.vstack([start, way, scene.place(context.facilities, [trip["facility"]])])
        if not (line := Lines.of(points, [len(points)])):
            return None, False
        label = f"Longest trip{of_those_served(self.view)}, {self.view.unit.format(plan.radius)}"
        return scene.grid.lines(line) | {"label": label, "colour": ALERT}, route is not None

    def _unopened_sites(self) -> list[dict[str, Any]]:
        """The candidates not chosen, unless they are the clients themselves or too many to see."""
        clients, sites = context_of(self.view.plan).clients, context_of(self.view.plan).facilities
        if sites is None or len(sites) > MOST_UNOPENED + self.view.n_sites:
            return []
        if clients is not None and np.array_equal(clients.ids, sites.ids):
            return []
        opened = set(self.view.sites["facility"])
        ids = [site for site in sites.ids if site not in opened]
        return [
            _UNOPENED | {"name": str(site), "about": ["not opened"], "at": point}
            for site, point in zip(ids, self.scene.place(sites, ids), strict=True)
        ]


def change_layer(before: PlanLayers, after: PlanLayers, outcomes: np.ndarray) -> Layer:
    """`outcomes` has a comparison's outcome for each client that is drawn."""
    one_only = {"colour": MUTED, "shape": "square", "label": "In one plan only"}
    styles = {
        "same": {"colour": FAINT, "shape": "dot", "label": "No change"},
        "added": one_only,
        "removed": one_only,
        "gained": {"colour": GAIN, "shape": "up", "label": "Gains"},
        "lost": {"colour": LOSS, "shape": "down", "hatched": True, "label": "Loses"},
    }
    old, new = (set(layers.view.sites["facility"]) for layers in (before, after))
    closed = {"shape": "closed", "label": "Closed"}
    opened, kept = {"shape": "opened", "colour": INK, "label": "Opened"}, {"label": "Stays open"}
    markers = [
        one | closed | {"about": ["closed", f"before: {', '.join(one['about'])}"]}
        for one in before.markers()
        if one["id"] not in new
    ]
    markers += [one | (kept if one["id"] in old else opened) for one in after.markers()]
    return {
        "title": "Change",
        "styles": [*styles.values()],
        "classes": np.select([outcomes == one for one in styles], range(len(styles)), -1).tolist(),
        "plans": [["Before: ", 0], ["After: ", 1]],
        "markers": _placed(after.scene, markers),
    }


def _placed(scene: Scene, markers: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Those that have a position, as the page takes them."""
    return [
        {name: value for name, value in marker.items() if name != "id"}
        | {"at": scene.grid.cells(marker["at"]).tolist()}
        for marker in markers
        if np.isfinite(marker["at"]).all()
    ]
