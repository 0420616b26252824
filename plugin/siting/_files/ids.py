"""The ids of clients or sites, where the distances or the network have a say in which they are."""

from collections.abc import Sequence
from functools import partial

import pyarrow.compute as pc

from siting._model.config import Reading
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.junctions import junction_column, mostly_among, spare_columns
from siting._reading.network import Junctions
from siting._reading.table import Table, flag


def ids_in_use(table: Table, role: str, usual: Column, mentioned: Sequence[Column]) -> Column:
    """The column that has most of the ids that the distances mention, even over one called `id`."""
    fits = {ids: overlap(usual, ids) for ids in mentioned}
    own = max(fits, key=fits.__getitem__)
    is_fit = fits[own] >= 0.5 or (len(mentioned) == 1 and _mostly_shared(usual, own))
    if is_fit and role == "junction":
        return usual
    mentioned = [own] if is_fit else mentioned
    scores = {usual: fits[own]} | {
        column: max(overlap(column, ids) for ids in mentioned)
        for column in _possible_ids(table)
        if column is not usual
        and (_may_rival(column, own) if is_fit else any(map(partial(mostly_among, column), fits)))
        and column.is_unique()
    }
    key, most = f"{role}_id_column", max(scores.values())
    if most == 0:
        used = " and ".join(a_few(ids.take(slice(500)).ids()[:3]) for ids in mentioned)
        raise InputError(
            f"No column of {table.name} holds the ids that the distances use, such as {used}; "
            f"its own are such as {a_few(usual.ids()[:3])}. Spell them alike, with any leading "
            f"zeros, or name the column with {flag(key)}."
        )
    best = [column for column, score in scores.items() if score == most]
    best = [one for one in best if any(_is_meant(one, ids) for ids in mentioned)] or best
    best = [one for one in best if one is not table.index] or best
    if usual not in best:
        table.only_distinct(best, "the ids", key)
    elif rivals := [one.name for one in best if one.text != usual.text]:
        note(
            f"The distances are joined to {usual.name!r} in {table.title}, although "
            f"{a_few(rivals)} has their ids too. Say which with {key}."
        )
    return best[0]


def holds(table: Table, ids: Column) -> bool:
    """Whether some column of the table could be its ids, and has most of these."""
    top = ids.take(slice(200))
    return any(
        2 * pc.sum(pc.is_in(one.text, top.text)).as_py() > len(top) and one.is_unique()
        for one in _possible_ids(table)
    )


def junctions_in(
    table: Table, own: Column, junctions: Junctions, reading: Reading, can_snap: bool
) -> Column | None:
    """The column of junctions: by its name, or as the only way to put the places on the network."""
    assert junctions.ids
    if column := junction_column(table, junctions, reading):
        return column
    if can_snap or are_junction_ids(table, own, junctions.ids):
        return None
    spare = [*spare_columns(table, reading), *_labelled_index(table)]
    found = [one for one in spare if one is not own and mostly_among(one, junctions.ids)]
    return table.only_distinct(found, "the junction", "junction_property")


def are_junction_ids(table: Table, own: Column, junctions: Column) -> bool:
    """Whether a table's own ids are those of junctions. Row numbers would be so by chance only."""
    return not table.is_row_numbers(own) and _mostly_shared(own, junctions)


def overlap(ids: Column, others: Column) -> float:
    """The ids that both have, as a share of those that either has."""
    shared = int((positions_in(ids, others) >= 0).sum())
    return shared / (len(ids) + len(others) - shared)


def _possible_ids(table: Table) -> list[Column]:
    """Row numbers, positions and amounts would match by chance only."""
    measures = table.meaning(names.NUMERIC)
    columns = [one for one in table.columns if one not in measures]
    keys = [table.row_key, table.index] if table.row_key else _labelled_index(table)
    return columns + keys


def _may_rival(column: Column, ids: Column) -> bool:
    """A quick test, which most columns of a large table fail."""
    top = column.take(slice(200))
    return top.is_unique() and pc.any(pc.is_in(ids.text, top.text)).as_py()


def _is_meant(column: Column, ids: Column) -> bool:
    """Whether the distances refer to it by name, as `IN_FID` does to `OBJECTID`."""
    name = names.squeezed(column.name)
    by_number = name in names.ROW_NUMBER and not names.ROW_NUMBER.isdisjoint(names.words(ids.name))
    return by_number or name == names.squeezed(ids.name) != ""


def _mostly_shared(ids: Column, others: Column) -> bool:
    return mostly_among(ids, others) or mostly_among(others, ids)


def _labelled_index(table: Table) -> list[Column]:
    return [] if table.index.cells.dtype.kind in "iu" else [table.index]
