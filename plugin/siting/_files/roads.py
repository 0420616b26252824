"""A network from a table of links, a layer of lines or a graph, with its junctions' positions."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from siting._files.asked import LINK_KEYS, Asked
from siting._files.formats.graphs import ENDS, Edges
from siting._files.ids import ids_in_use
from siting._files.layer import network_of_layer
from siting._files.lines import courses_of, ends_of_lines, flat_lengths, in_system_beside
from siting._files.long import end_columns, length_column, read_end
from siting._files.matrix import is_captioned, read_matrix
from siting._files.pairs import ends_of, united
from siting._files.road_lengths import along, road_length
from siting._model.config import Reading
from siting._model.dataset import Nodes
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import note
from siting._model.roads import Courses
from siting._reading import names
from siting._reading.account import use
from siting._reading.column import Column, positions_in
from siting._reading.coordinates import find_coordinates, with_recorded_system
from siting._reading.geometry import Geometry
from siting._reading.ids import usual_ids
from siting._reading.lengths import no_lengths
from siting._reading.link_lengths import hops, may_count_hops, refuse_link_keys
from siting._reading.links import Links, read_links
from siting._reading.network import Junctions
from siting._reading.shapes import shapes_in
from siting._reading.table import Table


@dataclass(frozen=True, eq=False)
class Roads:
    links: Links  # between rows of `ids`
    ids: Column
    table: Table  # the junctions, with a row for each of `ids`
    position: Geometry | None = None
    has_own_ids: bool = True  # False for lines, whose junctions are only numbered
    courses: Courses | None = None  # in the system of `position`
    is_numbered: bool = False  # by the rows of a matrix that has no names

    @cached_property
    def junctions(self) -> Junctions:
        ids = self.ids if self.has_own_ids else None
        nodes = np.arange(len(self.ids))
        return Junctions(self.table.title, nodes, ids, self.position, self.courses)


def read_roads(table: Table, junctions: Table | None, asked: Asked) -> Roads:
    lines = _lines(table)
    start, end = asked.ends(table, LINK_KEYS)
    if isinstance(table, Edges):
        start, end = (table.require(name, "network") for name in ENDS)
    if not (start or end):
        start, end = _as_driven(table)
    is_linked = start or (table.meaning(names.START) and table.meaning(names.END))
    if lines and not is_linked:
        if junctions:
            raise InputError(
                f"The lines of {table.name} have their own positions. Leave out junctions."
            )
        lines = in_system_beside(lines, asked.listed, table.name, asked.reading)
        links, position, courses = network_of_layer(table, lines, asked)
        ids = Column("", pd.Series(np.arange(len(position.points))), table.index.notation)
        return Roads(links, ids, _bare(table, ids), position, has_own_ids=False, courses=courses)
    if not is_linked and table.geometry and not table.geometry.is_empty:
        raise InputError(
            f"{table.name} holds points or areas, but a network is made of lines or links. If "
            "these are its nodes, give them as junctions."
        )
    roads = _from_links(table, start, end, lines, asked)
    if isinstance(table, Edges) and table.nodes:
        roads = _with_nodes(roads, table.nodes, asked.reading)
    return _with_junctions(roads, junctions, asked.reading) if junctions else roads


def _as_driven(table: Table) -> tuple[Column | None, Column | None]:
    """OSMnx saves a street once, with `u` and `v` in any order. `oneway` goes by the other pair."""
    u, v, start, end = map(table.named, ("u", "v", "from", "to"))
    if u and v and start and end:
        is_alike = (start.cells == u.cells) | (start.cells == v.cells)
        return (start, end) if is_alike.all() else (u, v)
    return None, None


def _length_of_links(
    table: Table, ends: list[Column | None], lines: Geometry | None, asked: Asked
) -> Column | None:
    """None for a matrix."""
    reading = asked.reading
    starts, stops = table.meaning(names.START), table.meaning(names.END)
    is_linked = ends[0] or (starts and stops)
    if not (is_linked or lines or asked.length(table)) and is_captioned(table):
        return None
    if (is_linked or len(table.columns) > 2) and (length := road_length(table, lines, asked)):
        return length
    if lines:
        return along(in_system_beside(lines, asked.listed, table.name, reading), table, reading)
    if is_linked and may_count_hops(table, reading, (*ends, *starts, *stops)):
        return hops(table, "distance_column", reading)
    if isinstance(table, Edges):
        raise no_lengths(table)
    return length_column(table, asked, ends)


def _from_links(
    table: Table, start: Column | None, end: Column | None, lines: Geometry | None, asked: Asked
) -> Roads:
    reading = asked.reading
    if (length := _length_of_links(table, [start, end], lines, asked)) is None:
        return _from_matrix(table, start, end, asked)
    are_arcs = isinstance(table, Edges) and table.directed
    if isinstance(table, Edges) and not are_arcs and reading.reverse_weight_property:
        raise InputError(
            f"reverse_weight_property is given, but the edges of {table.name} are undirected, so "
            "neither way is the way back. Give a directed graph, or a table of links."
        )

    listed = next((one for one in table.columns if one.name == length.name), None)
    first, second = map(read_end, end_columns(table, start, end, listed, LINK_KEYS)[:2])
    ids = replace(united(first.ids, second.ids), label="")
    tails, heads = (positions_in(ids, side.ids)[side.codes] for side in (first, second))
    drawn = flat_lengths(lines, table.name) if lines else None
    ends = ends_of(first, second)
    links = read_links(table, length, tails, heads, ends, reading, drawn=drawn, are_arcs=are_arcs)
    if isinstance(table, Edges):
        links = replace(links, directed=table.directed, two_way=not table.directed)
    if not lines:
        at_ends = _at_both_ends(table, tails, heads, len(ids))
        return Roads(links, ids, _bare(table, ids), at_ends, courses=_curves(table, tails, heads))
    position, agree = ends_of_lines(lines, tails, heads, len(ids), table.name)
    if not (agree or asked.sources.source_column):
        note(
            f"The roads of {table.title} are joined by {first.ids.name!r} and "
            f"{second.ids.name!r}, although their lines meet otherwise. If those are no junctions, "
            "rename them; if they are, confirm it with source_column."
        )
    courses = courses_of(lines, tails, heads, table.name)
    return Roads(links, ids, _bare(table, ids), position, courses=courses)


def _from_matrix(table: Table, start: Column | None, end: Column | None, asked: Asked) -> Roads:
    reading = asked.reading
    refuse_link_keys(
        reading,
        f"{table.name} is read as a matrix",
        "Give a link a row, with source_column, target_column and distance_column",
    )
    rows = asked.sources.matrix_rows if asked.sources.network is asked.sources.distances else None
    pairs = read_matrix(table, reading, start, end, (), rows)
    if rows and pairs.is_turned and reading.direction == "from_facility":
        pairs = pairs.swapped()  # Its trips start at the sites as they are written.
    links = pairs.among_one_set().usable()
    if (links.lengths[links.tails != links.heads] == 0).any():
        note(
            f"A 0 in the matrix {table.title} is taken as a road of no length. If it means that "
            "there is no road, give unreachable=0."
        )
    return Roads(links, pairs.ids, _bare(table, pairs.ids), is_numbered=pairs.is_numbered)


def _with_nodes(roads: Roads, nodes: Table, reading: Reading) -> Roads:
    """A graph's nodes are its junctions, also those that no edge touches."""
    ids = nodes.columns[0]
    use("id", ids)
    rows = positions_in(ids, roads.ids)
    position = find_coordinates(nodes, reading)
    if courses := roads.courses:
        courses = replace(courses, tails=rows[courses.tails], heads=rows[courses.heads])
    return Roads(roads.links.renumbered(rows, rows), ids, nodes, position, courses=courses)


