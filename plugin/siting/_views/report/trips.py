"""The spread of distances, over all clients and by site."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from siting._views.report.style import (
    ACCENT,
    ALERT,
    MOST_ROWS,
    Chart,
    amount,
    new_figure,
    plain,
    row_figure,
)
from siting._views.report.view import PlanView
from siting._views.service import quantiles

_RADIUS_LINE = {"color": ALERT, "width": 1.5, "dash": "dot"}


def trips_by_site(view: PlanView) -> Iterator[Chart]:
    sites = view.sites
    note = f"From the shortest trip to the longest. The bar holds the middle half of {view.noun}."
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
        theirs = view.site_of_trip == site.Index
        middle = quantiles(distances[theirs], view.weights[theirs], [0.25, 0.5, 0.75])
        quartiles = np.array([distances[theirs].min(), *middle, distances[theirs].max()])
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
    weights, noun = (view.weights, plain(view.noun)) if view.is_weighted else (None, "trips")
    if view.is_weighted and len(distances) > view.n_served:  # Each of a client's trips counts.
        noun = f"trips, by {noun}"
    counts, edges = np.histogram(distances, _bin_edges(distances), weights=weights)
    hover = [
        f"From {length(low)} up to {length(high)}<br>{noun}: <b>{amount(count)}</b>"
        for count, (low, high) in zip(counts.tolist(), pairwise(edges), strict=True)
    ]
    figure = new_figure(
        300,
        xaxis={"ticksuffix": view.unit.in_charts.suffix, "showgrid": False},
        yaxis={"title_text": noun, "dtick": 1 if weights is None and counts.max() < 6 else None},
        bargap=0.08,
        barcornerradius=2,
    )
    # A bin of whole numbers holds its lower edge, and so starts half a unit before it.
    shift = 0 if (distances % 1).any() else 0.5
    middles = ((edges[1:] + edges[:-1]) / 2 - shift) / view.unit.size
    figure.add_bar(
        x=list(middles), y=counts.tolist(), marker_color=ACCENT, hovertext=hover, hoverinfo="text"
    )
    figure.add_vline(view.plan.radius / view.unit.size, line=_RADIUS_LINE, opacity=1)
    within_reach = view.unit.format(quantiles(distances, view.weights, [0.9])[0])
    note = f"Nine trips in ten are within {within_reach}. The dotted line is the longest."
    yield Chart("distances", "Spread of distances", note, figure)


def _bin_edges(distances: np.ndarray) -> np.ndarray:
    count, longest = int(np.clip(2 * np.sqrt(len(distances)), 5, 40)), distances.max() or 1
    if (distances % 1).any():
        return np.linspace(0, longest, count + 1)
    # Whole minutes in bins of a broken width would show peaks that are not there.
    width = np.ceil(longest / count)
    return width * np.arange(longest // width + 2)
