"""Notes on columns that were not used, or not understood, and that could change the answer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from siting._model import units
from siting._model.config import Reading
from siting._model.dataset import Nodes, as_floats, objects
from siting._model.errors import a_few
from siting._model.notes import note
from siting._reading import names
from siting._reading.account import taken_for, uses_of
from siting._reading.column import Column
from siting._reading.lengths import note_rivals, possible_lengths
from siting._reading.table import Table

_PRICES = names.vocabulary(
    "cost costs price fare fee charge rate tariff freight toll usd eur gbp time days"
)
# Alone, these are what a client needs. In a longer name they may be anything.
_NEEDS = names.vocabulary(
    "weight need importance volume quantity qty tonnes tons pallets orders calls customers pupils "
    "students children poblacion menge gewicht quantité quantite poids cantidad peso quantità"
)
_OF_RULES = {"capacity": ("capacity",), "opening_cost": ("openingcost", "fixedcost")}


def may_be_demand(name: str, reading: Reading) -> bool:
    """Whether a column of this name would count in this question, if a key named it."""
    is_named = names.words(name) & names.DEMAND or names.means(name, _NEEDS)
    would_count = reading.needs.load_bound or reading.needs.lacks_importance
    return bool(is_named and not names.is_key(name) and would_count)


def note_unused_demand(clients: Table, reading: Reading) -> None:
    unused = [
        one
        for one in clients.columns
        if may_be_demand(one.name, reading) and not uses_of(one) and one.is_numeric()
    ]
    if bound := reading.needs.load_bound:
        if amounts := [one.name for one in unused if (one.numbers(small=True) != 1).any()]:
            note(
                f"{bound} counts every client as 1, despite {a_few(amounts)} in {clients.title}. "
                "To count that, give demand_property; to count clients, use max_size or min_size."
            )
    elif unequal := [one.name for one in unused if len(one.factorize()[1]) > 1]:
        note(
            f"Every client counts the same, despite {a_few(unequal)} in {clients.title}. Name "
            "that with importance or demand_property, or confirm this with importance=1."
        )


def idle_rule_in(name: str, reading: Reading) -> str | None:
    """The key that a site's column of this name is for, if the question could have it."""
    keys = reading.needs.idle_rules
    return next((key for key in keys if names.squeezed(name) in _OF_RULES[key]), None)


def note_unused_rules(sites: Table, clients: Nodes, reading: Reading) -> None:
    """A rule applies only when its key is given, so say where a site's column could bind."""
    for column in sites.columns:
        if not (key := idle_rule_in(column.name, reading)) or uses_of(column):
            continue
        amounts = column.numbers(small=not column.notation.mark)
        amounts = amounts[~np.isnan(amounts)]
        if key == "capacity":
            binds, neutral = (amounts < _total_demand(clients, reading)).any(), "inf"
        else:
            binds, neutral = len(np.unique(amounts)) > 1, "0 under total, or 1 under sites"
        if binds:
            note(
                f"{column.name!r} in {sites.title} is not applied. To apply it, give "
                f"{key}={column.name!r}; to do without, give {key}={neutral}."
            )


def _total_demand(clients: Nodes, reading: Reading) -> float:
    name = reading.needs.demand_property
    return float(np.nansum(as_floats(objects(clients.properties[name])))) if name else len(clients)


def note_other_lengths(
    table: Table,
    length: Column,
    others: Sequence[Column],
    of_an_end: Sequence[str],
    reading: Reading,
) -> None:
    """`of_an_end` names the columns that belong to a client or a site, and so to no trip."""
    asked = set(
        map(names.squeezed, reading.needs.client_properties + reading.needs.facility_properties)
    )
    unasked = [one for one in others if names.squeezed(one.name) not in asked]
    prices = [
        one.name
        for one in unasked
        if names.words(one.name) & _PRICES and one.name not in of_an_end and one.is_numeric()
    ]
    rivals = possible_lengths(replace(table, columns=unasked)) + prices
    note_rivals(table, length, rivals, "distance_column")


def note_unread_unit(reading: Reading) -> None:
    """A name may mention a unit and not state it: the min in `distance_min` may be a minimum."""
    asked, lengths = units.known(reading.unit), taken_for("caption") or taken_for("length")
    if not (asked and lengths):
        return
    # Of a matrix's columns all must, since a site may be called Miles City.
    mentioned = set.intersection(*map(names.units_mentioned, lengths))
    rivals = [one for one in mentioned if one.measures == asked.measures]
    other, *more = set(map(names.other_unit_in, lengths))
    if other and not more and units.known(other) is not asked:
        note(
            f"{lengths[0]!r} is taken to be in {asked.name}, although its name may mean {other!r}, "
            f"which is not converted. If it does, give unit={other!r}; if not, rename the column."
        )
    elif rivals and asked not in mentioned:
        unit = min(rivals, key=lambda one: one.size)
        note(
            f"{lengths[0]!r} is taken to be in {asked.name}, although its name may mean "
            f"{unit.name}. If it does, give unit={unit.symbol!r}; to have it converted, call the "
            f"column of lengths, or a matrix's first column, {unit.name!r}."
        )


def note_cut_unit(table: Table, length: Column, reading: Reading) -> None:
    """A shapefile cuts `distance_miles` and `distance_min` to `distance_m`."""
    is_cut = table.cuts_names and len(length.name) == names.CUT_AT
    is_converted = units.known(reading.unit) not in (None, units.METRES)
    if is_cut and is_converted and names.unit_in(length.name) is units.METRES:
        note(
            f"{length.name!r} in {table.title} is taken to be in metres, although a shapefile "
            "cuts longer names to this. Confirm it with distance_column, or rename the column."
        )
