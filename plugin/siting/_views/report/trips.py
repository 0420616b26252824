"""The spread of distances, over all clients and by site."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from siting._model.figures import quantiles
from siting._model.numbers import readable
from siting._views.report.cards import MOST_ROWS, Axis, Card, Key, Mark, Plot, Row, Rows
from siting._views.report.style import ACCENT, ALERT
from siting._views.report.view import PlanView
from siting._views.report.wording import of_those_served


def trips_by_site(view: PlanView) -> Iterator[Card]:
    sites, unit = view.sites, view.unit
    note = f"From the shortest trip to the longest. The bar holds the middle half of {view.noun}."
    note += " Only those served count." * bool(view.figures.n_unserved)
    if len(sites) > MOST_ROWS:
        note += f" These are the {MOST_ROWS} sites with the longest trips."
        sites = sites.nlargest(MOST_ROWS, "radius")
    distances, rows = view.figures.distances, []
    for site in sites.itertuples():
        theirs = view.figures.serves & (view.figures.cluster_of_trip == site.Index)
        if not theirs.any():
            rows.append(Row(site.label, "nobody", []))
            continue
        ends = np.array([distances[theirs].min(), distances[theirs].max()])
        middle = quantiles(distances[theirs], view.figures.trip_weights[theirs], [0.25, 0.5, 0.75])
        longest = unit.format(ends[1])
        tip = f"{site.label}\nhalf within {unit.format(middle[1])}\nall within {longest}"
        marks = [
            Mark("line", [*ends / unit.size], (0.5, 0.5), site.colour, tip=tip),
            Mark("box", [*middle[::2] / unit.size], (0.2, 0.8), site.colour, tip=tip),
            Mark("dot", [ends[1] / unit.size], [0.5], site.colour, tip=tip),
        ]
        rows.append(Row(site.label, f"up to {longest}", marks))
    axis = Axis.over(0, 1.03 * view.plan.radius / unit.size, unit.heading("Trip"))
    yield Card("trips-by-site", "Trips per site", note, Rows(axis, rows))


def spread(view: PlanView) -> Iterator[Card]:
    figures, unit = view.figures, view.unit
    distances, importance = figures.distances[figures.serves], figures.trip_weights[figures.serves]
    weights, noun = (importance, view.noun) if view.is_weighted else (None, "trips")
    if view.is_weighted and len(distances) > figures.n_served:  # Each of a client's trips counts.
        noun = f"trips, by {noun}"
    counts, edges = np.histogram(distances, _bin_edges(distances), weights=weights)
    # A bin of whole numbers holds its lower edge, and so starts half a unit before it.
    shift = 0 if (distances % 1).any() else 0.5
    marks = [
        Mark(
            "box",
            [(edge - shift) / unit.size for edge in (low, high)],
            (0, count),
            ACCENT,
            "column",
            f"From {unit.format(low)} up to {unit.format(high)}\n{noun}: {readable(count)}",
        )
        for count, (low, high) in zip(counts.tolist(), pairwise(edges), strict=True)
        if count
    ]
    marks.append(Mark("line", [view.plan.radius / unit.size] * 2, (0, np.inf), ALERT, "dotted"))
    across = (-shift / unit.size, 1.02 * edges[-1] / unit.size)
    whose = of_those_served(view)
    plot = Plot(
        Axis.over(*across, unit.heading("Trip")),
        Axis.over(0, 1.05 * counts.max(), noun, whole=weights is None),
        marks,
        [Key(f"Longest trip{whose}, {unit.format(view.plan.radius)}", "line", ALERT, "dotted")],
    )
    within_reach = unit.format(quantiles(distances, importance, [0.9])[0])
    note = f"Nine in ten trips{whose} are within {within_reach}."
    yield Card("distances", "Spread of distances", note, plot)


def _bin_edges(distances: np.ndarray) -> np.ndarray:
    count, longest = int(np.clip(2 * np.sqrt(len(distances)), 5, 40)), distances.max() or 1
    if (distances % 1).any():
        return np.linspace(0, longest, count + 1)
    # Whole minutes in bins of a broken width would show peaks that are not there.
    width = np.ceil(longest / count)
    return width * np.arange(longest // width + 2)
