"""Distances as a matrix: names down the side and along the top, and perhaps more than trips."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from siting._files.asked import TRIP_KEYS
from siting._files.margins import Axis, are_listed, margins_of, names_a_key, note_odd_lines
from siting._files.pairs import Basis, End, Pairs, ends_of, unclear_columns
from siting._model.config import Reading
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._model.units import Unit
from siting._reading import names
from siting._reading.account import use
from siting._reading.column import Column, joined, positions_in
from siting._reading.lengths import holds_lengths, read_lengths
from siting._reading.table import Table

_ROW_NAMES = names.LABEL | names.START
_NAMES_TRIED = 200
_STAYING = frozenset({"-", "--", "\u2013", "\u2014", "x", "X", "*"})


def read_matrix(
    table: Table,
    reading: Reading,
    start: Column | None,
    end: Column | None,
    listed: Sequence[Table],
    down_the_side: str | None = None,
) -> Pairs:
    """`start` or `end` is the column of names, if a key gives it as the clients or the sites."""
    bare = None if start or end else _without_names(table)
    rows = start or end or (bare.index if bare else _row_names(table))
    use("length", *(table.columns if bare else ()))
    table = bare or table
    rest = [column for column in table.columns if column is not rows]
    said = down_the_side or ("clients" if start else "facilities" if end else None)
    if not down_the_side and sum(names_a_key(one.name) and one.is_numeric() for one in rest) > 1:
        raise unclear_columns(table, TRIP_KEYS)
    if not rest:
        raise _no_sites(table)
    rows.refuse_gaps("Each row of a matrix needs a name.")
    top = Axis(table, header_of(rest), rows, rest.__getitem__, listed, "column")
    attributes = [rest[at] for at in margins_of(top, reading)]
    columns = [column for column in rest if column not in attributes]
    if not columns or any(column.name == "" for column in columns):
        raise _no_sites(table)
    heads = header_of(columns)
    _require_unique(table, rows, heads)
    use("end", rows)
    use("length", *([] if bare else columns))

    unit = _unit_of(table, rows, columns)
    cells = replace(joined(columns), label="")
    side = Axis(table, rows, heads, partial(_row_of, cells, rows), listed, "row")
    margins = margins_of(side, reading)
    of_heads = list(map(side.line, margins))
    if margins:
        kept = np.delete(np.arange(len(rows)), margins)
        rows, attributes = rows.take(kept), [one.take(kept) for one in attributes]
        cells = replace(joined([one.take(kept) for one in columns]), label="")
    # A frame that was made from an array has its positions for labels.
    is_array = table.is_frame and heads.cells.tolist() == list(range(len(heads)))
    down = np.tile(np.arange(len(rows), dtype=np.int32), len(heads))
    across = np.repeat(np.arange(len(heads), dtype=np.int32), len(rows))
    first = End(rows, down, attributes, table.is_row_numbers(rows))
    second = End(heads, across, of_heads, bool(bare) or is_array)
    cells = _with_a_diagonal(replace(cells, unit=unit), rows, heads, reading)
    lengths, unit = read_lengths(cells, ends_of(first, second), reading, gaps=True)
    by_site = lengths.reshape(len(heads), len(rows))
    top, side = replace(top, labels=heads, across=rows), replace(side, labels=rows)
    for axis, by_line in (top, by_site), (side, by_site.T):
        # Numbers cannot be looked up in the other tables, which may well list them.
        if not listed or not (axis.are_listed.any() or axis.labels.is_numeric()):
            note_odd_lines(axis, by_line)
    if not (listed or said):
        _note_other_layouts(table, rows, heads, columns)

    are_sites = said == "facilities" if said else names.means(rows.name, names.FACILITY)
    is_named = are_sites or names.means(rows.name, names.CLIENT)
    basis: Basis = "keys" if said else "names" if is_named else "hints"
    source = f"the matrix in {table.title}"
    pairs = Pairs(table, first, second, lengths, basis, source, unit, bool(bare), is_matrix=True)
    return pairs.swapped() if are_sites else pairs


def has_listed_sites(table: Table, listed: Sequence[Table]) -> bool:
    """Whether most columns are named for places in other tables, whatever else they sound like."""
    rest = table.columns[1:]
    return bool(rest) and 2 * are_listed(header_of(rest), listed).sum() > len(rest)


def is_captioned(table: Table) -> bool:
    """Whether the corner says what a matrix holds, as `Minutes` does above a column of names."""
    first, *rest = table.columns
    has_names = names.may_be_length(first.name) and not holds_lengths(first) and first.is_unique()
    return has_names and bool(rest) and not any(names.may_be_length(one.name) for one in rest[:8])


def _unit_of(table: Table, rows: Column, columns: Sequence[Column]) -> Unit | None:
    """What a row of units says, or else the corner."""
    stated = {one.unit: one.name for one in columns if one.unit}
    for by_unit in (
        {unit.name: name for unit, name in stated.items()},
        _units_named([one.name for one in columns[:_NAMES_TRIED]]),
        _units_named(rows.take(slice(_NAMES_TRIED)).text.to_pylist()),
    ):
        if len(by_unit) > 1:
            found = " and ".join(f"{name!r} in {unit}" for unit, name in by_unit.items())
            raise InputError(
                f"The matrix {table.name} has {found}. Convert them to one unit, and give that "
                "with unit and not in the names."
            )
    is_caption = rows is table.columns[0] and names.may_be_length(rows.name)
    if is_caption and (names.units_mentioned(rows.name) or names.other_unit_in(rows.name)):
        use("caption", rows)
    return next(iter(stated), names.unit_in(rows.name) if is_caption else None)


def _units_named(labels: Sequence[str]) -> dict[str, str]:
    """A name for each unit, if most end in one. The m and s of `gate_m` and `gate_s` are none."""
    found = {
        name: unit.name if unit else str(names.other_unit_in(name))
        for name in labels
        if ((unit := names.unit_in(name)) or names.other_unit_in(name))
        and not names.ends_in_initials(name)
    }
    are_letters = all(re.search(r"[ _-].$", name) for name in found)
    is_usual = 2 * len(found) > len(labels) and not are_letters
    return {unit: name for name, unit in found.items()} if is_usual else {}


def header_of(columns: Sequence[Column]) -> Column:
    labels = pd.Series([one.label for one in columns], dtype=object)
    return replace(columns[0], label="", cells=labels)


def _require_unique(table: Table, rows: Column, heads: Column) -> None:
    if not rows.is_unique() or not heads.is_unique():
        ids = heads if rows.is_unique() else rows
        odd = ids.cells[ids.cells.duplicated()].unique()
        raise InputError(
            f"{table.name} is read as a matrix, but has repeated names: "
            f"{a_few(odd)}. If it has a pair a row, name its columns with --client-column, "
            f"--facility-column and --distance-column. {table.listing}"
        )


def _no_sites(table: Table) -> InputError:
    return InputError(f"Each column of a matrix needs a site's name at its top. {table.listing}")


def _row_of(cells: Column, rows: Column, row: int) -> Column:
    """`cells` are the columns end to end."""
    return replace(cells.take(slice(row, None, len(rows))), label=rows.cells.iloc[row])


def _with_a_diagonal(cells: Column, rows: Column, heads: Column, reading: Reading) -> Column:
    """A mileage chart has a dash or a cross where a place meets itself."""
    if len(rows) != len(heads) or (own := positions_in(rows, heads)).min() < 0:
        return cells
    diagonal = np.arange(len(heads)) * len(rows) + own
    marks = set(cells.take(diagonal).text.to_pylist())
    if not marks <= _STAYING - set(reading.unreachable):
        return cells
    filled = cells.cells.copy()
    filled.iloc[diagonal] = "0"
    return replace(cells, cells=filled)


def _note_other_layouts(
    table: Table, rows: Column, heads: Column, columns: Sequence[Column]
) -> None:
    """The table may have a pair a row, or no header."""
    if rows.name in names.UNNAMED or names.means(rows.name, names.LABEL | names.PLACE):
        return
    confirm = f"confirm this with matrix_rows, or by naming {rows.name!r} with client_column"
    has_two_ends = len(table.columns) == 3 and len(columns) == 2 and rows in table.columns
    if has_two_ends and all(one.is_numeric() and one.is_whole() for one in (rows, columns[0])):
        note(
            f"{table.title} is read as a matrix with the sites {a_few(heads.ids())}. If it has a "
            f"pair a row, give facility_column and distance_column too; if not, {confirm}."
        )
    elif (
        rows in table.columns
        and rows.is_numeric()
        and not (rows.is_whole() or names.is_usual(rows.name))
    ):
        note(
            f"The rows of {table.title} are named by {rows.name!r}, although "
            f"{a_few(rows.ids()[:3])} may be trips. Add a first column of names, or {confirm}."
        )
    elif heads.is_numeric() and not names.means(rows.name, names.START | names.END):
        # Numbers that name sites are mostly whole and in order, or name the rows too.
        is_in_order = heads.is_whole() and (np.diff(heads.numbers(small=True)) > 0).all()
        if not is_in_order and (positions_in(rows, heads) < 0).any():
            note(
                f"The row {rows.name!r} of {table.title} is taken for the header, although "
                f"{a_few(heads.ids()[:3])} may be trips. Start the table with a row that names "
                f"every column, the first too, or {confirm}."
            )


def _without_names(table: Table) -> Table | None:
    """A file of numbers alone, with its columns numbered and its first row put back."""
    header = header_of(table.columns)
    top = header.numbers(small=True)
    if table.is_frame or len(header) < 2 or np.isnan(top).any():
        return None
    if len(header) == len(table) + 1 and top[0] == 0:
        cells = [pd.Series([one.label, *one.filled()], dtype=object) for one in table.columns]
        whole = Table.of(range(len(cells)), cells, header.notation)
        diagonal = [
            one.take(slice(at, at + 1)).numbers(small=True) for at, one in enumerate(whole.columns)
        ]
        if not (np.concatenate(diagonal) > 0).any():
            return whole
    # pandas numbers the columns from 0, when it saves an array without its index.
    is_numbered = top[0] == 0 and header.counts_rows() and len(header) != len(table)
    return table if is_numbered and holds_lengths(table.columns[0]) else None


def _row_names(table: Table) -> Column:
    """The column named as ids are, or the first; or a frame's index, if all are distances."""
    first = table.columns[0]
    is_label = first.name in names.UNNAMED or names.means(first.name, _ROW_NAMES | names.PLACE)
    if table.is_frame and table.index.cells.dtype.kind in "OU" and holds_lengths(first):
        return table.index
    if first.name and holds_lengths(first):
        named = table.meaning(_ROW_NAMES)
        may_be_ids = first.is_unique() and first.is_whole()
        named.sort(key=lambda one: one is first and not may_be_ids)
        if column := next((one for one in named if one is first or not one.is_numeric()), None):
            return column
        if not is_label and (column := _names_elsewhere(table)):
            return column
    if is_label or not holds_lengths(first):
        return first
    if table.is_frame:
        return first if first.name == str(table.index.cells.name) else table.index
    header = header_of(table.columns)
    if len(header) == len(table) and not first.take(slice(1)).numbers()[0] > 0:
        return header  # square, with the names along the top only
    if header.take(slice(1)).is_numeric():
        raise InputError(f"{table.name} has no header. Add a first row that names the columns.")
    return first


def _names_elsewhere(table: Table) -> Column | None:
    """The one column of words, where the first column holds numbers that may be distances."""
    first = table.columns[0]
    words = [one for one in table.columns if not holds_lengths(one) and one.is_unique()]
    if len(words) != 1:
        return None
    may_be_ids = first.is_unique() and first.is_whole()
    if names.means(words[0].name, names.PLACE) or not may_be_ids:
        return words[0]
    chosen = first if first.counts_rows() or names.is_key(first.name) else words[0]
    if not names.is_key(first.name):
        note(
            f"The rows of {table.title} are named by {chosen.name!r}, though they could be by "
            f"{(words[0] if chosen is first else first).name!r}. Say which with client_column."
        )
    return chosen
