"""CSV, TSV and their kin. Every cell is read as text: its column's use decides its type."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from siting._files.formats import layout
from siting._files.formats.file import File
from siting._model.errors import InputError
from siting._reading import limits
from siting._reading.numerals import Notation, decimal_mark
from siting._reading.table import Table

_DELIMITERS = "\t;|,"  # the comma is last, since it also turns up inside numbers and names
_TOP_CHARACTERS = 2**21
_PADDING = " \t\n\u202f\u3000"
_COMMENT = re.compile(r"#(?!\d)")  # #12 is an id


def recognises(file: File) -> bool:
    return True


def read(file: File) -> Table:
    name, text, decimal = file.name, file.text(limits.FILE_BYTES), file.decimal
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    top = text[:_TOP_CHARACTERS]
    delimiter = _delimiter(top)
    lines, rows = zip(*_top_rows(top, delimiter), strict=True)
    at = layout.header_row(rows, name)
    header, skipped = rows[at], lines[at]
    limits.check_shape(name, text.count("\n") - skipped, len(header))

    body = "".join(text.split("\n", skipped)[skipped:])
    arrays = _parse_regular(body, delimiter, len(header))
    if arrays is None:
        arrays = _parse_ragged(body, delimiter, len(header), name, skipped)
    cells = [pd.Series(pd.arrays.ArrowExtensionArray(_trimmed(array))) for array in arrays]
    sample = pa.array([cell for row in rows[at + 1 :] for cell in row], pa.string())
    notation = Notation(name, decimal or decimal_mark(sample), semicolons=delimiter == ";")
    return Table.of(header, layout.data_rows(header, cells, name), notation, untyped=True)


def _delimiter(top: str) -> str:
    """The one that Excel's `sep=` line declares, or that splits the most rows alike."""
    if declared := re.match(r'"?sep=([^\w\n"])"?\n', top, re.IGNORECASE):
        return declared[1]

    def rows_alike(delimiter: str) -> int:
        widths = Counter(len(row) for _, row in _top_rows(top, delimiter) if any(row))
        del widths[1]
        return widths.total() + max(widths.values(), default=0)

    return max(_DELIMITERS, key=rows_alike)


def _top_rows(top: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """The first rows, each with the line that it ends on."""
    reader = csv.reader(io.StringIO(top), delimiter=delimiter, skipinitialspace=True)
    rows: list[tuple[int, list[str]]] = [(0, [])]
    try:
        for row in itertools.islice(reader, layout.TOP_ROWS):
            rows.append((reader.line_num, [cell.strip(_PADDING) for cell in row]))
    except csv.Error:
        pass  # the full parse names the line
    return rows


def _parse_regular(body: str, delimiter: str, width: int) -> list[pa.Array] | None:
    """The fast way, for rows of one width with no space before a quote."""
    if '"' in body and (f'{delimiter} "' in body or body.count('"') % 2):
        return None
    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**24),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns]


def _parse_ragged(body: str, delimiter: str, width: int, name: str, skipped: int) -> list[pa.Array]:
    def rows() -> Iterator[list[str]]:
        # The last line is ours: a quote that is left open swallows it.
        stream = itertools.chain(io.StringIO(body), ["\0"])
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        line = skipped + 1
        try:
            for row in reader:
                if row == ["\0"]:
                    return
                if row and row[-1].endswith("\0"):
                    raise csv.Error
                if row and len(row) != width and _COMMENT.match(row[0]):
                    continue
                if any(map(str.strip, row[width:])):
                    raise InputError(
                        f"{name}, line {line}: {len(row)} cells, but the header has {width}. Name "
                        f"every column, and put quotes around a value with {delimiter!r} in it."
                    )
                yield row + [""] * (width - len(row))
                line = skipped + reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{name}, line {line}: a quote is left open, or a cell is over "
                f"{csv.field_size_limit():,} characters long."
            ) from None

    flat = [cell for row in rows() for cell in row[:width]]
    return [pa.array(flat[number::width], pa.large_string()) for number in range(width)]


def _trimmed(cells: pa.Array) -> pa.Array:
    """Cells without padding or Excel's ="007" wrapper, and null where nothing is left."""
    cells = pc.utf8_trim(cells, _PADDING)
    if pc.any(pc.starts_with(cells, '="')).as_py():
        cells = pc.replace_substring_regex(cells, '^="(.*)"$', r"\1")
    return pc.if_else(pc.equal(cells, ""), None, cells)
