"""Distances or links with a pair a row, and how to tell such a table from a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from siting._files.asked import TRIP_KEYS, Asked
from siting._files.formats.routing import Routed
from siting._files.ids import holds
from siting._files.matrix import has_listed_sites, is_captioned, read_matrix
from siting._files.pairs import Basis, End, Pairs, ends_of, unclear_columns
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import note
from siting._reading import names
from siting._reading.account import use
from siting._reading.column import Column
from siting._reading.lengths import (
    holds_lengths,
    no_lengths,
    only_length,
    plain_length,
    read_lengths,
)
from siting._reading.table import Table, flag
from siting._reading.unused import note_cut_unit, note_other_lengths

_ATTRIBUTES = names.AMOUNT | names.LATITUDE | names.LONGITUDE


def read_pairs(table: Table, asked: Asked) -> Pairs:
    """Read a table of distances in whichever form it has."""
    start, end = asked.ends(table, TRIP_KEYS)
    rows = asked.sources.matrix_rows
    if rows and not isinstance(table, Routed):
        _require_a_matrix(table, start, end, asked)
        return read_matrix(table, asked.reading, start, end, asked.listed, rows)
    if (length := length_column(table, asked, [start, end])) is None:
        return read_matrix(table, asked.reading, start, end, asked.listed)

    is_said = bool(start or end or rows)
    start, end, is_named = end_columns(table, start, end, length, TRIP_KEYS, asked.listed)
    basis: Basis = "keys" if is_said else "hints" if is_named else None
    if not is_said:
        start, end, basis = _by_their_names(start, end, basis)
    others = [one for one in table.columns if one not in (start, end, length) and one.name]
    is_routed = isinstance(table, Routed)
    first, second = (replace(read_end(one, others), is_numbered=is_routed) for one in (start, end))
    lengths, unit = read_lengths(length, ends_of(first, second), asked.reading, gaps=True)
    _note_gaps(table, length, lengths, first, second)
    if not asked.length(table):
        repeated = (side for side in (first, second) if len(side.ids) < len(table))
        of_an_end = [one.name for side in repeated for one in side.attributes]
        note_other_lengths(table, length, others, of_an_end, asked.reading)
        note_cut_unit(table, length, asked.reading)
    has_a_row_each = len(table) in (len(first.ids), len(second.ids))
    if has_a_row_each and not (is_said or asked.length(table) or len(asked.listed) == 2):
        _note_a_possible_matrix(table, start, end, others)
    constant = {one.name for side in (first, second) for one in side.attributes}
    pairs = Pairs(
        table,
        first,
        second,
        np.where(np.isnan(lengths), np.inf, lengths),
        basis,
        f"{length.name!r} in {table.title}",
        unit,
        by_position=is_routed,
        varying=tuple(one.name for one in others if one.name not in constant),
        is_turned=names.means(start.name, names.END) and names.means(end.name, names.START),
    )
    return pairs.swapped() if rows == "facilities" else pairs


def end_columns(
    table: Table,
    start: Column | None,
    end: Column | None,
    length: Column | None,
    keys: tuple[str, str],
    listed: Sequence[Table] = (),
) -> tuple[Column, Column, bool]:
    """The two ends, and whether the name of either says which it is."""
    start = start or _usual_end(table, names.CLIENT, names.START, [end, length], keys[0])
    end = end or _usual_end(table, names.FACILITY, names.END, [start, length], keys[1])
    missing = (start, end).count(None)
    others = [one for one in table.columns if one not in (start, end, length) and one.name]
    spare = [one for one in others if not names.means(one.name, _ATTRIBUTES)]
    tests: list[Callable[[Column], bool]] = [
        lambda one: not one.empty().any(),
        lambda one: any(holds(other, one.factorize()[1]) for other in listed),
        lambda one: not one.is_numeric(),
    ]
    for may_be_an_end in tests:
        if len(spare) > missing > 0 and len(left := list(filter(may_be_an_end, spare))) >= missing:
            spare = left
    if missing and len(spare) != missing:
        raise unclear_columns(table, keys)
    start, end = start or spare[0], end or spare[-1]
    use("end", start, end)
    use("length", length)
    return start, end, missing < 2


def length_column(table: Table, asked: Asked, ends: list[Column | None]) -> Column | None:
    """The lengths of a long table, or None for a matrix."""
    if column := asked.length(table):
        return column
    if is_captioned(table):
        return None
    if not table.named("distance") and has_listed_sites(table, asked.listed):
        return None
    if table.named("distance") or (table.meaning(names.LENGTH) and len(table.columns) > 2):
        return _usual_length(table)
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


def _usual_length(table: Table) -> Column | None:
    costs = table.named("cost") if table.named("reverse_cost") else None
    found = table.meaning(names.LENGTH)
    return costs or plain_length(table) or only_length(table, found, "distance_column")


def _by_their_names(start: Column, end: Column, basis: Basis) -> tuple[Column, Column, Basis]:
    """A store serves people and is served by a depot, so a name is sure only beside the other."""
    serve = [names.may_be_sites(one.name) for one in (start, end)]
    if all(serve):
        return start, end, "hints"
    if names.means(start.name, names.CLIENT) or names.means(end.name, names.FACILITY):
        return start, end, "names"
    if basis is None and any(serve):  # such as from_warehouse and to_region
        start, end = (end, start) if serve[0] else (start, end)
        return start, end, "names" if names.words(end.name) & names.FACILITY else None
    return start, end, basis


def _require_a_matrix(table: Table, start: Column | None, end: Column | None, asked: Asked) -> None:
    rows = asked.sources.matrix_rows
    ends = table.meaning(names.CLIENT | names.START), table.meaning(names.FACILITY | names.END)
    has_two_ends = all(any(not holds_lengths(one) for one in side) for side in ends)
    if asked.sources.distance_column or (has_two_ends and table.meaning(names.LENGTH)):
        raise InputError(
            f"matrix_rows is for a matrix, but {table.name} has a pair a row. Leave it out, and "
            "name the ends with client_column and facility_column."
        )
    if end if rows == "clients" else start:
        key = TRIP_KEYS[rows == "clients"]
        raise InputError(f"matrix_rows is {rows!r}, but {key} says otherwise. Give one of them.")


def _note_a_possible_matrix(table: Table, start: Column, end: Column, others: list[Column]) -> None:
    """One row for each place, and more numbers than the lengths: a site may be called Time."""
    for rows, far in (start, end), (end, start):
        is_named = names.is_usual(far.name) or names.is_key(far.name)
        strange = [one for one in others if one.is_numeric() and not names.is_usual(one.name)]
        is_odd = bool(strange) and (far.is_numeric() or not is_named)
        is_odd |= far.is_numeric() and not (is_named and far.is_whole())
        if is_odd and not rows.is_numeric() and rows.is_unique():
            note(
                f"{table.title} is read as pairs of {start.name!r} and {end.name!r}. Confirm this "
                "with client_column, or give matrix_rows if the table is a matrix."
            )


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
