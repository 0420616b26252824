"""Which column measures the links of a network, where several say something of their length."""

from dataclasses import replace

import numpy as np
import pandas as pd

from siting._model import units
from siting._model.config import Reading
from siting._model.errors import InputError
from siting._model.notes import note
from siting._model.units import METRES
from siting._reading import names
from siting._reading.column import Column
from siting._reading.lengths import (
    holds_lengths,
    note_rivals,
    only_length,
    plain_length,
    possible_lengths,
)
from siting._reading.one_way import may_mark_one_way
from siting._reading.table import Table
from siting._reading.way_back import pairs_in

HOPS = "hops"
LENGTH_KEYS = ("reverse_weight_property", "speed_property")
_METRES_IN_A_DEGREE = (15_000, 112_500)  # from east to west in the Arctic, and from north to south


def refuse_link_keys(reading: Reading, why: str, remedy: str) -> None:
    """For a read that follows no links, and so could only ignore these keys."""
    for key in filter(reading.gives, ("relationship_query", *LENGTH_KEYS)):
        raise InputError(f"{key} is about links, but {why}. {remedy}, or leave {key} out.")


def link_length(table: Table, key: str, reading: Reading) -> Column | None:
    """The column that is named as lengths are. `key` is what settles a choice between several."""
    pairs = [pair for pair in pairs_in(table) if pair.is_length]
    paired = [pair.forward for pair in pairs if pair.forward]
    keyed = (reading.speed_property, reading.reverse_weight_property)
    taken = [*(pair.back for pair in pairs), *(table.named(name) for name in keyed if name)]
    measures = [
        one
        for one in table.columns
        if one not in taken and (not reading.speed_property or not is_cost_or_time(one))
    ]
    metres, in_degrees = _in_degrees(measures)
    if plain_length(replace(table, columns=in_degrees)):  # Otherwise they may be hours.
        measures = [one for one in measures if one not in in_degrees]
    rest = replace(table, columns=measures)
    costs = next((one for one in paired if one in measures and one.name.lower() == "cost"), None)
    if chosen := metres or costs or plain_length(rest):
        rivals = [*possible_lengths(rest), *(one.name for one in paired if one in measures)]
        note_rivals(rest, chosen, list(dict.fromkeys(rivals)), key)
        return chosen
    found = [one for one in measures if one in paired or names.means(one.name, names.LENGTH)]
    return only_length(table, found, key)


def is_cost_or_time(column: Column) -> bool:
    unit = column.unit or names.unit_in(column.name)
    if unit and names.words(column.name).isdisjoint(names.TIME):
        return unit.measures == "time"
    return not names.words(column.name).isdisjoint(names.TIME | {"cost", "weight"})


def may_count_hops(table: Table, reading: Reading, ends: tuple[Column | None, ...] = ()) -> bool:
    """Whether links without a column of lengths have no number at all that could be one."""
    if any(map(reading.gives, ("weight_property", *LENGTH_KEYS))):
        return False
    numbers = (
        one
        for one in table.columns
        if one not in ends and holds_lengths(one) and not may_mark_one_way(one.name)
    )
    return reading.unit == HOPS or all(
        names.is_key(one.name) or names.means(one.name, names.IDENTIFIER) for one in numbers
    )


def hops(table: Table, key: str, reading: Reading) -> Column:
    """A length of 1 for every link."""
    if units.known(reading.unit):
        raise InputError(
            f"unit is {reading.unit!r}, but the links of {table.title} have no lengths. Add them "
            f"and name them with {key}, or count the links of a trip with unit={HOPS!r}."
        )
    if reading.unit is None:
        note(
            f"The links of {table.title} have no lengths, so a trip is measured by how many it "
            f"follows. Confirm that with unit={HOPS!r}, or add lengths and name them with {key}."
        )
    return Column(HOPS, pd.Series(np.ones(len(table))), table.index.notation)


def _in_degrees(columns: list[Column]) -> tuple[Column | None, list[Column]]:
    """osm2pgrouting's `length` and `cost` are in degrees, as its `length_m` shows.

    Returns the column of metres and those of degrees, if there are both.
    """
    named = [one for one in columns if names.means(one.name, names.PLAIN_LENGTH | {"cost"})]
    metres = next((one for one in named if names.unit_in(one.name) == METRES), None)
    bare = [one for one in named if metres and not names.unit_in(one.name)]
    found = [one for one in bare if metres and _is_in_degrees(one.numbers(), metres.numbers())]
    return metres if found else None, found


def _is_in_degrees(values: np.ndarray, metres: np.ndarray) -> bool:
    known = (values > 0) & (metres > 0) & np.isfinite(values)
    low, high = _METRES_IN_A_DEGREE
    return bool(known.any() and low < np.median(metres[known] / values[known]) < high)
