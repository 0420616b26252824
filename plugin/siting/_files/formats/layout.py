"""Where the table is, among the titles, notes and blank rows of a sheet or a text file."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from siting._model.errors import InputError
from siting._reading import names

TOP_ROWS = 100  # enough to find the header in
_NUMBER = re.compile(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?")


def header_row(rows: Sequence[Sequence[str]], name: str) -> int:
    """The first row as wide as the data, unless a row near it reads more like a header."""
    filled = {number: [cell for cell in row if cell] for number, row in enumerate(rows) if any(row)}
    if not filled:
        raise InputError(f"{name} is empty.")
    numbers = [number for number, cells in filled.items() if len(cells) > 1]
    numbers = [n for n in numbers if not re.match(r"#\s*\w", rows[n][0])] or numbers
    if not numbers:  # a single column
        return next((n for n, cells in filled.items() if names.is_usual(cells[0])), min(filled))

    def is_usual(number: int) -> bool:
        return any(map(names.is_usual, filled[number]))

    def is_header(number: int) -> bool:
        return is_usual(number) and not any(map(_NUMBER.fullmatch, filled[number]))

    width = sorted(_used_width(rows[number]) for number in numbers)[3 * len(numbers) // 4]
    first, *later = [number for number in numbers if _used_width(rows[number]) >= width]
    if is_usual(first):
        return first
    if later and is_header(later[0]):
        return later[0]
    above = [number for number in numbers if number < first and is_header(number)]
    return above[-1] if above and rows[first][0] else first


def _used_width(row: Sequence[str]) -> int:
    return max((number + 1 for number, cell in enumerate(row) if cell), default=0)


def data_rows(header: Sequence[object], cells: list[pd.Series], name: str) -> list[pd.Series]:
    """The columns without repeats of the header, and without the notes below the table."""
    _refuse_two_tables(header, cells, name)
    counts = np.zeros(len(cells[0]), dtype=np.int32)
    for column in cells:
        counts += column.notna().to_numpy()
    keep = counts > 0
    if len(cells) > 1 and (counts > 1).any():
        end = len(counts) - int((counts > 1)[::-1].argmax())
        keep[end:] &= ~cells[0].iloc[end:].isin(["```"]).to_numpy()  # as pasted from Markdown
        if not keep[end:].all():  # a note is a lone cell, set off by a blank row
            keep[end + int(keep[end:].argmin()) :] = False
    keep[_repeats_of(header, cells, np.flatnonzero(keep))] = False
    return cells if keep.all() else [column[keep] for column in cells]


def _refuse_two_tables(header: Sequence[object], cells: list[pd.Series], name: str) -> None:
    """An empty column parts them, and the second repeats a usual name or runs on further."""
    for gap in range(1, len(header) - 2):
        if header[gap] != "" or header[gap + 1] == "" or cells[gap].notna().any():
            continue
        left, right = (set(map(str, side)) - {""} for side in (header[:gap], header[gap:]))
        depths = [one.notna().sum() for one in cells]
        is_longer = max(depths[gap:]) > max(depths[:gap]) > 0
        if is_longer or any(map(names.is_usual, left & right)):
            raise InputError(
                f"{name} has two tables side by side, and the second starts at "
                f"{header[gap + 1]!r}. Put each in a file or on a sheet of its own, and name a "
                "sheet after a #, as in book.xlsx#Sites."
            )


def _repeats_of(header: Sequence[object], cells: list[pd.Series], rows: np.ndarray) -> np.ndarray:
    """Those of the rows that are the header again, as in files that were joined end to end."""
    if all(_NUMBER.fullmatch(str(label)) for label in header if label != ""):
        # Trips may equal the numbers of their sites, so only an empty corner shows a header.
        rows = rows[cells[0].iloc[rows].isna().to_numpy()]
    for label, column in zip(header, cells, strict=False):
        if label != "" and len(rows):
            rows = rows[(column.iloc[rows] == label).fillna(False).to_numpy(dtype=bool)]
    return rows
