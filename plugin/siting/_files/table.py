"""A table from any source, with its columns found by name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from siting._files import limits, names
from siting._files.column import Column
from siting._files.numerals import Notation
from siting._model.errors import InputError, a_few, did_you_mean


@dataclass(frozen=True)
class Geometry:
    """Positions that came with their coordinate system."""

    points: np.ndarray
    geographic: bool
    system: str | None = None  # of a projection


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # for messages
    columns: list[Column]
    index: Column  # a DataFrame's row labels, or the row numbers from 0
    geometry: Geometry | None = None
    is_frame: bool = False

    @classmethod
    def of(
        cls,
        labels: Sequence[Any],
        cells: Sequence[pd.Series],
        notation: Notation,
        *,
        untyped: bool = False,
        index: pd.Index | None = None,
        geometry: Geometry | None = None,
    ) -> Table:
        """A table of these columns, without the rows and the unnamed columns that are empty."""
        length = len(cells[0]) if cells else 0 if geometry is None else len(geometry.points)
        limits.check_shape(notation.source, length, len(cells))
        columns = [
            Column(label, column.reset_index(drop=True), notation, untyped)
            for label, column in zip(labels, cells, strict=True)
            if label != "" or column.notna().any()
        ]
        filled = np.zeros(length, bool) if geometry is None else ~np.isnan(geometry.points[:, 0])
        filled |= index is not None  # a frame has a name for every row, so none is blank
        for column in columns:
            if filled.all():
                break
            filled |= column.cells.notna().to_numpy()
        if not filled.any():
            raise InputError(f"{notation.source} has no rows of data.")
        if not filled.all():
            columns = [column.take(np.flatnonzero(filled)) for column in columns]
            geometry = geometry and replace(geometry, points=geometry.points[filled])
        rows = pd.Series(np.arange(filled.sum()) if index is None else index[filled])
        return cls(
            notation.source, columns, Column("", rows, notation), geometry, index is not None
        )

    def __len__(self) -> int:
        return len(self.index)

    def named(self, name: str) -> Column | None:
        """The column of this name: exactly, or else in another case or spelling."""
        for spell in (str, str.casefold, names.squeezed):
            matches = [one for one in self.columns if spell(one.name) == spell(name) != ""]
            if len(matches) > 1:
                raise InputError(
                    f"{self.name} has {len(matches)} columns named {name!r}. Keep one."
                )
            if matches:
                return matches[0]
        return None

    def require(self, name: str, key: str) -> Column:
        """The column that the user named with this key."""
        column = self.named(name)
        if column is None:
            hint = did_you_mean(name, (one.name for one in self.columns))
            raise InputError(
                f"{key} is {name!r}, but there is no such column. {self.listing}{hint}"
            )
        return column

    def meaning(self, vocabulary: frozenset[str]) -> list[Column]:
        return [column for column in self.columns if names.means(column.name, vocabulary)]

    def only(self, candidates: list[Column], what: str, key: str) -> Column | None:
        """The one candidate, if there is any. Several are the user's to choose from."""
        if len(candidates) > 1:
            raise InputError(
                f"{self.name}: {what} may be in any of {a_few([one.name for one in candidates])}. "
                f"Say which with {flag(key)}."
            )
        return candidates[0] if candidates else None

    @property
    def listing(self) -> str:
        return f"The columns of {self.name} are {a_few([one.name for one in self.columns], 15)}."


def flag(key: str) -> str:
    """A key as both kinds of user know it."""
    return f"--{key.replace('_', '-')} ({key}= in Python)"
