"""Which column of a table of clients, sites or junctions holds their ids."""

import pyarrow.compute as pc

from siting._model.config import Reading
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column
from siting._reading.table import Table

_ROLES = {"client": names.CLIENT, "facility": names.FACILITY, "junction": names.JUNCTION}
_ID_WORDS = {"id", "code", "name"}


def usual_ids(table: Table, role: str) -> Column:
    """The column that is named as ids are and has no repeats, or else the table's index."""
    if (column := table.named("id")) and (table.is_graph or not _is_unfilled(column)):
        return column
    own = table.meaning(_ROLES[role])
    own.sort(key=lambda column: "id" not in names.words(column.name))
    if own and ("id" in names.words(own[0].name) or names.squeezed(own[0].name) == role):
        return own[0]
    unique = (one for one in (*own, *_labels(table)) if one.is_unique())
    return next(unique, table.row_key or table.index)


def ids_of_nodes(table: Table, role: str) -> Column | None:
    """The same for nodes, which row numbers could not find again, so any key will do."""
    found = usual_ids(table, role)
    if found is not table.index:
        return found
    return next((one for one in table.columns if names.is_key(one.name) and one.is_unique()), None)


def require_ids_of_nodes(table: Table, role: str) -> Column:
    if found := ids_of_nodes(table, role):
        return found
    raise InputError(
        f"The id is missing: {table.name} have no 'id', and no name or key that differs on each. "
        f"{table.listing} Name the one that identifies a {role} with id_property or "
        f"{role}_id_property."
    )


def may_hold_ids(name: str, role: str) -> bool:
    is_usual = names.means(name, names.IDENTIFIER | _ROLES[role])
    return is_usual or names.is_key(name) or bool(names.words(name) & _ID_WORDS)


def note_row_numbers(table: Table, role: str, reading: Reading) -> None:
    """Say why the rows go by their numbers, if the table has something that looks like ids."""
    used = [
        *map(table.named, (*reading.needs.client_properties, *reading.needs.facility_properties))
    ]
    spare = [
        one for one in table.columns if one not in used and one.name not in reading.point_property
    ]
    codes = [one for one in spare if _holds_codes(one, one is table.columns[0]) and one.is_unique()]
    repeated = [
        one
        for one in (*table.meaning(_ROLES[role]), *_labels(table))
        if one in spare and may_hold_ids(one.name, role) and not _is_unfilled(one)
    ]
    if codes:
        reason = f"although {codes[0].name!r} holds codes such as {a_few(codes[0].ids()[:1])}"
    elif repeated:
        cells = repeated[0].cells
        twice = cells[cells.duplicated() & cells.notna()].unique()
        reason = f"since {repeated[0].name!r} " + (
            f"repeats {a_few(twice)}" if len(twice) else "has gaps"
        )
    else:
        return
    numbers = "their fid" if table.row_key else "their numbers from 0"
    note(
        f"The rows of {table.title} are known by {numbers}, {reason}. Name a column of unique "
        "ids with id_property."
    )


def _is_unfilled(column: Column) -> bool:
    """ArcGIS gives a new layer a field `Id`, which is 0 until somebody fills it in."""
    return len(column) > 1 and all(
        pc.all(pc.equal(one.text, "0"), skip_nulls=False).as_py()
        for one in (column.take(slice(2)), column)
    )


def _labels(table: Table) -> list[Column]:
    labelled = table.meaning(names.IDENTIFIER)
    labelled.sort(key=lambda column: "name" not in names.words(column.name))
    labelled += [one for one in table.columns if names.words(one.name) & _ID_WORDS]
    if table.is_graph:  # Properties have no order.
        return labelled
    if table.index.cells.dtype.kind == "O":
        labelled.insert(0, table.index)
    return labelled + [one for one in table.columns[:1] if _is_label(one) or one.name == ""]


def _is_label(column: Column) -> bool:
    is_position = names.means(
        column.name, names.POSITION - {"location"} | names.LATITUDE | names.LONGITUDE
    )
    is_text = isinstance(column.take(slice(1)).labels()[0], str) and not column.is_numeric()
    return is_text and not is_position


def _holds_codes(column: Column, is_first: bool) -> bool:
    """A key's name, or leading zeros; or in the first column, whole numbers of one great width."""
    if names.is_key(column.name):
        return True
    if names.is_usual(column.name) or column.cells.dtype.kind == "f":
        return False
    text = column.text
    if not pc.all(pc.utf8_is_digit(text)).as_py():
        return False
    widths = pc.min_max(pc.utf8_length(text)).as_py()
    is_padded = pc.any(pc.match_substring_regex(text, "^0.")).as_py()
    return is_padded or (is_first and widths["min"] == widths["max"] >= 4)
