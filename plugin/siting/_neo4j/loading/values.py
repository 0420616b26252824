"""The values of a table, as properties that Neo4j can store."""

import json
import re
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
from neo4j.spatial import CartesianPoint, Point, WGS84Point


def point_of(row: list[float], geographic: bool) -> Any:
    """A Neo4j point where one can hold the coordinates, and otherwise a list."""
    if not np.isfinite(row).all():
        return None
    if len(row) not in (2, 3):
        return row
    return WGS84Point(row) if geographic else CartesianPoint(row)


def respelled(one: Any) -> int | str | None:
    """The same id as a number if it is text, or as text if it is a number."""
    if isinstance(one, str):
        return int(one) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", one) else None
    return str(one) if isinstance(one, int) else None


def storable(value: Any) -> Any:
    """A property holds a plain value or a list of one type. Anything richer becomes JSON text."""
    if isinstance(value, Point):
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, int):
        return value if -(2**63) <= value < 2**63 else str(value)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, list | tuple | set | frozenset):
        kinds = set(map(type, value))
        if kinds <= {int, float} or kinds in ({str}, {bool}):
            return list(map(float, value)) if len(kinds) > 1 else list(value)
        return json.dumps(list(value), default=str)
    if isinstance(value, Mapping):
        return json.dumps(value, default=str)
    plain = isinstance(value, str | float | bytes | date | time | timedelta | None)
    return value if plain else str(value)
