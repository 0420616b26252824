"""Distances or links with a pair a row, and how to tell such a table from a matrix."""

from collections.abc import Sequence

import numpy as np

from siting._files.asked import TRIP_KEYS, Asked
from siting._files.formats.routing import Routed
from siting._files.matrix import has_listed_sites, read_matrix
from siting._files.pairs import End, Pairs, ends_of, unclear_columns
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column
from siting._reading.lengths import holds_lengths, no_lengths, read_lengths, usual_length
from siting._reading.table import Table, flag

_ATTRIBUTES = names.AMOUNT | names.LATITUDE | names.LONGITUDE


def read_pairs(table: Table, asked: Asked) -> Pairs:
    """Read a table of distances in whichever form it has."""
    start, end = asked.ends(table, TRIP_KEYS)
    length = length_column(table, asked, [start, end])
    if length is None:
        return read_matrix(table, asked.config, start, end, asked.listed)

    has_roles = start or end or table.meaning(names.CLIENT) or table.meaning(names.FACILITY)
    start, end, is_named = end_columns(table, start, end, length, TRIP_KEYS)
    others = [one for one in table.columns if one not in (start, end, length) and one.name]
    first, second = read_end(start, others), read_end(end, others)
    lengths, unit = read_lengths(length, ends_of(first, second), asked.config, gaps=True)
    _note_gaps(table, length, lengths, first, second)
    constant = {one.name for side in (first, second) for one in side.attributes}
    return Pairs(
        table,
        first,
        second,
        np.where(np.isnan(lengths), np.inf, lengths),
        "roles" if has_roles else "hints" if is_named else None,
        f"{length.name!r} in {table.title}",
        unit,
        by_position=isinstance(table, Routed),
        varying=tuple(one.name for one in others if one.name not in constant),
    )


def end_columns(
    table: Table,
    start: Column | None,
    end: Column | None,
    length: Column | None,
    keys: tuple[str, str],
) -> tuple[Column, Column, bool]:
    """The two ends, and whether the name of either says which it is."""
    start = start or _usual_end(table, names.CLIENT, names.START, [end, length], keys[0])
    end = end or _usual_end(table, names.FACILITY, names.END, [start, length], keys[1])
    if start and end:
        return start, end, True
    missing = (start, end).count(None)
    others = [one for one in table.columns if one not in (start, end, length) and one.name]
    spare = [one for one in others if not names.means(one.name, _ATTRIBUTES)]
    if len(spare) != missing:
        spare = [one for one in spare if not one.is_numeric()]
    if len(spare) != missing:
        raise unclear_columns(table, keys)
    return start or spare[0], end or spare[-1], missing == 1


def length_column(table: Table, asked: Asked, ends: list[Column | None]) -> Column | None:
    """The lengths of a long table, or None for a matrix."""
    if column := asked.length(table):
        return column
    if not table.named("distance") and has_listed_sites(table, asked.listed):
        return None
    if table.named("distance") or (table.meaning(names.LENGTH) and len(table.columns) > 2):
        return usual_length(table, "distance_column")
    starts = ends[0] or table.meaning(names.CLIENT | names.START)
    stops = [ends[1]] if ends[1] else table.meaning(names.FACILITY | names.END)
    named = table.meaning(names.CLIENT | names.START | names.FACILITY | names.END)
    numeric = [one for one in table.columns[:8] if one not in named + ends and holds_lengths(one)]
    first = table.columns[0]
    has_row_names = _names_rows(first) or _names_rows(table.index)
    if has_row_names and not ends[1] and all(map(holds_lengths, stops)):
        return None  # even if a site is called "Depot"
    if starts and stops:
        if not numeric:
            raise no_lengths(table)
        return table.only(numeric, "the distances", "distance_column")
    texts = [column for column in table.columns[:3] if not holds_lengths(column)]
    is_long = len(table.columns) == 3 and len(texts) == 2 and len(numeric) == 1
    return numeric[0] if is_long and not first.is_unique() else None


def read_end(column: Column, others: Sequence[Column] = ()) -> End:
    """Those of the other columns that never vary for an id are its attributes."""
    column.refuse_gaps("Every distance needs both of its ends.")
    codes, ids = column.factorize()
    firsts = column.cells.index.get_indexer(ids.cells.index)
    attributes = []
    for other in others:
        values = other.cells.to_numpy() if other.cells.dtype.kind in "iuf" else other.factorize()[0]
        if np.array_equal(values, values[firsts][codes], equal_nan=True):
            attributes.append(other.take(firsts))
    return End(ids, codes, attributes)


def _usual_end(
    table: Table,
    role: frozenset[str],
    direction: frozenset[str],
    taken: list[Column | None],
    key: str,
) -> Column | None:
    found = [one for one in table.meaning(role) or table.meaning(direction) if one not in taken]
    ids = [one for one in found if names.is_key(one.name) and "code" not in names.words(one.name)]
    plain = [one for one in found if names.squeezed(one.name) in ("source", "target")]
    return table.only(ids or plain or found, "an end of the trips", key)


def _names_rows(column: Column) -> bool:
    return not holds_lengths(column) and column.is_unique()


def _note_gaps(table: Table, column: Column, lengths: np.ndarray, start: End, end: End) -> None:
    """Routing tools leave a trip that cannot be made empty, but so does a join that failed."""
    gaps = np.flatnonzero(np.isnan(lengths))
    if len(gaps) == len(lengths):
        raise InputError(
            f"{column.name!r} is empty in every row of {table.name}. Name the column that holds "
            f"the distances with {flag('distance_column')}."
        )
    if len(gaps):
        note(
            f"{column.name!r} is empty for {counted(len(gaps), 'pair')} in {table.title}, such as "
            f"from {a_few([start.id_at(gaps[0])])} to {a_few([end.id_at(gaps[0])])}. These are "
            "taken as trips that cannot be made. Confirm this with unreachable='nan'."
        )
