"""Which end of the distances is the client. Keys decide, then the other tables, then names."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from siting._files.asked import TRIP_KEYS
from siting._files.formats.routing import Routed
from siting._files.ids import holds, overlap
from siting._files.pairs import End, Pairs, unclear_columns
from siting._files.sides import Side
from siting._model.config import Reading
from siting._model.errors import InputError, counted
from siting._model.notes import collecting, note
from siting._reading import names
from siting._reading.column import Column
from siting._reading.coordinates import find_coordinates
from siting._reading.systems import as_declared, on_the_globe
from siting._reading.table import Table

_ELSEWHERE_DEGREES = 0.05  # No router moves most places this far, about 5 km, to reach a road.


def despite_names(pairs: Pairs, listed: Mapping[str, Table]) -> Pairs:
    """Turn pairs whose ends are named for their roles, if the other tables say the opposite."""

    def held(one: Pairs) -> list[bool]:
        ends = {"client": one.start, "facility": one.end}
        return [holds(table, ends[role].ids) for role, table in listed.items()]

    if pairs.basis == "names" and listed and not all(held(pairs)) and all(held(pairs.swapped())):
        return pairs.swapped()
    return pairs


def clients_first(
    pairs: Pairs, clients: Column | None, facilities: Column | None, reading: Reading
) -> Pairs:
    """Turn the pairs to run from clients to sites. "Origin" is either, as tools differ."""
    if pairs.has_roles:
        return pairs

    def by_ids(start: End, end: End) -> float:
        known = ((clients, start), (facilities, end))
        return sum(overlap(ids, side.ids) for ids, side in known if ids)

    def by_attributes(start: End, end: End) -> float:
        return _has(start, names.DEMAND, reading.needs.client_properties) + _has(
            end, names.CAPACITY, reading.needs.facility_properties
        )

    both_sides = overlap(pairs.start.ids, pairs.end.ids) > 0
    if both_sides and not pairs.self_lengths.any():
        if not (clients or facilities) and pairs.is_full:
            _note_doubt(pairs)
        return pairs  # one set of places, so the order is the direction of travel
    for fit in (by_ids, by_attributes):
        straight, turned = fit(pairs.start, pairs.end), fit(pairs.end, pairs.start)
        if straight != turned:
            return pairs if straight > turned else pairs.swapped()
    if pairs.basis is None:
        raise unclear_columns(pairs.table, TRIP_KEYS)
    _note_doubt(pairs)
    return pairs


def in_order_of(pairs: Pairs, clients: Side | None, sites: Side | None, reading: Reading) -> Pairs:
    """Give the ids of the other tables to pairs that have only positions in them."""
    ways = [pairs] if pairs.basis == "keys" else [pairs, pairs.swapped()]
    ways = [
        one
        for one in ways
        if all(len(side.ids) == len(end.ids) for side, end in _matched(one, clients, sites))
    ]
    if not ways:
        sides = (clients, "client"), (sites, "site")
        listed = " and ".join(counted(len(side.ids), role) for side, role in sides if side)
        rows, columns = (pairs.end, pairs.start) if pairs.is_turned else (pairs.start, pairs.end)
        raise InputError(
            f"{pairs.table.name} has {len(rows.ids):,} rows and {len(columns.ids):,} "
            f"columns, and no names, but there are {listed}. Give it a row for each client and a "
            "column for each site, in the order of their tables, and check any matrix_rows."
        )
    if not (clients or sites or pairs.has_roles):
        _note_doubt(pairs)
    placed = [_placed(one, clients, sites, reading) for one in ways]
    # The same table on both sides misses equally either way, and so stays as it is.
    found, miss = min(placed, key=lambda way: round(way[1], 9))
    if miss > _ELSEWHERE_DEGREES and pairs.basis != "keys":
        note(
            f"The locations in {pairs.table.title} are far from those of the clients and the "
            "sites, which are taken in the order of their tables. Ask the routing engine again, "
            "or confirm this with matrix_rows."
        )
    return replace(found, basis="keys")


def _matched(pairs: Pairs, clients: Side | None, sites: Side | None) -> list[tuple[Side, End]]:
    return [(side, end) for side, end in ((clients, pairs.start), (sites, pairs.end)) if side]


def _placed(
    pairs: Pairs, clients: Side | None, sites: Side | None, reading: Reading
) -> tuple[Pairs, float]:
    """The pairs with ids, and by how many degrees a router's locations then miss their places."""
    located = pairs.table.locations if isinstance(pairs.table, Routed) else (None, None)
    ends, misses = [], [0.0]
    for side, end, said in zip(
        (clients, sites),
        (pairs.start, pairs.end),
        located[::-1] if pairs.is_turned else located,
        strict=True,
    ):
        ids = side.ids if side else end.ids
        if side and said is not None and (own := _degrees(side, reading)) is not None:
            rows, miss = _nearest_rows(said, own)
            ids, misses = ids.take(rows), [*misses, miss]
        ends.append(replace(end, ids=ids))
    return replace(pairs, start=ends[0], end=ends[1]), max(misses)


def _nearest_rows(said: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, float]:
    """The table's order, unless the locations plainly have the same places in another."""
    in_order = np.hypot(*(said - own).T)
    misses, rows = KDTree(own).query(said)
    if len(np.unique(rows)) == len(rows) and 2 * misses.sum() < in_order.sum():
        return rows, float(np.median(misses))
    return np.arange(len(own)), float(np.median(in_order))


def _degrees(side: Side, reading: Reading) -> np.ndarray | None:
    with suppress(InputError), collecting():  # Faults in the positions are told elsewhere.
        if found := side.table and find_coordinates(side.table, reading):
            found = on_the_globe(as_declared({"": found}, reading)[""])
            return found.points[:, :2] if found.geographic and found.located.all() else None
    return None


def _note_doubt(pairs: Pairs) -> None:
    """Only custom says that the clients come first, so say what speaks against it."""
    name, n_clients, n_sites = pairs.start.ids.name, len(pairs.start.ids), len(pairs.end.ids)
    if names.may_be_sites(name):
        why = f"they are headed {name!r}"
    elif n_clients < n_sites:
        why = f"there are only {n_clients:,} of them, for {counted(n_sites, 'site')}"
    else:
        return
    by_name = "name their column with client_column or with facility_column"
    if pairs.is_matrix or pairs.by_position:
        what, remedy = "The rows", "give matrix_rows as clients or as facilities"
        remedy += f", or {by_name}" if name and not pairs.by_position else ""
    else:
        what, remedy = f"The ids in {name!r}", by_name
    note(
        f"{what} of {pairs.table.title} are taken for the clients, although {why}. Say which they "
        f"are: {remedy}."
    )


def _has(side: End, vocabulary: frozenset[str], properties: tuple[str, ...]) -> bool:
    wanted = set(map(names.squeezed, properties))
    return any(
        names.means(column.name, vocabulary) or names.squeezed(column.name) in wanted
        for column in side.attributes
    )
