"""One column, read as ids, as numbers or as properties."""

from __future__ import annotations

import contextlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from siting._model.dataset import as_floats, as_text, objects
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import note
from siting._model.units import Unit
from siting._reading.numerals import Notation, mixed_currencies

_PLAIN_INTEGER = r"^(0|-?[1-9]\d{0,17})$"
_CODE = r"^[+-]?0\d|^\+|^\d{16}"  # digits that are a label: a number would change them
_PLACEHOLDERS = pa.array(["na", "n/a", "#n/a", "nan", "null", "none", "-", "?"])


@dataclass(frozen=True, eq=False)
class Column:
    label: Any  # a DataFrame's may be a number
    cells: pd.Series
    notation: Notation
    untyped: bool = False  # from a text file, where 7 and "7" look the same
    unit: Unit | None = None  # of lengths, where the format fixes it
    given_as: Any = None  # "date" or a type of pandas, if the source has another than the cells

    @property
    def name(self) -> str:
        return as_text(self.label).strip()

    def __len__(self) -> int:
        return len(self.cells)

    def take(self, rows: np.ndarray | slice) -> Column:
        return replace(self, cells=self.cells.iloc[rows])

    def reordered(self, rows: np.ndarray) -> Column:
        """The cells of these rows, with an empty one for -1."""
        return replace(self, cells=self.cells.reset_index(drop=True).reindex(rows))

    @cached_property
    def text(self) -> pa.Array:
        """How each cell is spelled; null where it is empty."""
        cells = self.cells
        kind = "integer" if cells.dtype.kind in "iu" else pd.api.types.infer_dtype(cells)
        if kind == "string" or (kind == "integer" and _fits_64_bits(cells)):
            array = pa.array(cells, from_pandas=True)
        else:
            spelled = zip(objects(cells), cells.isna(), strict=True)
            array = pa.array([None if empty else as_text(cell) for cell, empty in spelled])
        array = array.cast(pa.large_string())
        return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array

    def empty(self) -> np.ndarray:
        missing = self.cells.isna().to_numpy()
        if self.untyped or self.cells.dtype.kind not in "OU":
            return missing
        return missing | np.array(pc.equal(pc.utf8_trim_whitespace(self.text), "").fill_null(True))

    def empty_or_null(self) -> np.ndarray:
        """Also the cells that say so in a word, as R and databases write them."""
        return self.empty() | np.array(pc.is_in(self.text, pa.array(["NA", "NULL", "\\N"])))

    def is_unique(self) -> bool:
        return pc.count_distinct(self.text).as_py() == len(self)

    def counts_rows(self) -> bool:
        """Whether the cells run 0, 1, 2 or 1, 2, 3, as row numbers do."""
        numbers = self.numbers(small=True)
        return bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())

    def is_numeric(self) -> bool:
        """Whether most of the first cells that are filled hold numbers."""
        top = self.take(slice(200))
        filled = ~top.empty()
        return 2 * np.isnan(top.numbers(small=True)[filled]).sum() <= filled.sum()

    def is_whole(self) -> bool:
        """Whether every cell holds a whole number, as ids may."""
        return bool((self.numbers(small=True) % 1 == 0).all())

    def is_remark(self) -> bool:
        """Whether the first cells hold words only, and none that stands in for a number."""
        top = self.take(slice(200))
        return bool(np.isnan(top.numbers(small=True)).all() and (~top.placeholders()).sum() > 1)

    def refuse_gaps(self, remedy: str) -> None:
        if (rows := np.flatnonzero(self.empty()) + 1).size:
            raise InputError(
                f"{self.notation.source}: {self.name or 'the id'!r} is missing in "
                f"{counted(len(rows), 'row')}, counting from the header: {a_few(rows)}. {remedy}"
            )

    def refuse_mixed_currencies(self) -> None:
        has_text = pd.api.types.infer_dtype(self.cells) in ("string", "mixed", "mixed-integer")
        if has_text and (signs := mixed_currencies(self.text)):
            raise InputError(
                f"{self.notation.source}: {repr(self.name) if self.name else 'the matrix'} has "
                f"amounts in {' and '.join(signs)}. Convert them to one currency."
            )

    def factorize(self) -> tuple[np.ndarray, Column]:
        """Each row's number among the distinct values (-1 if empty), and those values."""
        codes = np.array(self.text.dictionary_encode().indices.fill_null(-1), dtype=np.int64)
        # Codes count up in order of appearance, so the running maximum rises at each new one.
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        return codes, self.take(firsts)

    def ids(self) -> np.ndarray:
        """Labels. A text file's are integers only if all are, so 007 and 1.10 stay as they are."""
        if self.untyped and self._all_match(_PLAIN_INTEGER):
            return objects(self.text.cast(pa.int64()).to_pylist())
        return self.filled()

    def numbers(self, *, small: bool = False) -> np.ndarray:
        """Floats, with NaN where a cell is empty or no number."""
        if self.cells.dtype.kind in "iuf":
            return self.cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        if self.untyped:
            return self.notation.parse(self.text, small=small)
        cells = objects(self.cells)
        numbers = as_floats(cells)
        written = np.isnan(numbers)
        written[written] = [isinstance(cell, str) for cell in cells[written]]
        if written.any():
            numbers[written] = self.notation.parse(pa.array(cells[written]), small=small)
        return numbers

    def amounts(self) -> np.ndarray:
        """Numbers, whole where all are. A cell that is no number stays, to be named in an error."""
        numbers = self.numbers()
        known = ~np.isnan(numbers)
        whole = (np.abs(numbers[known]) < 2**53).all() and (numbers[known] % 1 == 0).all()
        values = np.full(len(self), None, dtype=object)
        values[known] = numbers[known].astype(np.int64 if whole else float)
        values[~known] = self.take(np.flatnonzero(~known)).filled()
        return values

    def labels(self) -> np.ndarray:
        """Names of groups and the like: ids, or true and false, or lists written as JSON."""
        if self.untyped and self._all_match(r"(?i)^(true|false)$"):
            return objects(pc.equal(pc.utf8_lower(self.text), "true").to_pylist())
        if self.cells.dtype.kind in "OU" and pc.any(pc.starts_with(self.text, "[")).as_py():
            return objects(map(_listed, self.filled()))
        return self.ids()

    def values(self) -> np.ndarray:
        """The cells under the type that fits them all, for a column of unknown use."""
        if self.untyped and not pc.any(pc.match_substring_regex(self.text, _CODE)).as_py():
            blank = self.placeholders()
            are_numbers = not blank.all() and (blank | ~np.isnan(self.numbers(small=True))).all()
            if are_numbers and not mixed_currencies(self.text):
                return np.where(blank, np.array(None), self.amounts())
        return self.labels()

    def placeholders(self) -> np.ndarray:
        """Which cells are empty, or hold a word such as N/A that says so."""
        return self.empty() | np.array(pc.is_in(pc.utf8_lower(self.text), _PLACEHOLDERS))

    def filled(self) -> np.ndarray:
        """The cells as they are, with None for an empty one."""
        return np.where(self.cells.isna().to_numpy(), np.array(None), objects(self.cells))

    def _all_match(self, pattern: str) -> bool:
        return bool(pc.all(pc.match_substring_regex(self.text, pattern)).as_py())


