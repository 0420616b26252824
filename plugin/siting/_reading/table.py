"""A table from any source, with its columns found by name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from siting._model.errors import InputError, a_few, did_you_mean, plural
from siting._reading import account, limits, names
from siting._reading.column import Column
from siting._reading.geometry import Geometry
from siting._reading.numerals import Notation, decimal_mark


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of a file or a frame, or nodes or relationships with a column for each property."""

    name: str  # for messages
    columns: list[Column]
    index: Column  # a DataFrame's row labels, or the row numbers from 0
    geometry: Geometry | None = None
    is_frame: bool = False
    is_graph: bool = False
    cuts_names: bool = False  # as a shapefile does
    unread: tuple[str, ...] = ()  # properties that are there, but were not fetched
    set_aside: tuple[Column, ...] = ()  # a frame's further shapes, which only an export takes
    row_key: Column | None = None  # a GeoPackage's fid, which is no column of the user's
    fault: str | None = None  # why there is no geometry; an error only if one is needed

    def __post_init__(self) -> None:
        aside = filter(None, (*self.set_aside, self.row_key))
        own = (one.name for one in self.columns if one.notation.source == self.name)
        account.enter(self.name, self.title, (*own, *(one.name for one in aside)))
        account.enter(self.name, self.title, self.unread)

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
        given_as: Sequence[Any] = (),
    ) -> Self:
        """A table of these columns, without the rows and the unnamed columns that are empty."""
        length = len(cells[0]) if cells else 0 if geometry is None else len(geometry.points)
        limits.check_shape(notation.source, length, len(cells))
        notation = notation if untyped else with_decimal_mark(notation, cells)
        kinds = given_as or [None] * len(cells)
        columns = [
            Column(label, column.reset_index(drop=True), notation, untyped, given_as=kind)
            for label, column, kind in zip(labels, cells, kinds, strict=True)
            if label != "" or column.notna().any()
        ]
        # A frame has a name for every row, so none is blank.
        filled = filled_rows(cells, geometry, length) if index is None else np.full(length, True)
        if not filled.any():
            raise InputError(f"{notation.source} has no rows of data.")
        if not filled.all():
            columns = [column.take(np.flatnonzero(filled)) for column in columns]
            geometry = geometry and geometry.take(filled)
        rows = pd.Series(np.arange(filled.sum()) if index is None else index[filled])
        return cls(
            notation.source, columns, Column("", rows, notation), geometry, index is not None
        )

    def __len__(self) -> int:
        return len(self.index)

    @property
    def title(self) -> str:
        return self.name if self.is_graph else self.index.notation.title

    @property
    def names(self) -> list[str]:
        return [*(column.name for column in self.columns), *self.unread]

    @property
    def index_is_made_up(self) -> bool:
        """A frame's own index counts only if it is more than the numbers of its rows."""
        cells = self.index.cells
        is_plain = cells.name is None and cells.dtype.kind in "iu"
        return not self.is_frame or (is_plain and self.index.counts_rows() and cells.iloc[0] == 0)

    def is_row_numbers(self, ids: Column) -> bool:
        """Whether these ids are the numbers of the rows, made up for want of any others."""
        return ids is self.index and self.index_is_made_up

    def has(self, name: str) -> bool:
        return self.named(name) is not None or name in self.unread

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
        if self.cuts_names and len(name) > names.CUT_AT:
            return self.named(name[: names.CUT_AT])
        return self.row_key if self.row_key and name.casefold() == self.row_key.name else None

    def require(self, name: str, key: str) -> Column:
        """The column that the user named with this key."""
        column = self.named(name)
        if column is None:
            hint = did_you_mean(name, self.names)
            if key == "demand_property" and "," in name:
                hint = " For several demands, give a list, or repeat the flag."
            raise InputError(
                f"{key} is {name!r}, but there is no such {self._noun}. {self.listing}{hint}"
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

    def only_distinct(self, candidates: list[Column], what: str, key: str) -> Column | None:
        """The same, where a copy of the first candidate is no rival to it."""
        rivals = [one for one in candidates[1:] if one.text != candidates[0].text]
        return self.only(candidates[:1] + rivals, what, key)

    @property
    def listing(self) -> str:
        return f"The {plural(self._noun)} of {self.name} are {a_few(self.names, 15) or 'none'}."

    @property
    def _noun(self) -> str:
        return "property" if self.is_graph else "column"


def filled_rows(cells: Sequence[pd.Series], geometry: Geometry | None, length: int) -> np.ndarray:
    filled = np.full(length, bool(geometry and geometry.lines is not None))
    filled |= geometry.located if geometry else False
    for column in cells:
        if filled.all():
            break
        filled |= column.notna().to_numpy()
    return filled


def with_decimal_mark(notation: Notation, columns: Sequence[pd.Series]) -> Notation:
    """Among typed cells, numbers in text may show which decimal mark all such text uses."""
    tops = (column.iloc[:100] for column in columns[:100] if column.dtype.kind in "OU")
    texts = [cell for top in tops for cell in top if isinstance(cell, str) and len(cell) < 30]
    if notation.mark or not texts:
        return notation
    return replace(notation, mark=decimal_mark(pa.array(texts, pa.string())))


def flag(key: str) -> str:
    """A key as both kinds of user know it."""
    return f"--{key.replace('_', '-')} ({key}= in Python)"
