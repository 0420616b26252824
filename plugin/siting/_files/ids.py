"""Which column of a table of clients or of sites holds their ids."""

from collections.abc import Sequence

from siting._files import names
from siting._files.column import Column, positions_in
from siting._files.table import Table, flag
from siting._model.config import Sources
from siting._model.errors import InputError, a_few

_SAMPLE = slice(500)


def find_ids(
    table: Table, role: str, sources: Sources, id_property: str | None, mentioned: Sequence[Column]
) -> Column:
    """The ids. `mentioned` has the ids that the distances or the network use, if there are any.

    The column that holds those is taken even over one called `id`, since nothing else joins up.
    """
    key = f"{role}_id_column"
    if name := getattr(sources, key):
        return table.require(name, key)
    if id_property:
        return table.require(id_property, "id_property")
    usual = _usual_ids(table, role)
    if not mentioned:
        return usual
    if any(overlap(usual, ids) >= 0.5 for ids in mentioned):
        return usual
    first, *more = mentioned
    if not more and (_mostly_among(usual, first) or _mostly_among(first, usual)):
        return usual

    others = [
        column
        for column in _candidates(table)
        if any(_mostly_among(column.take(_SAMPLE), ids) for ids in mentioned) and column.is_unique()
    ]
    scores = {one: max(overlap(one, ids) for ids in mentioned) for one in (usual, *others)}
    best = max(scores, key=scores.__getitem__)
    if scores[best] == 0:
        used = " and ".join(a_few(ids.take(_SAMPLE).ids()[:3]) for ids in mentioned)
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


def overlap(ids: Column, others: Column) -> float:
    """The ids that both have, as a share of those that either has."""
    shared = int((positions_in(ids, others) >= 0).sum())
    return shared / (len(ids) + len(others) - shared)


def _mostly_among(ids: Column, others: Column) -> bool:
    return bool((positions_in(others, ids) >= 0).mean() >= 0.5)


def _candidates(table: Table) -> list[Column]:
    """Whatever could hold ids: row numbers, positions and amounts would match by chance only."""
    measures = table.meaning(names.X | names.Y | names.DEMAND | names.CAPACITY)
    labels = [] if table.index.cells.dtype.kind in "iu" else [table.index]
    return [column for column in table.columns if column not in measures] + labels


def _usual_ids(table: Table, role: str) -> Column:
    if column := table.named("id"):
        return column
    own = table.meaning(names.CLIENT if role == "client" else names.FACILITY)
    own.sort(key=lambda column: "id" not in names.words(column.name))
    if own and ("id" in names.words(own[0].name) or names.squeezed(own[0].name) == role):
        return own[0]
    labelled = table.meaning(names.IDENTIFIER)
    labelled.sort(key=lambda column: "name" not in names.words(column.name))
    labelled += [one for one in table.columns if names.words(one.name) & {"id", "code", "name"}]
    if table.index.cells.dtype.kind == "O":
        labelled.insert(0, table.index)
    first = [one for one in table.columns[:1] if _is_label(one) or one.name == ""]
    return next((one for one in (*own, *labelled, *first) if one.is_unique()), table.index)


def _is_label(column: Column) -> bool:
    return isinstance(column.take(slice(1)).labels()[0], str) and not column.is_numeric()
