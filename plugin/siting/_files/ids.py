"""The ids of clients or sites, where the distances or the network have a say in which they are."""

from collections.abc import Sequence

from siting._model.config import Config, Sources
from siting._model.errors import InputError, a_few
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.junctions import junction_column, mostly_among, spare_columns
from siting._reading.network import Junctions
from siting._reading.table import Table, flag


def named_ids(
    table: Table, role: str, sources: Sources, config: Config, loading: bool
) -> Column | None:
    """The column that a key names. In a load an id property says where ids go, so it may not."""
    if name := getattr(sources, f"{role}_id_column"):
        return table.require(name, f"{role}_id_column")
    key, name = config.id_key(role), config.id_of(role)
    if not config.gives(key):
        return None
    return table.named(name) if loading or name == Config.id_property else table.require(name, key)


def ids_in_use(table: Table, role: str, usual: Column, mentioned: Sequence[Column]) -> Column:
    """The column with the ids that the distances mention, even over one called `id`."""
    if any(overlap(usual, ids) >= 0.5 for ids in mentioned):
        return usual
    first, *more = mentioned
    if not more and (mostly_among(usual, first) or mostly_among(first, usual)):
        return usual

    # Row numbers, positions and amounts would match by chance only.
    measures = table.meaning(names.X | names.Y | names.DEMAND | names.CAPACITY)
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
    rivals = [
        one
        for one in others
        if scores[one] == scores[best] and one is not table.index and one.text != best.text
    ]
    if best is not usual:
        table.only([best, *rivals], "the ids", key)
    return best


def junctions_in(
    table: Table, own: Column, junctions: Junctions, config: Config, can_snap: bool
) -> Column | None:
    """The column of junctions: by its name, or as the only way to put the places on the network."""
    assert junctions.ids
    if column := junction_column(table, junctions, config):
        return column
    is_made_up = own is table.index and table.index_is_made_up
    if can_snap or (not is_made_up and is_among(own, junctions.ids)):
        return None
    spare = [*spare_columns(table, config), *_labelled_index(table)]
    found = [one for one in spare if one is not own and mostly_among(one, junctions.ids)]
    distinct = [one for one in found if one is found[0] or one.text != found[0].text]
    return table.only(distinct, "the junction", "junction_property")


def is_among(ids: Column, others: Column) -> bool:
    return mostly_among(ids, others) or mostly_among(others, ids)


def overlap(ids: Column, others: Column) -> float:
    """The ids that both have, as a share of those that either has."""
    shared = int((positions_in(ids, others) >= 0).sum())
    return shared / (len(ids) + len(others) - shared)


def _labelled_index(table: Table) -> list[Column]:
    return [] if table.index.cells.dtype.kind in "iu" else [table.index]
