"""What a load will store, worked out and checked before anything is changed."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import neo4j
import numpy as np

from siting._files import Tables, on_roads
from siting._model.config import Config
from siting._model.dataset import objects
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import collecting, note
from siting._neo4j.batches import find_keys, shrinking
from siting._neo4j.loading.matching import JUNCTION, Ends, Matcher
from siting._neo4j.loading.values import point_of
from siting._neo4j.queries import quote
from siting._neo4j.reading.nodes import NodeReader
from siting._neo4j.reading.schema import sample_of
from siting._neo4j.reading.selection import Selection
from siting._neo4j.reading.sides import read_junctions, read_side
from siting._neo4j.runner import Runner
from siting._reading import names
from siting._reading.column import positions_in
from siting._reading.direction import travel_over
from siting._reading.geometry import WGS84, Geometry
from siting._reading.junctions import are_junctions
from siting._reading.measures.paths import by_paths
from siting._reading.measures.points import out_of_range, require_in_range
from siting._reading.mistakes import note_unlikely_positions
from siting._reading.network import Junctions
from siting._reading.places import Places, Sides, places_of
from siting._reading.snapping import NETWORK
from siting._reading.systems import Positions, in_one_system

_IDS_IN_A_REMEDY = 20


@dataclass(frozen=True)
class Rows:
    ends: Ends
    columns: dict[str, Any]


@dataclass(frozen=True)
class Load:
    tables: Tables
    places: dict[str, Rows]  # by role
    junctions: Rows | None
    on_own_ids: dict[str, Ends]  # the sides, loaded now or before, whose ids are junctions' ids


def prepare_load(runner: Runner, tables: Tables, config: Config, replacing: bool) -> Load:
    for name in (
        config.client_label,
        config.facility_label,
        config.weight_property,
        config.id_property,
    ):
        quote(name)  # Refuse a bad name before anything is changed.
    given = {one.nodes.role: one for one in (tables.clients, tables.facilities) if one}
    positions = _positions(given, tables, config)
    _rehearse(given, tables, config)

    def beside_the_graph(size: int, tx: neo4j.Transaction) -> dict[str, Ends]:
        reader = NodeReader(tx, config, size)
        if tables.distances is not None:
            _note_passed_by(given, tables, reader)
        return _on_own_ids(given, tables, reader)

    on_own_ids = shrinking(
        lambda size: runner.transact(partial(beside_the_graph, size), write=False)
    )
    places = {
        role: Rows(
            _ends(role, config).with_ids(one.nodes.ids),
            _columns(one, positions.get(one.whose), config.id_of(role), config)
            | _junction_of(one, config),
        )
        for role, one in given.items()
    }
    junctions = None
    if roads := tables.roads:
        ids = roads.ids.ids().copy()
        for role in on_own_ids.keys() & given.keys():  # Ids may match in another case or type.
            rows = positions_in(roads.ids, given[role].ids)
            ids[rows[rows >= 0]] = given[role].nodes.ids[rows >= 0]
        whole = places_of("junction", roads.table, roads.ids, {}, config, whole=True)
        columns = _columns(whole, positions.get(NETWORK), config.id_property, config)
        junctions = Rows(Ends(JUNCTION, config.id_property, ids), columns)
    for role, rows_of in places.items() if replacing else ():
        _note_those_that_stay(runner, config, role, rows_of.ends)
    if replacing and junctions and roads and roads.has_own_ids:
        _note_those_that_stay(runner, config, "junction", junctions.ends)
    return Load(tables, places, junctions, on_own_ids)


def _ends(role: str, config: Config) -> Ends:
    quote(config.id_of(role))
    return Ends(getattr(config, f"{role}_label"), config.id_of(role), objects([]))


def _positions(given: dict[str, Places], tables: Tables, config: Config) -> Positions:
    """In one system, so that Cypher's point.distance is right on them too."""
    found = {one.whose: one.position for one in given.values() if one.position}
    found |= {NETWORK: tables.roads.position} if tables.roads and tables.roads.position else {}
    with collecting() as doubts:
        positions = in_one_system(found, config)
        for one in given.values():
            if one.whose in positions:
                require_in_range(one, positions[one.whose])
        if given:
            note_unlikely_positions(_as_sides(given), positions, config)
    if NETWORK in positions and out_of_range(positions[NETWORK]).any():
        raise InputError("The network's latitudes or longitudes are out of range, or swapped.")
    for sentence in doubts if tables.distances is None else ():
        note(sentence)
    return positions


