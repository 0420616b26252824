"""Columns that may close links altogether. For whom and when they do is the user's to say."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siting._model import flags
from siting._model.config import Reading
from siting._model.errors import counted
from siting._model.notes import note
from siting._reading import names
from siting._reading.account import uses_of
from siting._reading.column import Column
from siting._reading.table import Table

_CLOSED = names.vocabulary(
    "closed closure blocked barred impassable disabled gesperrt fermé fermée ferme cerrado cerrada "
    "chiuso chiusa gesloten afgesloten fechado"
)
_OPEN = names.vocabulary(
    "access accessible open passable enabled active zugang accès acces acceso accesso toegang"
)
_STATE = names.vocabulary("status state statut estado stato")
_FORBIDDEN = names.vocabulary("private forbidden prohibited")
_ABOUT = names.vocabulary("is road link edge street")


def may_close_links(name: str) -> bool:
    words = names.words(name) - _ABOUT
    return bool(words & _CLOSED) or (len(words) == 1 and words <= _OPEN | _STATE)


def note_unread_closures(table: Table, followed: np.ndarray, reading: Reading) -> None:
    """`followed` has the rows that nothing else closes."""
    if reading.unreachable or reading.relationship_query:
        return
    for column in table.columns:
        if may_close_links(column.name) and not uses_of(column):
            closed = _closed_by(column)
            if (closed & followed).any() and not closed.all():
                remedy = "Leave those out" + " with relationship_query" * table.is_graph
                note(
                    f"{column.name!r} in {table.title} may close "
                    f"{counted(int((closed & followed).sum()), 'link')}, but is not read. "
                    f"{remedy}, or confirm that only inf closes a link with unreachable='inf'."
                )


def _closed_by(column: Column) -> np.ndarray:
    words = names.words(column.name)
    flag = flags.YES if words & _CLOSED else flags.NO if words & _OPEN else frozenset()
    cells = pc.utf8_lower(pc.utf8_trim_whitespace(column.text))
    cells = pc.replace_substring_regex(cells, r"\.0$", "")
    return np.array(pc.is_in(cells, pa.array(_CLOSED | _FORBIDDEN | flag)))
