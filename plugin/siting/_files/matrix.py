"""Distances as a matrix: names down the side and along the top."""

from dataclasses import replace

import numpy as np
import pandas as pd

from siting._files import names
from siting._files.column import Column, joined
from siting._files.pairs import ATTRIBUTES, End, Pairs, read_lengths
from siting._files.table import Table
from siting._model.config import Config, Sources
from siting._model.dataset import as_text
from siting._model.errors import InputError, a_few

_ROW_NAMES = names.CLIENT | names.START | names.FACILITY | names.IDENTIFIER


def read_matrix(
    table: Table, sources: Sources, config: Config, start: Column | None, end: Column | None
) -> Pairs:
    rows = start or end or _row_names(table)
    needed = {table.named(name) for name in config.client_properties + config.facility_properties}
    rest = [column for column in table.columns if column is not rows]
    attributes = [one for one in rest if one in needed or _is_no_site(one, sources)]
    columns = [column for column in rest if column not in attributes]
    if not columns or any(column.name == "" for column in columns):
        raise InputError(f"Each column of a matrix needs a site's name at its top. {table.listing}")
    heads = replace(columns[0], cells=pd.Series([one.label for one in columns], dtype=object))
    rows.refuse_gaps("Each row of a matrix needs a name.")
    if not rows.is_unique() or not heads.is_unique():
        ids = heads if rows.is_unique() else rows
        odd = ids.cells[ids.cells.duplicated()].unique()
        raise InputError(
            f"{table.name} is read as a matrix, but has repeated names: "
            f"{a_few(odd)}. If it has a pair a row, name its columns with --client-column, "
            f"--facility-column and --distance-column. {table.listing}"
        )
    first = End(rows, np.tile(np.arange(len(rows), dtype=np.int32), len(heads)), attributes)
    second = End(heads, np.repeat(np.arange(len(heads), dtype=np.int32), len(rows)))
    lengths = read_lengths(joined(columns), first, second, sources, empty_is_unreachable=True)
    by_site = not start and (bool(end) or names.means(rows.name, names.FACILITY))
    said = start or by_site or names.means(rows.name, names.CLIENT)
    pairs = Pairs(table, first, second, lengths, "roles" if said else "hints")
    return pairs.swapped() if by_site else pairs


def _is_no_site(column: Column, sources: Sources) -> bool:
    """Whether a column of a matrix says something else of its rows, as demand or a remark does."""
    if names.means(column.name, ATTRIBUTES | {"name"}) or column.name.lower() == "total":
        return True
    markers = {as_text(marker) for marker in sources.unreachable}
    return column.is_remark() and markers.isdisjoint(column.text.to_pylist())


def _row_names(table: Table) -> Column:
    """The column named as ids are, or the first; or a frame's index, if all are distances."""
    first = table.columns[0]
    if first.name and first.is_numeric():
        named = table.meaning(_ROW_NAMES)
        first = next((one for one in named if one is first or not one.is_numeric()), first)
    is_label = first.name in ("", "Unnamed: 0") or names.means(first.name, _ROW_NAMES)
    if table.is_frame:
        if table.index.cells.dtype.kind in "OU" and first.is_numeric():
            return table.index
        was_index = first.name == str(table.index.cells.name)
        return first if was_index or is_label or not first.is_numeric() else table.index
    if not is_label and first.is_numeric():
        header = replace(first, cells=pd.Series([one.label for one in table.columns], dtype=object))
        if len(header) == len(table) and first.numbers()[0] == 0:
            return header  # square, with the names along the top only
        if header.take(slice(1)).is_numeric():
            raise InputError(f"{table.name} has no header. Add a first row that names the columns.")
    return first