def _as_sides(given: dict[str, Places]) -> Sides:
    first, *others = given.values()
    return Sides(first, others[0] if others else None)


def _rehearse(given: dict[str, Places], tables: Tables, config: Config) -> None:
    """Read the tables as a solve would, so that its errors and notes come now."""
    if tables.roads and given and tables.distances is None:
        sides = _as_sides(given)
        by_paths(sides, on_roads(sides, tables.roads), config)
    for links in tables.distances, tables.roads.links if tables.roads else None:
        if links is not None:
            travel_over([links], config)


def _on_own_ids(given: dict[str, Places], tables: Tables, reader: NodeReader) -> dict[str, Ends]:
    """Places and their network may come in separate loads, so the rest is read from the graph."""
    config = reader.config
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
            _stored_junctions(reader, list(given.values())) if tables.distances is None else None
        )
    return {
        role: _ends(role, config)
        for role, places in given.items()
        if junctions and are_junctions(places, junctions, config, by_id_alone=True)
    }


def _note_passed_by(given: dict[str, Places], tables: Tables, reader: NodeReader) -> None:
    """Only beside their tables can distances be turned, or be matched by name or by order."""
    config = reader.config
    for role, key in ("client", "clients"), ("facility", "facilities"):
        is_one_label = role not in given and config.facility_label == config.client_label
        stored = None if role in tables.listed or is_one_label else _stored_places(reader, role)
        if stored and (role not in given or positions_in(stored.ids, given[role].ids).max() < 0):
            note(
                f"The distances reach none of the {key} that the graph already has, such as "
                f"{a_few(stored.nodes.ids[:3])}. If they are meant to, give that table as {key} "
                "in the same load, so that the two can be matched."
            )


def _stored_places(reader: NodeReader, role: str) -> Places | None:
    ends = _ends(role, reader.config)
    keys = find_keys(reader.tx, ends.query("read/select_label"), reader.size)
    bare = Config.parse(
        {"id_property": ends.id_property, "junction_property": reader.config.junction_property}
    )
    with suppress(InputError), collecting():  # Nodes that cannot be read are not this load's.
        if len(keys):
            return read_side(
                replace(reader, config=bare), Selection(role, ends.label, None), keys
            ).places
    return None


def _stored_junctions(reader: NodeReader, places: list[Places]) -> Junctions | None:
    sample = sample_of(reader.tx, reader.config.relationship_type[0], reader.config)
    if not (sample and sample.is_network):
        return None
    selection = Ends(JUNCTION, reader.config.id_property, objects([])).query("read/select_label")
    keys = find_keys(reader.tx, selection, reader.size)
    return read_junctions(reader, "the stored network", keys, np.arange(len(keys)), places)


def _columns(
    places: Places, position: Geometry | None, id_property: str, config: Config
) -> dict[str, Any]:
    columns = {
        name: values for name, values in places.nodes.properties.items() if name != id_property
    }
    if position is None:
        return columns
    point, *more = config.point_property
    if more:
        return dict(zip(config.point_property, position.points.T, strict=False)) | columns
    columns[point] = [point_of(row, position.geographic) for row in position.points.tolist()]
    system = None if position.system == WGS84 else position.system
    if system or not position.geographic:  # A system that an earlier load recorded must not stay.
        own = columns.get("crs", [None] * len(places))
        columns["crs"] = [system] * len(places) if system else own
    return columns


def _junction_of(places: Places, config: Config) -> dict[str, Any]:
    """A column of junctions that a read would not find by its name is also stored as `junction`."""
    column = places.junction or places.table.named(config.junction_property or "")
    if column is None or column is places.ids or names.means(column.name, names.JUNCTION):
        return {}
    return {} if places.table.named("junction") else {"junction": column.ids()}


def _note_those_that_stay(runner: Runner, config: Config, role: str, ends: Ends) -> None:
    others = shrinking(lambda size: Matcher(runner, config, size).others_than(ends))
    if not others:
        return
    listed = json.dumps(others[:_IDS_IN_A_REMEDY], ensure_ascii=False)
    which = f"n.{quote(ends.id_property)} IN {listed}"
    if len(others) > _IDS_IN_A_REMEDY:
        which = f"NOT n.{quote(ends.id_property)} IN $idsToKeep"
    note(
        f"{counted(len(others), role)} that the table does not have stayed in the graph, and the "
        f"next plan will count them: {a_few(others)}. replace deletes only relationships. To "
        f"remove these nodes, run MATCH (n:{quote(ends.label)}) WHERE {which} DETACH DELETE n"
    )
