"""The spread of distances, over all clients and by site."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from siting._model.errors import counted
from siting._views.report.style import (
    ACCENT,
    ALERT,
    MOST_ROWS,
    Chart,
    new_figure,
    percent,
    plain,
    row_figure,
)
from siting._views.report.view import PlanView

_RADIUS_LINE = {"color": ALERT, "width": 1.5, "dash": "dot"}


def trips_by_site(view: PlanView) -> Iterator[Chart]:
    sites = view.sites
    note = "From the shortest trip to the longest. The bar holds the middle half."
    if len(sites) > MOST_ROWS:
        note += f" These are the {MOST_ROWS} sites with the longest trips."
        sites = sites.nlargest(MOST_ROWS, "radius")
    figure = row_figure(
        list(sites["label"]),
        xaxis={"ticksuffix": view.unit.in_charts.suffix, "rangemode": "tozero"},
    )
    distances = view.plan.assignments["distance"].to_numpy()
    for row, site in enumerate(sites.itertuples()):
        if not site.size:
            continue
        quartiles = np.quantile(distances[view.site_of_trip == site.Index], [0, 0.25, 0.5, 0.75, 1])
        median, longest = (view.unit.in_charts.format(quartiles[index]) for index in (2, 4))
        hover = f"<b>{plain(site.label)}</b><br>half within {median}<br>all within {longest}"
        for ends, width in ([0, 4], 1.5), ([1, 3], 12):
            figure.add_scatter(
                x=list(quartiles[ends] / view.unit.size),
                y=[row, row],
                mode="lines+markers",
                line={"color": site.colour, "width": width},
                marker={"size": [0, 7 if ends[0] == 0 else 0], "opacity": 1, "line_width": 0},
                hovertext=hover,
                hoverinfo="text",
            )
    figure.add_vline(view.plan.radius / view.unit.size, line=_RADIUS_LINE, opacity=1)
    yield Chart("trips-by-site", "Trips per site", note, figure)


def spread(view: PlanView) -> Iterator[Chart]:
    distances, length = view.plan.assignments["distance"].to_numpy(), view.unit.in_charts.format
    counts, edges = np.histogram(distances, _bin_edges(distances))
    within = np.cumsum(counts) / len(distances)
    hover = [
        f"<b>{counted(count, 'trip')}</b> from {length(low)} up to {length(high)}"
        f"<br>{percent(share)} are no longer"
        for count, (low, high), share in zip(counts.tolist(), pairwise(edges), within, strict=True)
    ]
    figure = new_figure(
        250,
        xaxis={"ticksuffix": view.unit.in_charts.suffix, "showgrid": False},
        yaxis={"title_text": "trips", "tickformat": ",d", "dtick": 1 if counts.max() < 6 else None},
        bargap=0.08,
        barcornerradius=2,
    )
    middles = (edges[1:] + edges[:-1]) / 2 / view.unit.size
    figure.add_bar(
        x=list(middles), y=counts.tolist(), marker_color=ACCENT, hovertext=hover, hoverinfo="text"
    )
    figure.add_vline(view.plan.radius / view.unit.size, line=_RADIUS_LINE, opacity=1)
    within_reach = view.unit.format(np.quantile(distances, 0.9, method="inverted_cdf"))
    note = f"Nine trips in ten are within {within_reach}. The red line is the radius."
    yield Chart("distances", "Spread of distances", note, figure)


def _bin_edges(distances: np.ndarray) -> np.ndarray:
    count, longest = int(np.clip(2 * np.sqrt(len(distances)), 5, 40)), distances.max() or 1
    if (distances % 1).any():
        return np.linspace(0, longest, count + 1)
    # Whole minutes in bins of a broken width would show peaks that are not there.
    width = np.ceil(longest / count)
    return width * np.arange(longest // width + 2)
