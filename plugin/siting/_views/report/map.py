"""The map: sites, their clients, the outliers and the longest trip. It needs no tiles."""

import math
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from siting._model.dataset import Nodes
from siting._model.errors import counted
from siting._model.plan import context_of
from siting._views.positions import positions
from siting._views.report.projection import Projection
from siting._views.report.style import ALERT, INK, MUTED, Chart, new_figure, plain
from siting._views.report.view import PlanView, is_over_globe

MOST_IN_SVG = 4_000  # Past this many dots WebGL draws them, and trips get no lines.
MOST_DOTS = 200_000  # Past this many of one kind, an even sample keeps the page small.
MOST_LABELS = 25


def plan_map(view: PlanView) -> Chart:
    plan = view.plan
    for nodes in context_of(plan).clients, context_of(plan).facilities:
        if nodes is not None and np.isfinite(points := positions(nodes, nodes.ids)).any():
            return _Map(view, Projection(nodes, points)).chart()
    note = "There is no map, because the clients and the sites have no coordinates."
    return Chart("map", "Map", note)


class _Map:
    def __init__(self, view: PlanView, projection: Projection) -> None:
        self.view, self.plan, self.projection = view, view.plan, projection
        self.sites = self._place(context_of(self.plan).facilities, view.sites["facility"])
        self.starts = self._place(context_of(self.plan).clients, self.plan.assignments["client"])
        self.outliers = self._place(context_of(self.plan).clients, self.plan.outliers)
        self.closed = self._closed_sites()
        dots = len(self.starts) + len(self.outliers) + len(self.closed)
        self.large = dots > MOST_IN_SVG
        self.figure = new_figure(620, showlegend=True, dragmode="zoom", plot_bgcolor="#fafbfd")

    def chart(self) -> Chart:
        below = {"y": 0, "yref": "container", "x": 0.5, "xanchor": "center"}
        self.figure.update_layout(self.projection.axes(), legend=below)
        self._draw_closed_sites()
        self._draw_clients()
        self._draw_outliers()
        self._draw_longest_trip()
        self._draw_sites()
        return Chart("map", "Map", " ".join(self._notes()), self.figure)

    def _place(self, nodes: Nodes | None, ids: Collection[Any]) -> np.ndarray:
        return self.projection(positions(nodes, ids))

    def _closed_sites(self) -> list[Any]:
        """The candidates not chosen, unless they are the clients themselves or too many to see."""
        clients, sites = context_of(self.plan).clients, context_of(self.plan).facilities
        if sites is None or len(sites) > MOST_IN_SVG:
            return []
        if clients is not None and np.array_equal(clients.ids, sites.ids):
            return []
        opened = set(self.view.sites["facility"])
        return [site for site in sites.ids if site not in opened]

    def _add(self, points: np.ndarray, hover: Iterable[str] | None = None, **style: Any) -> None:
        if not np.isfinite(points).any():
            return
        x, y = points.round(7).T.tolist()  # As lists, which the page can thin out.
        trace = go.Scattergl if self.large else go.Scatter
        hovering = (
            {"hoverinfo": "text", "hovertext": list(hover)} if hover else {"hoverinfo": "skip"}
        )
        self.figure.add_trace(trace({"x": x, "y": y, "mode": "markers"} | hovering | style))

    def _draw_closed_sites(self) -> None:
        self._add(
            self._place(context_of(self.plan).facilities, self.closed),
            (f"<b>{plain(site)}</b><br>not opened" for site in self.closed),
            name="Site not opened",
            legendrank=4,
            marker={"symbol": "diamond-open", "size": 7, "color": MUTED},
        )

    def _draw_clients(self) -> None:
        site_of, length = self.view.site_of_trip, self.view.unit.in_charts.format
        ids, distances = (self.plan.assignments[name].to_numpy() for name in ("client", "distance"))
        labels = [plain(label) for label in self.view.sites["label"]]
        colours = self.view.sites["colour"].to_numpy()
        shown = _sample(len(ids))
        size = float(np.clip(40 / max(len(shown), 1) ** 0.27, 2.5, 9))
        for index, colour in enumerate(dict.fromkeys(colours[site_of[shown]])):
            rows = shown[colours[site_of[shown]] == colour]
            group: dict[str, Any] = {"legendgroup": "clients", "name": "Client", "legendrank": 2}
            if not self.large:
                spokes = _segments(self.starts[rows], self.sites[site_of[rows]])
                line = {"color": colour, "width": 0.7}
                self._add(spokes, mode="lines", line=line, opacity=0.3, showlegend=False, **group)
            hover = (
                f"<b>{plain(ids[row])}</b><br>{length(distances[row])} to {labels[site_of[row]]}"
                for row in rows
            )
            marker = {"color": colour, "size": size, "opacity": 0.85}
            self._add(
                self.starts[rows], hover, marker=marker, meta="many", showlegend=not index, **group
            )

    def _draw_outliers(self) -> None:
        shown = _sample(len(self.outliers))
        many = len(shown) > MOST_IN_SVG
        self._add(
            self.outliers[shown],
            (f"<b>{plain(self.plan.outliers[row])}</b><br>not served" for row in shown),
            name="Outlier",
            legendrank=3,
            meta="many" if many else None,
            marker={"symbol": "x", "size": 5 if self.large else 8, "color": MUTED},
        )

    def _draw_longest_trip(self) -> None:
        if not self.plan.radius:
            return
        row = self.plan.assignments["distance"].argmax()
        client = self.plan.assignments["client"].iloc[row]
        name = f"Longest trip, {self.view.unit.in_charts.format(self.plan.radius)}"
        ends = np.array([self.starts[row], self.sites[self.view.site_of_trip[row]]])
        if np.isnan(ends).any():
            return
        self._add(
            ends,
            [f"<b>{plain(client)}</b><br>{name}", ""],
            name=name,
            legendrank=5,
            mode="lines+markers",
            line={"color": ALERT, "width": 2.5},
            marker={"size": [9, 0], "color": ALERT, "opacity": 1, "line_width": 0},
        )

    def _draw_sites(self) -> None:
        sites, length = self.view.sites, self.view.unit.in_charts.format
        few = len(sites) <= MOST_LABELS
        hover = (
            f"<b>{plain(site.label)}</b><br>{counted(site.size, 'client')}"
            f"<br>longest trip {length(site.radius)}"
            for site in sites.itertuples()
        )
        fill = "white" if self.large else list(sites["colour"])  # It must stand out from the dots.
        marker = {"symbol": "diamond", "size": 14 if few else 9, "color": fill}
        outline = {"line": {"color": INK, "width": 1.5 if few else 1}}
        self._add(self.sites, hover, name="Open site", legendrank=1, marker=marker | outline)
        if not few:
            return
        for site, (x, y) in dict(zip(sites["facility"], self.sites, strict=True)).items():
            if math.isfinite(x):
                label = {"text": plain(site, 26), "font": {"color": INK, "weight": 600}}
                backing = "rgba(255, 255, 255, 0.82)"
                self.figure.add_annotation(
                    label, x=x, y=y, yshift=20, showarrow=False, bgcolor=backing
                )

    def _notes(self) -> Iterable[str]:
        yield "Clients have the colour of their site. Drag to zoom; point at a dot for its name."
        if self.plan.distance != "points" and not is_over_globe(self.plan):
            yield "Lines are drawn straight, but the trips are measured as the data gives them."
        if self.projection.flattens:
            yield f"The {self.projection.dimensions} dimensions are shown by their two main axes."
        if max(len(self.starts), len(self.outliers)) > MOST_DOTS:
            yield f"An even sample of {MOST_DOTS:,} clients is drawn."
        lost = set(self.plan.assignments["client"][np.isnan(self.starts[:, 0])])
        missing = {
            "client": len(lost) + int(np.isnan(self.outliers[:, 0]).sum()),
            "site": int(np.isnan(self.sites[:, 0]).sum()),
        }
        if parts := [counted(count, noun) for noun, count in missing.items() if count]:
            yield f"Not drawn, for lack of coordinates: {' and '.join(parts)}."


def _sample(count: int) -> np.ndarray:
    return np.linspace(0, count, min(count, MOST_DOTS), endpoint=False).astype(int)


def _segments(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """One line through all pairs, broken after each."""
    return np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)
