"""Excel workbooks. Cells keep the types that they were saved with."""

import io
import itertools
import re
import warnings
import zipfile
from typing import Any

import pandas as pd

from siting._files import limits, names
from siting._files.formats import layout
from siting._files.formats.encoding import tidy
from siting._files.formats.file import File
from siting._files.numerals import Notation
from siting._files.table import Table, flag
from siting._model.dataset import as_text
from siting._model.errors import InputError, a_few

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_UNCOMPUTED_FORMULA = re.compile(rb"</f>(<v\s*/>|<v></v>)?</c>")


def recognises(file: File) -> bool:
    return file.data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read(file: File) -> Table:
    if file.data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{file.name} is an old or locked Excel file. Save it as plain xlsx or CSV."
        )
    with file.parsing("an xlsx workbook"):
        return _read(file.data, file.name, file.role, file.sources.sheet, file.sources.decimal)


def _read(data: bytes, name: str, role: str, sheet: str | None, mark: str | None) -> Table:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.check_bytes(f"{name}, unpacked,", unpacked, limits.DOCUMENT_BYTES)
        # A formula with no saved result would read as empty, which in a matrix is unreachable.
        computed = not any(
            _UNCOMPUTED_FORMULA.search(archive.read(part))
            for part in archive.namelist()
            if part.startswith("xl/worksheets/")
        )
    with warnings.catch_warnings(action="ignore"):  # about styles, which are of no use here
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
        rows = _rows(_sheet(book.worksheets, name, role, sheet), name)
        book.close()

    top = [
        ["" if cell is None else as_text(cell) for cell in row] for row in rows[: layout.TOP_ROWS]
    ]
    at = layout.header_row(top, name)
    columns = list(itertools.zip_longest(*rows[at:]))
    header = ["" if column[0] is None else column[0] for column in columns]
    cells = [pd.Series(column[1:], dtype=object) for column in columns]
    return Table.of(header, layout.data_rows(header, cells, name), Notation(name, mark))


def _sheet(sheets: list[Any], name: str, role: str, wanted: str | None) -> Any:
    """The sheet asked for, or named after the table, or else the only one with a table on it."""
    by_title = {names.squeezed(sheet.title): sheet for sheet in sheets}
    if names.squeezed(wanted or role) in by_title:
        return by_title[names.squeezed(wanted or role)]
    if len(sheets) > 1 and not wanted:
        sheets = [
            one for one in sheets if one.sheet_state == "visible" and _has_table(one)
        ] or sheets
    if len(sheets) == 1 and not wanted:
        return sheets[0]
    raise InputError(
        f"{name} has the sheets {a_few([sheet.title for sheet in sheets], 10)}. Say which holds "
        f"the {role} with {flag('sheet')}, or name that sheet {role!r}."
    )


def _has_table(sheet: Any) -> bool:
    sheet.reset_dimensions()
    top = sheet.iter_rows(max_row=layout.TOP_ROWS, values_only=True)
    return sum(sum(cell is not None for cell in row) > 1 for row in top) > 1


def _rows(sheet: Any, name: str) -> list[list[Any]]:
    sheet.reset_dimensions()  # writers often record them wrongly
    rows, width = [], 0
    for cells in sheet.iter_rows():
        row = [_value(cell) for cell in cells]
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        width = max(width, len(row))
        limits.check_shape(name, len(rows), width)
    return rows


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return tidy(value).strip() or None
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # as the sheet shows it: 00123
    return value
