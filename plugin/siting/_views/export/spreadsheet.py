"""Tables for spreadsheets, in which no text becomes a formula."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from datetime import date, time, timedelta
from functools import partial
from typing import Any

import pandas as pd

from siting._model.errors import InputError
from siting._views.export.values import is_finer_than_milliseconds, plain_cells, spelled

MOST_SHEET_ROWS = 2**20 - 1  # below the header
MOST_SHEET_COLUMNS = 2**14
MOST_CELL_CHARACTERS = 2**15 - 1

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_BARE_NAME = re.compile(r"\w+")
_FIRST_DAY = date(1900, 3, 1).toordinal()  # on which spreadsheets agree


def to_csv(table: pd.DataFrame, list_separator: str | None = None) -> bytes:
    """Text is quoted, and gets an apostrophe before it if it starts as a formula does.

    A list is JSON, unless its items are to be joined by a separator.
    """
    text = io.StringIO()
    text.write(",".join(map(_heading, table.columns)) + "\n")
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    written = partial(_csv_cell, list_separator=list_separator)
    columns = (map(written, plain_cells(column)) for _, column in table.items())
    writer.writerows(zip(*columns, strict=True))
    content = text.getvalue()
    # Excel needs the byte-order mark to read UTF-8; other programs are happier without it.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Cells are typed, so all text stays exactly as it is, leading zeros included."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    def typed(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"
        return cell

    _require_room(max(map(len, sheets.values())), MOST_SHEET_ROWS, "rows")
    contents = {title: list(_sheet_columns(table)) for title, table in sheets.items()}
    _require_room(max(map(len, contents.values())), MOST_SHEET_COLUMNS, "columns")
    workbook = Workbook(write_only=True)
    for title, columns in contents.items():
        sheet = workbook.create_sheet(title)
        for row in zip(*columns, strict=True):
            sheet.append([typed(sheet, value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _heading(name: str) -> str:
    return name if _BARE_NAME.fullmatch(name) else '"' + _csv_cell(name).replace('"', '""') + '"'


def _csv_cell(value: Any, list_separator: str | None = None) -> Any:
    if isinstance(value, int | float | None):
        return value
    if list_separator and isinstance(value, list):
        value = list_separator.join(map(str, value))
    text = spelled(value)
    return f"'{text}" if _FORMULA.match(text) else text


def _require_room(count: int, most: int, noun: str) -> None:
    if count > most:
        raise InputError(f"A sheet holds {most:,} {noun}, and this plan has {count:,}. Export CSV.")


def _sheet_columns(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Each under its name. Text that is too long for a cell goes on in columns after them all."""
    size, continued = MOST_CELL_CHARACTERS, []
    for name, column in table.items():
        cells = list(map(_sheet_cell, plain_cells(column)))
        texts = [cell if isinstance(cell, str) else "" for cell in cells]
        for start in range(size, max(map(len, texts), default=0), size):
            parts = (text[start : start + size] or None for text in texts)
            continued.append([f"{name} (part {start // size + 1})", *parts])
        yield [name, *(text[:size] or cell for text, cell in zip(texts, cells, strict=True))]
    yield from continued


def _sheet_cell(value: Any) -> Any:
    """The value if Excel has a type that holds it, and otherwise text."""
    if isinstance(value, int):
        return value if abs(value) < 10**15 else str(value)  # Excel keeps 15 digits.
    if isinstance(value, date | time):
        is_early = isinstance(value, date) and value.toordinal() < _FIRST_DAY
        if not (is_early or getattr(value, "tzinfo", None) or is_finer_than_milliseconds(value)):
            return value
    return value if isinstance(value, float | timedelta | None) else spelled(value)
