"""The cells of any column, as the few types that files have."""

import json
import math
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd


def plain_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(table.columns)
    rows = zip(*(plain_cells(table[name]) for name in names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def plain_cells(column: pd.Series) -> list[Any]:
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:  # 0.1, and not 0.10000000149
        return [None if pd.isna(cell) else plain(float(str(cell))) for cell in column.array]
    return list(map(plain, column.tolist()))


def plain(value: Any) -> Any:
    """None, text, a boolean, a finite number, a date, a time, a duration, a list or a dict."""
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else str(value)
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.datetime64 | np.timedelta64):
        return plain(pd.Series([value])[0])
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return list(map(plain, value))
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, Decimal) and (value.is_nan() or Decimal(str(float(value))) == value):
        return plain(float(value))
    if isinstance(value, bytes | bytearray):
        return value.hex()
    return value if isinstance(value, date | time | timedelta) else str(value)


def spelled(value: Any) -> str:
    """A plain value where only text can hold it: ISO 8601 for times, and JSON for lists."""
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=spelled)
    if isinstance(value, timedelta):
        return pd.Timedelta(value).isoformat()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def is_finer_than_milliseconds(value: Any) -> bool:
    """Excel and GeoPackage keep no more of a time than those."""
    return bool(getattr(value, "microsecond", 0) % 1000 or getattr(value, "nanosecond", 0))
