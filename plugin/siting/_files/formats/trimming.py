"""The rows that people add around their data: units under the header, and totals at the end."""

import re
from dataclasses import replace

import numpy as np

from siting._model import units
from siting._model.notes import note
from siting._reading.column import Column
from siting._reading.table import Table

_TOTAL = re.compile(
    r"((grand |sub-?)?tota+l[se]?|sum(a|m[ae])?|somme|gesamt(summe)?|合計|合计|итого)( \(.*\))?:?",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(r"[(\[].*[)\]]|[-\u2013%°$€£]|deg(rees?)?( ?[NE])?|kg|t|people", re.I)
_COLUMNS_TRIED = 20


def trimmed(table: Table) -> Table:
    """The table without such rows. A place may be called Total, so the numbers decide."""
    if table.geometry or len(table) < 3:
        return table
    if _starts_with_units(table):
        note(
            f"The first row of {table.title} is taken for the units of its columns, and is passed "
            "over. Remove it, and put any unit in the column's name or give it with unit."
        )
        columns = [replace(one, unit=one.unit or _unit(_cell(one, 0))) for one in table.columns]
        table = _rows(replace(table, columns=columns), slice(1, None))
    if label := _label_of_totals(table):
        note(
            f"The last row of {table.title}, {label!r}, is taken for totals, and is passed over. "
            "Remove it, or move it up if it is a place."
        )
        table = _rows(table, slice(-1))
    return table


def _starts_with_units(table: Table) -> bool:
    """No digits and no id, and a unit wherever the rows below have numbers."""
    columns = table.columns[:_COLUMNS_TRIED]
    top = {one: cell for one in columns if (cell := _cell(one, 0))}
    if not top or any(re.search(r"\d", cell) for cell in top.values()):
        return False
    above_numbers = [one for one in top if one.take(slice(1, 200)).is_numeric()]
    is_unit = {one: bool(_unit(cell) or _OTHER_UNIT.fullmatch(cell)) for one, cell in top.items()}
    has_id = not all(is_unit[one] for one in top if one not in above_numbers)
    return any(is_unit[one] for one in above_numbers) and not (has_id or _is_named(table))


def _label_of_totals(table: Table) -> str | None:
    last = {one: _cell(one, len(table) - 1) for one in table.columns[:_COLUMNS_TRIED]}
    label = next((one for one, cell in last.items() if _TOTAL.fullmatch(cell)), None)
    if label is None or (label.cells == label.cells.iloc[-1]).sum() > 1:
        return None
    adds_up = []
    for column in (one for one, cell in last.items() if cell and one is not label):
        *above, total = column.numbers(small=not column.notation.mark).tolist()
        if not np.isnan(total) or last[column].startswith("="):
            adds_up.append(np.isnan(total) or np.isclose(np.nansum(above), total, rtol=5e-3))
    has_new_gap = any(not cell and one.empty().sum() == 1 for one, cell in last.items())
    most_add_up = 2 * sum(adds_up) > len(adds_up)
    return last[label] if most_add_up or (has_new_gap and (any(adds_up) or not adds_up)) else None


def _is_named(table: Table) -> bool:
    """Whether a frame's index gives the first row an id."""
    return isinstance(label := table.index.cells.iloc[0], str) and bool(label)


def _unit(cell: str) -> units.Unit | None:
    return units.known(cell.strip("([]) "))


def _cell(column: Column, row: int) -> str:
    return (column.take(slice(row, row + 1)).text[0].as_py() or "").strip()


def _rows(table: Table, rows: slice) -> Table:
    index = table.index.take(slice(len(table) - 1) if table.index_is_made_up else rows)
    return replace(table, columns=[one.take(rows) for one in table.columns], index=index)
