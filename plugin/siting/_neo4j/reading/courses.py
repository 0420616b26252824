"""The drawn lines of relationships, and whether their ends are the junctions of a layer."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from siting._model import extras
from siting._model.dataset import as_floats, objects
from siting._model.roads import Courses
from siting._neo4j.batches import by_keys
from siting._neo4j.queries import query
from siting._neo4j.reading.links import LinkReader, Relationships

LINE, DIVIDER = "sitingLine", "sitingDivider"


def read_courses(
    reader: LinkReader, roads: list[Relationships], keys: np.ndarray, nodes: np.ndarray
) -> Courses | None:
    """`keys` are those of the junctions, and the result is between positions in `nodes`."""
    there = set(reader.tx.run(query("read/property_names")).value())
    # A user's own lines are slow to fetch, and only this snap depends on them.
    as_text = "geometry" in there and reader.reading.snap == "road"
    has_lines = as_text or LINE in there
    if not (has_lines or "sitingOrigin" in there):
        return None
    types = [one.kind.name for one in roads if has_lines]
    size = max(1, reader.size // 10) if has_lines else reader.size  # A line holds many numbers.
    rows = list(by_keys(reader.tx, query("load/courses"), keys, size, types=types, asText=as_text))

    def column(name: str) -> list[Any]:
        return list(chain.from_iterable(row[name] for row in rows))

    tails, heads, dividers = (np.array(column(n), np.int64) for n in ("tails", "heads", "dividers"))
    lines = _coordinates(column("lines"))
    sizes = np.array([len(line) // 2 for line in lines], np.int64)
    points = as_floats(list(chain.from_iterable(lines))).reshape(-1, 2)
    drawn = Courses(nodes.searchsorted(tails), nodes.searchsorted(heads), sizes, points)
    made, numbered = (sum(row[name] for row in rows) for name in ("made", "numbered"))
    return replace(
        drawn.take(np.isin(heads, keys)),
        # What an earlier release loaded keeps giving the trips that it gave.
        of_layer=2 * made > len(keys) and not numbered,
        dividers=nodes.searchsorted(dividers),
    )


def _coordinates(lines: list[Any]) -> list[list[float]]:
    """x and y in turn, from such a list or from well-known text. Anything else is no line."""
    found = objects(lines)
    is_text = np.array([isinstance(line, str) for line in lines], bool)
    if is_text.any():
        shapely = extras.gis("shapely", "Reading the lines in 'geometry'")
        shapes = shapely.from_wkt(found[is_text], on_invalid="ignore")
        found[is_text] = objects(shapely.get_coordinates(one).ravel().tolist() for one in shapes)
    return [line if isinstance(line, list) and len(line) % 2 == 0 else [] for line in found]