def _with_junctions(roads: Roads, table: Table, reading: Reading) -> Roads:
    ids = ids_in_use(table, "junction", usual_ids(table, "junction"), [roads.ids])
    if table.is_row_numbers(ids):
        note(
            f"The rows of {table.title} have no ids, and are taken as the junctions 0, 1, 2 and so "
            "on. Give junctions a column 'id'."
        )
    use("id", ids)
    Nodes("junction", ids.ids())  # Refuses a repeated id.
    position = find_coordinates(table, reading)
    if position is None:
        raise InputError(f"There are no coordinates for the junctions. {table.listing}")
    rows = positions_in(ids, roads.ids)
    if (rows < 0).any():
        note(
            f"junctions has no row for {counted(int((rows < 0).sum()), 'node')} of the network, "
            f"so nothing is snapped to them: {a_few(roads.ids.ids()[rows < 0])}. Add them."
        )
    points = np.where(rows[:, None] < 0, np.nan, position.points[rows])
    columns = [one.reordered(rows) for one in table.columns if one is not ids]
    aligned = replace(roads.table, columns=[roads.ids, *columns])
    in_one_system = roads.position and roads.position.system == position.system
    courses = roads.courses if in_one_system else None
    position = replace(position, points=points, areas=None)
    return replace(roads, table=aligned, position=position, courses=courses)


def _lines(table: Table) -> Geometry | None:
    found = table.geometry
    for column in () if found or isinstance(table, Edges) else table.columns:
        if column.cells.dtype.kind in "OU" and (found := shapes_in(column)):
            use("line", column)
            break
    return with_recorded_system(found, table) if found and found.lines is not None else None


def _curves(table: Table, tails: np.ndarray, heads: np.ndarray) -> Courses | None:
    """OSMnx gives a line to those edges of a graph that are not straight. Only a map needs it."""
    with suppress(InputError):
        column = table.named("geometry") if isinstance(table, Edges) else None
        drawn = shapes_in(column) if column else None
        if drawn and drawn.lines is not None:
            use("line", column)
            return courses_of(drawn, tails, heads, table.name)
    return None


def _at_both_ends(
    table: Table, tails: np.ndarray, heads: np.ndarray, count: int
) -> Geometry | None:
    """pgRouting's tables may have the position of each link's ends."""
    columns = [table.named(name) for name in ("x1", "y1", "x2", "y2")]
    if not all(columns):
        return None
    use("position", *columns)
    values = np.column_stack([column.numbers() for column in columns if column])
    points = np.full((count, 2), np.nan)
    points[tails], points[heads] = values[:, :2], values[:, 2:]
    return Geometry(points)


def _bare(network: Table, ids: Column) -> Table:
    """A table of junctions that has only their ids."""
    return Table(network.name, [ids], replace(ids, label=""))
