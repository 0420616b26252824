"""Tables for spreadsheets, in which no name becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from siting._model.errors import InputError

MOST_SHEET_ROWS = 2**20 - 1  # below the header

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")


def to_csv(table: pd.DataFrame) -> bytes:
    """Text is quoted, and gets an apostrophe before it if it starts as a formula does."""
    text = io.StringIO()
    text.write(",".join(table.columns) + "\n")
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for row in _rows(table):
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row
        )
    content = text.getvalue()
    # Excel needs the byte-order mark to read UTF-8; other programs are happier without it.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Cells are typed, so every name stays exactly as it is, leading zeros included."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    def typed(sheet: Any, value: Any) -> Any:
        too_long = isinstance(value, int) and abs(value) >= 10**15  # Excel keeps 15 digits.
        if not (isinstance(value, str) or too_long):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
        cell.data_type = "s"
        return cell

    if (longest := max(map(len, sheets.values()))) > MOST_SHEET_ROWS:
        raise InputError(
            f"A sheet holds {MOST_SHEET_ROWS:,} rows, and this plan has {longest:,}. Export CSV."
        )
    workbook = Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.append(list(table.columns))
        for row in _rows(table):
            sheet.append([typed(sheet, value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    return ([*map(_cell, row)] for row in table.astype(object).to_numpy())


def _cell(value: Any) -> str | float | None:
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return value if value is None or isinstance(value, int | float) else str(value)
