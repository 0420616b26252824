"""What a load will store, worked out and checked before anything is changed."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import neo4j
import numpy as np

from siting._files import Tables, on_roads
from siting._files.roads import Roads
from siting._model.config import Reading
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import collecting, note
from siting._neo4j.batches import find_keys, shrinking
from siting._neo4j.loading import pairs
from siting._neo4j.loading.claims import Claims
from siting._neo4j.loading.layers import Layer, claim_layer
from siting._neo4j.loading.matching import Ends, Rows, as_stored, network_slots
from siting._neo4j.loading.values import point_of
from siting._neo4j.origin import ORIGIN
from siting._neo4j.queries import quote
from siting._neo4j.reading.nodes import NodeReader
from siting._neo4j.reading.selection import Selection
from siting._neo4j.reading.sides import read_junctions, read_side
from siting._neo4j.runner import Runner
from siting._reading import names
from siting._reading.column import positions_in
from siting._reading.direction import travel_over
from siting._reading.geometry import WGS84, Geometry
from siting._reading.junctions import are_junctions
from siting._reading.measures.paths import by_paths, require_layer_to_join
from siting._reading.measures.points import out_of_range, require_in_range
from siting._reading.mistakes import note_unlikely_positions
from siting._reading.network import Junctions
from siting._reading.places import Places, Sides, places_of
from siting._reading.snapping import NETWORK
from siting._reading.systems import Positions, in_one_system

_IDS_IN_A_REMEDY = 20


@dataclass(frozen=True)
class Load:
    places: dict[str, Rows]  # by role
    junctions: Rows | None
    layer: Layer | None  # if the network is a layer of lines
    links: list[pairs.LinkTable]
    on_own_ids: dict[str, Ends]  # the sides, loaded now or before, whose ids are junctions' ids


def prepare_load(runner: Runner, tables: Tables, reading: Reading, replacing: bool) -> Load:
    network_slots(reading)  # Refuse a bad name before anything is changed.
    for name in (reading.client_label, reading.facility_label):
        quote(name)
    given = {one.nodes.role: one for one in (tables.clients, tables.facilities) if one}
    positions = _positions(given, tables, reading)
    _rehearse(given, tables, reading)

    def beside_the_graph(size: int, tx: neo4j.Transaction) -> Load:
        claims = Claims(NodeReader(tx, reading, size), replacing)
        if tables.distances is not None:
            _note_passed_by(given, tables, claims.reader)
        on_own_ids = _on_own_ids(given, tables, claims)
        return _Preparation(runner, claims, tables, given, positions, on_own_ids).load()

    return shrinking(lambda size: runner.transact(partial(beside_the_graph, size), write=False))


@dataclass(frozen=True)
class _Preparation:
    runner: Runner
    claims: Claims
    tables: Tables
    given: dict[str, Places]  # by role
    positions: Positions
    on_own_ids: dict[str, Ends]

    def load(self) -> Load:
        tables, reader, reading = self.tables, self.claims.reader, self.claims.reading
        places = {role: self._places(role, one) for role, one in self.given.items()}
        self._require_apart(places)
        junctions, layer, links = None, None, []
        if tables.distances is not None:
            links = pairs.of_distances(
                tables.distances, places["client"], places.get("facility"), reading
            )
        if roads := tables.roads:
            whole = places_of("junction", roads.table, roads.ids, {}, reading, whole=True)
            position = self.positions.get(NETWORK)
            columns = _columns(whole, position, reading.id_property, reading)
            if position and not roads.has_own_ids:
                layer = claim_layer(self.runner, self.claims, roads, position, columns)
            junctions = layer.junctions if layer else self._junctions(roads, columns, places)
            links.append(pairs.of_network(roads, position, self._linked(junctions, layer), reading))
        links = [pairs.fitted(table, reader.tx, reading, reader.size) for table in links]
        return Load(places, junctions, layer, links, self.on_own_ids)

    def _places(self, role: str, places: Places) -> Rows:
        claims, reading = self.claims, self.claims.reading
        ends, position = Ends.of(role, reading), self.positions.get(places.whose)
        namesakes = [ends, Ends.of("junction", reading)] if role in self.on_own_ids else [ends]
        ids = as_stored(places.nodes.ids, list(map(claims.census, namesakes)))
        columns = _columns(places, position, ends.id_property, reading)
        columns |= _junction_of(places, reading)
        rows = Rows(ends.with_ids(ids), columns, claims.census(ends).keys_of(ids))
        if places.is_numbered or role in self.tables.numbered:
            are_clients = "client" in self.given and ends.label == reading.client_label
            rows = claims.numbered(rows, position, "client" if are_clients else role)
        claims.note_moved_rows(rows, position, role)
        if claims.replacing:
            _note_those_that_stay(claims, role, rows.ends)
        return rows

    def _require_apart(self, places: dict[str, Rows]) -> None:
        """Under one label, a client and a site with the same number would become one node."""
        if len(places) < 2 or not any(ORIGIN in rows.columns for rows in places.values()):
            return
        clients, sites = (rows.ends for rows in places.values())
        if (clients.label, clients.id_property) != (sites.label, sites.id_property):
            return
        shared = set(clients.ids).intersection(sites.ids)
        here, there = (self.positions.get(one.whose) for one in self.given.values())
        is_one_table = np.array_equal(clients.ids, sites.ids) and not (
            here and there and not np.array_equal(here.points, there.points, equal_nan=True)
        )
        if shared and not is_one_table:
            raise InputError(
                f"A table has no ids, so its rows are numbered from 0, and both a client and a "
                f"site labelled {clients.label!r} would have the id {min(shared)!r}. Give them "
                "ids, or give the sites another facility_label."
            )

    def _junctions(self, roads: Roads, columns: dict[str, Any], places: dict[str, Rows]) -> Rows:
        claims, position = self.claims, self.positions.get(NETWORK)
        ends = Ends.of("junction", claims.reading)
        census = claims.census(ends)
        ids = roads.ids.ids().copy()
        # Ids may match in another case or type.
        for role in self.on_own_ids.keys() & places.keys():
            found = positions_in(roads.ids, self.given[role].ids)
            ids[found[found >= 0]] = places[role].ends.ids[found >= 0]
        ids = as_stored(ids, [census, *map(claims.census, self.on_own_ids.values())])
        rows = Rows(ends.with_ids(ids), columns, census.keys_of(ids))
        if roads.is_numbered:
            rows = claims.numbered(rows, position, "junction")
        else:
            claims.require_own_junctions(rows, position)
        if claims.replacing:
            _note_those_that_stay(claims, "junction", rows.ends)
        return rows

    def _linked(self, junctions: Rows, layer: Layer | None) -> Rows:
        """The nodes among which the network's links may already be."""
        ids, keys = junctions.ends.ids, junctions.keys
        if layer:
            ids, keys = np.append(ids, layer.earlier.ends.ids), np.append(keys, layer.earlier.keys)
        for side in self.on_own_ids.values():
            keys = np.where(keys < 0, self.claims.census(side).keys_of(ids), keys)
        return Rows(junctions.ends.with_ids(ids), {}, keys)


