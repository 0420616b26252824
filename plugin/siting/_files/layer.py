"""A network from a layer of lines, which names no junctions."""

from dataclasses import replace

import pandas as pd

from siting._files.asked import Asked
from siting._files.lines import stretches_of
from siting._files.road_lengths import GEOMETRY, along, road_length
from siting._model.config import Reading
from siting._model.notes import note
from siting._model.roads import Courses
from siting._reading.column import Column
from siting._reading.geometry import Geometry
from siting._reading.links import Links, read_links
from siting._reading.network import Parts
from siting._reading.table import Table


def network_of_layer(
    table: Table, lines: Geometry, asked: Asked
) -> tuple[Links, Geometry, Courses]:
    """The links, where the junctions are, and the course of each link."""
    reading = asked.reading
    # Without clients the junctions stand in for them, so there must be no other nodes.
    divided = asked.loading or asked.sources.clients is not None
    pieces = stretches_of(lines, table.name, reading, divided)
    stated = _stated_length(table, lines, asked)
    if reading.reverse_weight_property:  # It is a whole line's, so both ways are shared out.
        stated = stated or along(lines, table, reading)
    columns = [one.take(pieces.rows) for one in table.columns]
    length = Column("lines", pd.Series(pieces.lengths), table.index.notation, unit=pieces.unit)
    if stated:
        length = stated.take(pieces.rows)
        columns = [*(one for one in columns if one.name != length.name), length]
    rows = replace(table, columns=columns, index=table.index.take(pieces.rows), geometry=None)

    def ends(piece: int) -> tuple[str, str]:
        return f"the start of line {pieces.rows[piece] + 1}", "its end"

    shares = pieces.shares if stated else 1.0
    links = read_links(
        rows, length, pieces.tails, pieces.heads, ends, reading, shares=shares, drawn=pieces.lengths
    )
    if not stated or stated.name == GEOMETRY:
        links = replace(links, source=f"the lines in {table.title}")
    # Which way a line was drawn means nothing by itself, unless direction says that it does.
    links = replace(links, two_way=not links.directed and not reading.direction)
    _note_fragments(table, Parts(links, len(pieces.junctions.points), directed=False), reading)
    return links, pieces.junctions, pieces.courses


def _stated_length(table: Table, lines: Geometry, asked: Asked) -> Column | None:
    weight = table.named("weight")
    if weight is None or asked.sources.distance_column or asked.reading.gives("weight_property"):
        return road_length(table, lines, asked)
    others = replace(table, columns=[one for one in table.columns if one is not weight])
    if (length := road_length(others, lines, asked)) is None:
        note(
            f"The roads of {table.title} are measured along their lines, since {weight.name!r} may "
            "be a limit for vehicles. Say which you mean with distance_column: "
            f"{weight.name!r} or {GEOMETRY!r}."
        )
    return length


def _note_fragments(table: Table, parts: Parts, reading: Reading) -> None:
    if 4 * parts.main.sum() < 3 * parts.n_nodes and reading.max_snap is None:
        note(
            f"Only {parts.main.mean():.0%} of the junctions in {table.title} hang together, and "
            "places are snapped to those. Lines that only cross do not meet, so split them there, "
            "or close gaps with join_within. If the network is right, confirm it with max_snap."
        )
