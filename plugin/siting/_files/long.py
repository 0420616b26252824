"""Distances or links with a pair a row, and how to tell such a table from a matrix."""

import numpy as np

from siting._files import names
from siting._files.column import Column
from siting._files.matrix import read_matrix
from siting._files.pairs import ATTRIBUTES, End, Pairs, read_lengths, unclear_columns
from siting._files.table import Table, flag
from siting._model.config import Config, Sources
from siting._model.errors import InputError


def read_pairs(table: Table, sources: Sources, config: Config, *, network: bool = False) -> Pairs:
    """Read a table of distances in whichever form it has."""
    keys = ("source_column", "target_column") if network else ("client_column", "facility_column")
    start, end = (
        table.require(name, key) if (name := getattr(sources, key)) else None for key in keys
    )
    length = _length_column(table, sources, config, [start, end])
    if length is None:
        return read_matrix(table, sources, config, start, end)

    has_roles = start or end or table.meaning(names.CLIENT) or table.meaning(names.FACILITY)
    start = start or _usual_end(table, names.CLIENT, names.START, [end, length], keys[0])
    end = end or _usual_end(table, names.FACILITY, names.END, [start, length], keys[1])
    basis = "roles" if has_roles else "hints" if start or end else None
    others = [one for one in table.columns if one not in (start, end, length) and one.name]
    if not (start and end):
        missing = (start, end).count(None)
        spare = [one for one in others if not names.means(one.name, ATTRIBUTES)]
        if len(spare) != missing:
            spare = [one for one in spare if not one.is_numeric()]
        if len(spare) != missing:
            raise unclear_columns(table, keys)
        start, end = start or spare[0], end or spare[-1]
        others = [one for one in others if one not in spare]
    first, second = _end(start, others), _end(end, others)
    return Pairs(table, first, second, read_lengths(length, first, second, sources), basis)


def _usual_end(
    table: Table,
    role: frozenset[str],
    direction: frozenset[str],
    taken: list[Column | None],
    key: str,
) -> Column | None:
    found = [one for one in table.meaning(role) or table.meaning(direction) if one not in taken]
    ids = [one for one in found if "id" in names.words(one.name)]
    return table.only(ids or found, "an end of the trips", key)


def _length_column(
    table: Table, sources: Sources, config: Config, ends: list[Column | None]
) -> Column | None:
    """The lengths of a long table, or None for a matrix."""
    if sources.distance_column:
        return table.require(sources.distance_column, "distance_column")
    if column := table.named(config.weight_property):
        return column
    found = table.meaning(names.LENGTH)
    if not found and config.weight_property != Config.weight_property:
        return table.require(config.weight_property, "weight_property")
    if found and len(table.columns) > 2:
        return table.only(found, "the distances", "distance_column")
    starts = ends[0] or table.meaning(names.CLIENT | names.START)
    stops = [ends[1]] if ends[1] else table.meaning(names.FACILITY | names.END)
    named = table.meaning(names.CLIENT | names.START | names.FACILITY | names.END)
    numeric = [one for one in table.columns[:8] if one not in named + ends and one.is_numeric()]
    first = table.columns[0]
    has_row_names = _names_rows(first) or _names_rows(table.index)
    if has_row_names and not ends[1] and all(map(Column.is_numeric, stops)):
        return None  # even if a site is called "Depot"
    if starts and stops:
        if not numeric:
            raise InputError(
                f"No distances: name them with {flag('distance_column')}. {table.listing}"
            )
        return table.only(numeric, "the distances", "distance_column")
    texts = [column for column in table.columns[:3] if not column.is_numeric()]
    is_long = len(table.columns) == 3 and len(texts) == 2 and len(numeric) == 1
    return numeric[0] if is_long and not first.is_unique() else None


def _names_rows(column: Column) -> bool:
    return not column.is_numeric() and column.is_unique()


def _end(column: Column, others: list[Column]) -> End:
    column.refuse_gaps("Every distance needs both of its ends.")
    codes, ids = column.factorize()
    firsts = column.cells.index.get_indexer(ids.cells.index)
    attributes = []
    for other in others:
        values = other.cells.to_numpy() if other.cells.dtype.kind in "iuf" else other.factorize()[0]
        if np.array_equal(values, values[firsts][codes], equal_nan=True):
            attributes.append(other.take(firsts))
    return End(ids, codes, attributes)
