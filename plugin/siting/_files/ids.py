"""The ids of clients or sites, where the distances or the network have a say in which they are."""

from collections.abc import Sequence

from siting._model.config import Config
from siting._model.errors import InputError, a_few
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.junctions import junction_column, mostly_among, spare_columns
from siting._reading.network import Junctions
from siting._reading.table import Table, flag


def ids_in_use(table: Table, role: str, usual: Column, mentioned: Sequence[Column]) -> Column:
    """The column with the ids that the distances mention, even over one called `id`."""
    if any(overlap(usual, ids) >= 0.5 for ids in mentioned):
        return usual
    first, *more = mentioned
    if not more and _mostly_shared(usual, first):
        return usual

    # Row numbers, positions and amounts would match by chance only.
    measures = table.meaning(names.X | names.Y | names.AMOUNT)
    others = [
        column
        for column in (*table.columns, *_labelled_index(table))
        if column not in measures
        and any(mostly_among(column, ids) for ids in mentioned)
        and column.is_unique()
    ]
    scores = {one: max(overlap(one, ids) for ids in mentioned) for one in (usual, *others)}
    best = max(scores, key=scores.__getitem__)
    key = f"{role}_id_column"
    if scores[best] == 0:
        used = " and ".join(a_few(ids.take(slice(500)).ids()[:3]) for ids in mentioned)
        raise InputError(
            f"No column of {table.name} holds the ids that the distances use, such as {used}; "
            f"its own are such as {a_few(usual.ids()[:3])}. Spell them alike, with any leading "
            f"zeros, or name the column with {flag(key)}."
        )
    if best is not usual:
        rivals = [one for one in others if scores[one] == scores[best] and one is not table.index]
        table.only_distinct([best, *rivals], "the ids", key)
    return best


def junctions_in(
    table: Table, own: Column, junctions: Junctions, config: Config, can_snap: bool
) -> Column | None:
    """The column of junctions: by its name, or as the only way to put the places on the network."""
    assert junctions.ids
    if column := junction_column(table, junctions, config):
        return column
    if can_snap or are_junction_ids(table, own, junctions.ids):
        return None
    spare = [*spare_columns(table, config), *_labelled_index(table)]
    found = [one for one in spare if one is not own and mostly_among(one, junctions.ids)]
    return table.only_distinct(found, "the junction", "junction_property")


def are_junction_ids(table: Table, own: Column, junctions: Column) -> bool:
    """Whether a table's own ids are those of junctions. Row numbers would be so by chance only."""
    return not table.is_row_numbers(own) and _mostly_shared(own, junctions)


def overlap(ids: Column, others: Column) -> float:
    """The ids that both have, as a share of those that either has."""
    shared = int((positions_in(ids, others) >= 0).sum())
    return shared / (len(ids) + len(others) - shared)


def _mostly_shared(ids: Column, others: Column) -> bool:
    return mostly_among(ids, others) or mostly_among(others, ids)


def _labelled_index(table: Table) -> list[Column]:
    return [] if table.index.cells.dtype.kind in "iu" else [table.index]
