"""The tables of a plan's page and of a comparison's."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from siting._model.errors import counted
from siting._model.numbers import readable
from siting._views.report.cards import MOST_TABLE_ROWS, Card, Cell, Column, Table, cut_note
from siting._views.report.view import PlanView
from siting._views.report.wording import noun_label, of_those_served, served_label

_A_FEW = 8  # rows of a ranking
_MOST_PRINTED = 40  # of those not served


def plan_tables(view: PlanView) -> Iterator[Card]:
    if view.n_sites:
        yield _sites(view)
    if view.figures.n_served:
        yield _longest_trips(view)
    if view.figures.n_unserved:
        yield _unserved(view)


def changed_sites(view: PlanView, sites: pd.DataFrame) -> Card:
    """`sites` is the comparison's table."""
    columns = [Column("Site", "name"), Column("", "badge"), Column("Before"), Column("After")]
    rows = (
        [
            str(site.facility),
            site.outcome,
            readable(site.before) if site.outcome != "opened" else "-",
            readable(site.after) if site.outcome != "closed" else "-",
        ]
        for site in sites.head(MOST_TABLE_ROWS).itertuples()
    )
    title = f"Sites, and the {view.noun} that they serve"
    note = cut_note(len(sites), "siting compare --json")
    return Card("sites", title, note, Table.of(columns, rows))


def changed_clients(view: PlanView, name: str, title: str, clients: pd.DataFrame) -> Card:
    """`clients` are rows of the comparison's table, the most affected first."""
    if clients.empty:
        return Card(name, title, "Nobody.")

    def trip(row: dict[str, Any], side: str) -> Cell:
        if not row[f"served_{side}"]:
            nearest, distance = row[f"nearest_{side}"], row[f"nearest_distance_{side}"]
            way = "" if nearest is None else f"{view.unit.format(distance)} from {nearest}"
            return Cell("not served", way)
        site = row[f"facility_{side}"]
        names = ", ".join(map(str, site)) if isinstance(site, list) else site
        return Cell(view.unit.format(row[f"distance_{side}"]), f"to {names}")

    columns = [Column("Client", "name"), *_weight_column(view)]
    columns += [Column("Before", "name"), Column("After", "name")]
    rows: Iterator[list[Cell | str]] = (
        [
            str(row["client"]),
            *([readable(row["importance"])] if view.is_weighted else []),
            trip(row, "before"),
            trip(row, "after"),
        ]
        for row in clients.head(_A_FEW).to_dict("records")
    )
    note = f"The first {_A_FEW} of " * (len(clients) > _A_FEW) + counted(len(clients), "client")
    note += f", by {f'{view.noun} times ' * view.is_weighted}the change of the trip"
    if (clients["served_before"] != clients["served_after"]).any():
        note += (
            ". Those whom only one plan serves come first" + f", by {view.noun}" * view.is_weighted
        )
    return Card(name, title, f"{note}.", Table.of(columns, rows))


def _sites(view: PlanView) -> Card:
    sites, length = view.sites.head(MOST_TABLE_ROWS), view.unit.format
    figures = {"Cluster": sites["cluster"].map(str), "Clients": sites["size"].map(readable)}
    if view.is_weighted:
        figures[served_label(view)] = sites["importance"].map(readable)
    if view.question.first_demand not in (None, view.question.weighs_by):
        figures["Load"] = sites["load"].map(readable)
    for column, name in view.question.further_sums.items():
        if name != view.question.weighs_by:
            figures[f"Sum of {name}"] = sites[column].map(readable)
    figures |= {
        "Mean trip": sites["mean_distance"].map(length),
        "Longest trip": sites["radius"].map(length),
    }
    names = [Cell(str(site.facility), colour=site.colour) for site in sites.itertuples()]
    columns = [Column("Site", "name"), *map(Column, figures)]
    table = Table.of(columns, zip(names, *figures.values(), strict=True))
    note = "Only those served count. " * bool(view.figures.n_unserved)
    note += cut_note(len(view.sites), "siting export")
    return Card("sites", counted(view.n_sites, "open site"), note, table, wide=True)


def _longest_trips(view: PlanView) -> Card:
    trips = view.plan.assignments.assign(weight=view.figures.trip_weights)[view.figures.serves]
    columns = [Column("Client", "name"), Column("Site", "name"), *_weight_column(view)]
    rows = (
        [
            str(trip.client),
            str(trip.facility),
            *[readable(trip.weight)] * view.is_weighted,
            view.unit.format(trip.distance),
        ]
        for trip in trips.nlargest(_A_FEW, "distance").itertuples()
    )
    title = f"The longest trips{of_those_served(view)}"
    return Card("longest", title, "", Table.of([*columns, Column("Trip")], rows))


def _unserved(view: PlanView) -> Card:
    clients = view.plan.unserved.sort_values(["importance", "distance"], ascending=False)
    rows = (
        [
            str(row.client),
            *[readable(row.importance)] * view.is_weighted,
            str(row.facility) if row.facility is not None else _no_site(row.distance),
            view.unit.format(row.distance, beside=view.limit),
        ]
        for row in clients.head(MOST_TABLE_ROWS).itertuples()
    )
    first = f"Those with the most {view.noun}" if view.is_weighted else "The farthest"
    note = f"{first} come first. {cut_note(len(clients), 'siting export')}"
    columns = [Column("Client", "name"), *_weight_column(view)]
    columns += [Column("Nearest open site", "name"), Column("Distance")]
    title = f"{counted(len(clients), 'client')} not served"
    return Card("outliers", title, note, Table.of(columns, rows, _MOST_PRINTED))


def _no_site(distance: float) -> str:
    return "none can be reached" if math.isinf(distance) else "not known"


def _weight_column(view: PlanView) -> list[Column]:
    return [Column(noun_label(view))] * view.is_weighted