def _positions(given: dict[str, Places], tables: Tables, reading: Reading) -> Positions:
    """In one system, so that Cypher's point.distance is right on them too."""
    found = {one.whose: one.position for one in given.values() if one.position}
    found |= {NETWORK: tables.roads.position} if tables.roads and tables.roads.position else {}
    with collecting() as doubts:
        positions = in_one_system(found, reading)
        for one in given.values():
            if one.whose in positions:
                require_in_range(one, positions[one.whose])
        if given:
            note_unlikely_positions(_as_sides(given), positions, reading)
    if NETWORK in positions and out_of_range(positions[NETWORK]).any():
        raise InputError("The network's latitudes or longitudes are out of range, or swapped.")
    for sentence in doubts if tables.distances is None else ():
        note(sentence)
    return positions


def _as_sides(given: dict[str, Places]) -> Sides:
    first, *others = given.values()
    return Sides(first, others[0] if others else None)


def _rehearse(given: dict[str, Places], tables: Tables, reading: Reading) -> None:
    """Read the tables as a solve would, so that its errors and notes come now."""
    require_layer_to_join(bool(tables.roads and not tables.roads.has_own_ids), reading)
    if tables.roads and given and tables.distances is None:
        sides = _as_sides(given)
        by_paths(sides, on_roads(sides, tables.roads), reading)
    for links in tables.distances, tables.roads.links if tables.roads else None:
        if links is not None:
            travel_over([links], reading)