def positions_in(ids: Column, wanted: Column) -> np.ndarray:
    """The row of `ids` that each wanted cell names, or -1. Case counts only where it must."""
    found = pc.index_in(wanted.text, ids.text, skip_nulls=True)
    if found.null_count:
        loose = loosely(ids.text)
        if pc.count_distinct(loose).as_py() == len(ids):
            found = pc.index_in(loosely(wanted.text), loose, skip_nulls=True)
    return np.array(found.fill_null(-1), dtype=np.int64)


def note_lookalikes(column: Column, key: str) -> None:
    """'North' and 'NORTH' are kept apart, since 'a' and 'A' may be meant to be; but say so."""
    distinct = pc.unique(column.text).drop_null()
    loose = pd.Series(loosely(distinct))
    if (alike := np.flatnonzero(loose.duplicated(keep=False))).size:
        twins = distinct.take(alike[(loose[alike] == loose[alike[0]]).to_numpy()]).to_pylist()
        note(
            f"In {column.notation.title}, {a_few(twins)} are taken as different names. If they "
            f"are one, spell them alike in what {key} refers to."
        )


def joined(columns: list[Column]) -> Column:
    """The columns end to end."""
    parts = [column.cells for column in columns]
    if len({part.dtype for part in parts}) > 1:
        parts = [part.astype(object) for part in parts]
    untyped = all(column.untyped for column in columns)
    return replace(columns[0], cells=pd.concat(parts, ignore_index=True), untyped=untyped)


def _fits_64_bits(cells: pd.Series) -> bool:
    return cells.dtype.kind in "iu" or not cells.dropna().abs().max() >= 2**63


def loosely(text: pa.Array) -> pa.Array:
    """Names without the differences that people overlook."""
    text = pc.utf8_lower(pc.utf8_trim_whitespace(pc.utf8_normalize(text, "NFKD")))
    return pc.replace_substring_regex(text, r"\.0?$", "")  # 12.0 is how pandas may write 12


def _listed(cell: Any) -> Any:
    if isinstance(cell, str) and cell.startswith("["):
        with contextlib.suppress(ValueError, RecursionError):
            return json.loads(cell)
    return cell
