"""Shapes in the cells of a column: Shapely's own, well-known text, or well-known binary."""

import re
from typing import Any

import numpy as np

from siting._model.errors import InputError, a_few
from siting._model.extras import gis
from siting._reading.column import Column
from siting._reading.geometry import Geometry

_WELL_KNOWN_TEXT = re.compile(
    r"(?:SRID=(\d+);)?\s*((?:multi)?(?:point|linestring|polygon)\s*z?m?\s*\(.*)", re.I | re.S
)
_WELL_KNOWN_BINARY = re.compile(r"(?:\\x)?(0[01][0-9a-f]{40,})", re.I)  # as PostGIS prints it
_PLAIN_POINT = re.compile(r"point\s*\(\s*([-+.\de]+)\s+([-+.\de]+)\s*\)", re.I)


def shapes_in(column: Column) -> Geometry | None:
    """The column as well-known text or binary, if its first cell is that."""
    top = column.take(slice(200))
    first = next(iter(top.filled()[~top.empty()]), None)
    if hasattr(first, "geom_type"):
        return Geometry.of_shapes(column.filled(), None, column.notation.source)
    if not isinstance(first, str):
        return None
    if _WELL_KNOWN_TEXT.fullmatch(first.strip()):
        return _from_well_known_text(column)
    if not _WELL_KNOWN_BINARY.fullmatch(first):
        return None
    shapely = gis("shapely", f"Reading the shapes in {column.notation.source}")
    cells = [text and text.removeprefix("\\x") for text in column.text.to_pylist()]
    shapes = shapely.from_wkb(np.array(cells, dtype=object), on_invalid="ignore")
    system = only_system(column, set(shapely.get_srid(shapes).tolist()) - {0, -1})
    return Geometry.of_shapes(shapes, system, column.notation.source)


def _from_well_known_text(column: Column) -> Geometry:
    found = [_WELL_KNOWN_TEXT.fullmatch((text or "").strip()) for text in column.text.to_pylist()]
    system = only_system(column, {int(one[1]) for one in found if one and one[1]})
    texts = [one[2] if one else None for one in found]
    plain = [_PLAIN_POINT.fullmatch(text) if text else None for text in texts]
    if sum(map(bool, plain)) == sum(map(bool, texts)):  # Plain points need no extra.
        try:
            pairs = [one.groups() if one else (np.nan, np.nan) for one in plain]
            return Geometry.declared(np.array(pairs, dtype=float), system)
        except ValueError:
            pass
    shapely = gis("shapely", f"Reading the shapes in {column.notation.source}")
    shapes = shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore")
    return Geometry.of_shapes(shapes, system, column.notation.source)


def only_system(column: Column, codes: set[Any]) -> str | None:
    """The system that the cells name, if any does. A number is an EPSG code."""
    if len(codes) > 1:
        raise InputError(
            f"The points of {column.notation.source} are of mixed systems: "
            f"{a_few(sorted(codes))}. Convert them to one."
        )
    return next((f"EPSG:{code}" if isinstance(code, int) else code for code in codes), None)
