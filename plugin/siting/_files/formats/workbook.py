"""Excel workbooks. Cells keep the types that they were saved with."""

import io
import itertools
import re
import warnings
import zipfile
from typing import Any

import pandas as pd

from siting._files.formats import layout
from siting._files.formats.encoding import tidy
from siting._files.formats.file import File
from siting._files.formats.parts import chosen_part
from siting._model.dataset import as_text
from siting._model.errors import InputError, a_few
from siting._reading import limits
from siting._reading.numerals import Notation
from siting._reading.table import Table

_UNCOMPUTED_FORMULA = re.compile(rb"</f>(<v\s*/>|<v></v>)?</c>")


def recognises(file: File) -> bool:
    return not file.path.is_dir() and "xl/workbook.xml" in file.members


def read(file: File) -> Table:
    limits.check_bytes(f"{file.name}, unpacked,", sum(file.members.values()), limits.DOCUMENT_BYTES)
    with file.parsing("an xlsx workbook"):
        return _read(file, file.content(limits.DOCUMENT_BYTES))


def _read(file: File, data: bytes) -> Table:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # A formula with no saved result would read as empty, which in a matrix is unreachable.
        computed = not any(
            _UNCOMPUTED_FORMULA.search(archive.read(part))
            for part in archive.namelist()
            if part.startswith("xl/worksheets/")
        )
    with warnings.catch_warnings(action="ignore"):  # about styles, which are of no use here
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
        sheet = _sheet(file, {one.title: one for one in book.worksheets})
        name = file.name if file.part or len(book.worksheets) == 1 else f"{file.name}#{sheet.title}"
        rows = _rows(sheet, name)
        book.close()

    top = [
        ["" if cell is None else as_text(cell) for cell in row] for row in rows[: layout.TOP_ROWS]
    ]
    at = layout.header_row(top, name)
    columns = list(itertools.zip_longest(*rows[at:]))
    header = ["" if column[0] is None else column[0] for column in columns]
    cells = [pd.Series(column[1:], dtype=object) for column in columns]
    return Table.of(header, layout.data_rows(header, cells, name), Notation(name, file.decimal))


def _sheet(file: File, sheets: dict[str, Any]) -> Any:
    def has_table(title: str) -> bool:
        return sheets[title].sheet_state == "visible" and _has_table(sheets[title])

    wanted = file.part or file.sources.sheet
    roles = file.sharing_roles
    if wanted and not file.part and len(roles) > 1 and sum(map(has_table, sheets)) > 1:
        raise InputError(
            f"sheet would give {' and '.join(roles)} the same sheet of {file.name}, which has "
            f"{a_few(sheets, 10)}. Leave it out, and name a sheet for each table after a #, as in "
            f"{file.path.name}#{wanted}."
        )
    return sheets[chosen_part(file, list(sheets), "sheet", wanted, has_table)]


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
