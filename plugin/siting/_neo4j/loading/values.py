"""The values of a table, as properties that Neo4j can store."""

import json
import re
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

import numpy as np
import pytz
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
        if kinds == {int} and any(isinstance(storable(one), str) for one in value):
            return list(map(str, value))
        if kinds <= {int, float} or kinds in ({str}, {bool}):
            return list(map(float, value)) if len(kinds) > 1 else list(value)
        return json.dumps(list(value), default=str)
    if isinstance(value, Mapping):
        return json.dumps(value, default=str)
    if isinstance(value, time | datetime) and value.tzinfo:
        return _with_its_zone(value)
    plain = isinstance(value, str | float | bytes | date | time | timedelta | None)
    return value if plain else str(value)


def as_properties(
    columns: Mapping[str, Any], which: np.ndarray, skip_empty: bool
) -> list[dict[str, Any]]:
    """A map for each of these rows. A None in it removes the property."""
    numbers = which.tolist()
    rows: list[dict[str, Any]] = [{} for _ in numbers]
    for name, column in columns.items():
        for row, number in zip(rows, numbers, strict=True):
            if (value := column[number]) is not None or not skip_empty:
                row[name] = storable(value)
    return rows


def size_in_bytes(value: Any) -> int:
    """About what a stored value, or a map of them, takes to send."""
    if isinstance(value, str):
        return 4 + (len(value) if value.isascii() else 3 * len(value))
    if isinstance(value, dict):
        return sum(len(name) + size_in_bytes(item) for name, item in value.items())
    if isinstance(value, list | Point):
        return 4 + sum(map(size_in_bytes, value))
    return len(value) if isinstance(value, bytes) else 9


def _with_its_zone(value: time | datetime) -> Any:
    """The driver takes few kinds of zone. A time of day in a named one becomes text."""
    offset = value.utcoffset()
    if offset is None:
        return f"{value.isoformat()}[{value.tzinfo}]"
    if isinstance(value, time):
        return value.replace(tzinfo=pytz.FixedOffset(offset // timedelta(minutes=1)))
    is_named = hasattr(value.tzinfo, "key") or hasattr(value.tzinfo, "zone")
    return value if is_named else value.astimezone(timezone(offset))
