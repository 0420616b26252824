"""All the columns that the user has for the clients or the sites. Only an export reads them."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Attributes:
    """Some rows of the user's table, under the types that they came in."""

    columns: list[pd.Series] = field(default_factory=list)  # named, and two may share a name
    id_name: str | None = None  # of the column that gave the ids
    areas: np.ndarray | None = None  # a layer's own polygons, with None for other shapes
    system: str | None = None  # of those


class AttributeSource(Protocol):
    def read(self, rows: np.ndarray, ids: np.ndarray) -> Attributes:
        """Of the nodes with these positions and ids, with empty cells for the position -1."""


def cells_at(cells: pd.Series, rows: np.ndarray) -> pd.Series:
    """With an empty cell for -1, which does not turn whole numbers to floats."""
    if (rows < 0).any() and cells.dtype.kind in "iub":
        cells = cells.convert_dtypes()
    return pd.Series(cells.array.take(rows, allow_fill=True), name=cells.name, dtype=cells.dtype)


def narrowed(cells: pd.Series) -> pd.Series:
    """Python objects as whole numbers, floats or booleans, if they all are."""
    kind = pd.api.types.infer_dtype(cells) if cells.dtype == object else None
    if kind not in ("integer", "floating", "boolean"):
        return cells
    if kind == "integer" and not -(2**63) <= cells.dropna().min() <= cells.dropna().max() < 2**63:
        return cells
    if kind == "floating":
        return cells.astype(float)
    with_gaps, whole = ("Int64", np.int64) if kind == "integer" else ("boolean", bool)
    return cells.astype(with_gaps if cells.hasnans else whole)