def _on_own_ids(given: dict[str, Places], tables: Tables, claims: Claims) -> dict[str, Ends]:
    """Places and their network may come in separate loads, so the rest is read from the graph."""
    reader, reading = claims.reader, claims.reading
    if tables.roads and not tables.roads.has_own_ids:
        return {}
    if tables.roads:
        junctions: Junctions | None = tables.roads.junctions
        stored = {
            role: _stored_places(reader, role)
            for role in ("client", "facility")
            if role not in given
        }
        given = {role: one for role, one in stored.items() if one} | given
    else:
        junctions = (
            _stored_junctions(claims, list(given.values())) if tables.distances is None else None
        )
    return {
        role: Ends.of(role, reading)
        for role, places in given.items()
        if junctions and are_junctions(places, junctions, reading, by_id_alone=True)
    }


def _note_passed_by(given: dict[str, Places], tables: Tables, reader: NodeReader) -> None:
    """Only beside their tables can distances be turned, or be matched by name or by order."""
    reading = reader.reading
    for role, key in ("client", "clients"), ("facility", "facilities"):
        is_one_label = role not in given and reading.facility_label == reading.client_label
        stored = None if role in tables.listed or is_one_label else _stored_places(reader, role)
        if stored and (role not in given or positions_in(stored.ids, given[role].ids).max() < 0):
            note(
                f"The distances reach none of the {key} that the graph already has, such as "
                f"{a_few(stored.nodes.ids[:3])}. If they are meant to, give that table as {key} "
                "in the same load, so that the two can be matched."
            )


def _stored_places(reader: NodeReader, role: str) -> Places | None:
    ends = Ends.of(role, reader.reading)
    keys = find_keys(reader.tx, ends.query("read/select_label"), reader.size)
    bare = Reading.parse(
        {"id_property": ends.id_property, "junction_property": reader.reading.junction_property}
    )
    with suppress(InputError), collecting():  # Nodes that cannot be read are not this load's.
        if len(keys):
            return read_side(
                replace(reader, reading=bare), Selection(role, ends.label, None), keys
            ).places
    return None


def _stored_junctions(claims: Claims, places: list[Places]) -> Junctions | None:
    reader, keys = claims.reader, claims.named_junctions
    if not len(keys):
        return None
    return read_junctions(reader, "the stored network", keys, np.arange(len(keys)), places)


def _columns(
    places: Places, position: Geometry | None, id_property: str, reading: Reading
) -> dict[str, Any]:
    columns = {
        name: values
        for name, values in places.nodes.properties.items()
        if name not in (id_property, ORIGIN)
    }
    if position is None:
        return columns
    point, *more = reading.point_property
    if more:
        return dict(zip(reading.point_property, position.points.T, strict=False)) | columns
    columns[point] = [point_of(row, position.geographic) for row in position.points.tolist()]
    system = None if position.system == WGS84 else position.system
    if system or not position.geographic:  # A system that an earlier load recorded must not stay.
        own = columns.get("crs", [None] * len(places))
        columns["crs"] = [system] * len(places) if system else own
    return columns


def _junction_of(places: Places, reading: Reading) -> dict[str, Any]:
    """A column of junctions that a read would not find by its name is also stored as `junction`."""
    column = places.junction or places.table.named(reading.junction_property or "")
    if column is None or column is places.ids or names.means(column.name, names.JUNCTION):
        return {}
    return {} if places.table.named("junction") else {"junction": column.ids()}


def _note_those_that_stay(claims: Claims, role: str, ends: Ends) -> None:
    census, scope = claims.census(ends), ""
    stay = np.flatnonzero(census.is_other_than(ends.ids))
    if role == "junction":  # The remedy must spare other networks, and clients that are junctions.
        stay = stay[np.isin(census.keys[stay], claims.named_junctions)]
        stay = stay[claims.among("load/with_one_label", census.keys[stay])]
        kind = quote(claims.reading.relationship_type[0])
        scope = f" AND size(labels(n)) = 1 AND EXISTS {{ (n)-[:{kind} {{network: true}}]-() }}"
    others = census.ends.ids[stay].tolist()
    if not others:
        return
    listed = json.dumps(others[:_IDS_IN_A_REMEDY], ensure_ascii=False)
    which = f"n.{quote(ends.id_property)} IN {listed}"
    if len(others) > _IDS_IN_A_REMEDY:
        which = f"NOT n.{quote(ends.id_property)} IN $idsToKeep{scope}"
    note(
        f"{counted(len(others), role)} that the table does not have stayed in the graph, and the "
        f"next plan will count them: {a_few(others)}. replace deletes only relationships. To "
        f"remove these nodes, run MATCH (n:{quote(ends.label)}) WHERE {which} DETACH DELETE n"
    )
