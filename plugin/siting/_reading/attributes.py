"""The user's columns as a file or a frame gave them. No cell is looked at before an export."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from siting._model.attributes import Attributes, cells_at, narrowed
from siting._reading.column import Column
from siting._reading.geometry import Geometry
from siting._reading.table import Table

# A number would change any other digits: those of 007, of +44 and of a code of 16.
_WHOLE = r"^(0|-?[1-9]\d{0,14})$"
_DECIMAL = r"^-?(0|[1-9]\d{0,14})(\.\d+)?([eE][+-]\d\d)?$"


@dataclass(frozen=True, eq=False)
class TableAttributes:
    columns: list[Column]
    id_name: str | None
    geometry: Geometry | None
    is_frame: bool

    @classmethod
    def of(cls, table: Table, columns: Sequence[Column], ids: Column) -> Self:
        bare = [replace(one) for one in (*columns, *table.set_aside)]  # without their caches
        with_areas = table.geometry if table.geometry and table.geometry.areas is not None else None
        return cls(bare, ids.name if ids in columns else None, with_areas, table.is_frame)

    def read(self, rows: np.ndarray, ids: np.ndarray) -> Attributes:
        columns = [cells_at(self._typed(one).rename(one.name), rows) for one in self.columns]
        if self.geometry is None or self.geometry.areas is None:
            return Attributes(columns, self.id_name)
        areas = np.append(self.geometry.areas, [None])[rows]
        return Attributes(columns, self.id_name, areas, self.geometry.system)

    def _typed(self, column: Column) -> pd.Series:
        cells = column.cells
        if column.untyped:
            return _from_text(replace(column))
        if column.given_as == "date":
            return cells.dt.date.astype(object).where(cells.notna(), None)
        if column.given_as is not None:
            return cells.astype(column.given_as)
        return cells if self.is_frame else narrowed(cells)


def _from_text(column: Column) -> pd.Series:
    """Numbers or booleans if every cell is plainly one, and otherwise the text."""
    text, notation = column.text, column.notation
    if _all_match(text, _WHOLE):
        return narrowed(pd.Series(text.cast(pa.int64()).to_pylist(), dtype=object))
    if _all_match(text, "(?i)^(true|false)$"):
        return narrowed(pd.Series(column.labels(), dtype=object))
    has_commas = notation.mark == "comma" or (notation.mark is None and notation.semicolons)
    pointed = pc.replace_substring(text, ",", ".") if has_commas else text
    is_grouped = has_commas and pc.any(pc.match_substring(text, ".")).as_py()
    if _all_match(pointed, _DECIMAL) and not is_grouped:
        numbers = pointed.cast(pa.float64())
        if pc.count_distinct(numbers) == pc.count_distinct(text):  # 1.1 and 1.10 are labels
            return pd.Series(numbers.to_numpy(zero_copy_only=False))
    return pd.Series(column.filled(), dtype=object)


def _all_match(text: pa.Array, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(text, pattern)).as_py())
