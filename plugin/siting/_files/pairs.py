"""Tables of distances, long or wide, brought to one form: two ends and a length."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from siting._config import Config, Sources
from siting._dataset import as_text, refuse_length
from siting._errors import InputError, a_few
from siting._files import names
from siting._files.column import Column, joined
from siting._files.table import Table, flag

_ATTRIBUTES = names.DEMAND | names.CAPACITY | names.LATITUDE | names.LONGITUDE


@dataclass(frozen=True, eq=False)
class End:
    """One side of the pairs."""

    ids: Column  # each once
    codes: np.ndarray  # each pair's row in `ids`
    attributes: list[Column] = field(default_factory=list)  # other columns, with a cell per id


@dataclass(frozen=True, eq=False)
class Pairs:
    table: Table
    start: End
    end: End
    lengths: np.ndarray  # infinite where there is no way
    # Why the start is taken for the clients: "roles" is said outright, "hints" is likely.
    basis: str | None

    def swapped(self) -> Pairs:
        return replace(self, start=self.end, end=self.start)


def read_pairs(table: Table, sources: Sources, config: Config, *, network: bool = False) -> Pairs:
    keys = ("source_column", "target_column") if network else ("client_column", "facility_column")
    start, end = (
        getattr(sources, key) and table.require(getattr(sources, key), key) for key in keys
    )
    length = _length_column(table, sources, config, [start, end])
    if length is None:
        return _from_matrix(table, sources, config, start, end)

    def usual(role: frozenset[str], direction: frozenset[str], key: str) -> Column | None:
        found = [one for one in table.meaning(role) or table.meaning(direction) if one not in taken]
        return table.only(
            [one for one in found if "id" in names.words(one.name)] or found, "an end", key
        )

    taken = [start, end, length]
    said = bool(start or end or table.meaning(names.CLIENT) or table.meaning(names.FACILITY))
    start = start or usual(names.CLIENT, names.START, keys[0])
    end = end or usual(names.FACILITY, names.END, keys[1])
    basis = "roles" if said else "hints" if start or end else None
    others = [one for one in table.columns if one not in (start, end, length) and one.name]
    if not (start and end):
        spare = [one for one in others if not names.means(one.name, _ATTRIBUTES)]
        if len(spare) != (start, end).count(None):
            spare = [one for one in spare if not one.is_numeric()]
        if len(spare) != (start, end).count(None):
            raise unclear_columns(table, keys)
        start, end = start or spare[0], end or spare[-1]
        others = [one for one in others if one not in spare]
    first, second = _end(table, start, others), _end(table, end, others)
    return Pairs(table, first, second, _lengths(length, first, second, sources), basis)


def unclear_columns(table: Table, keys: tuple[str, str]) -> InputError:
    flags = [f"--{key.replace('_', '-')}" for key in (*keys, "distance_column")]
    return InputError(
        f"It is not clear which column of {table.name} is which. Name them with {flags[0]}, "
        f"{flags[1]} and {flags[2]} ({keys[0]}= and so on in Python). {table.listing}"
    )


def _length_column(
    table: Table, sources: Sources, config: Config, ends: list[Column | None]
) -> Column | None:
    """The lengths of a long table, or None for a matrix."""
    if sources.distance_column:
        return table.require(sources.distance_column, "distance_column")
    if column := table.named(config.weight_property):
        return column
    found = table.meaning(names.LENGTH)
    if not found and config.weight_property != Config().weight_property:
        return table.require(config.weight_property, "weight_property")
    if found and len(table.columns) > 2:
        return table.only(found, "the distances", "distance_column")
    starts = ends[0] or table.meaning(names.CLIENT | names.START)
    stops = [ends[1]] if ends[1] else table.meaning(names.FACILITY | names.END)
    named = table.meaning(names.CLIENT | names.START | names.FACILITY | names.END)
    numeric = [one for one in table.columns[:8] if one not in named + ends and one.is_numeric()]
    first = table.columns[0]
    if not ends[1] and all(map(Column.is_numeric, stops)) and _names_rows(first):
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


def _end(table: Table, column: Column, others: list[Column]) -> End:
    column.refuse_gaps("Every distance needs both of its ends.")
    codes, ids = column.factorize()
    firsts = column.cells.index.get_indexer(ids.cells.index)
    attributes = []
    for other in others:
        values = other.cells.to_numpy() if other.cells.dtype.kind in "iuf" else other.factorize()[0]
        if np.array_equal(values, values[firsts][codes], equal_nan=True):
            attributes.append(other.take(firsts))
    return End(ids, codes, attributes)


def _from_matrix(
    table: Table, sources: Sources, config: Config, start: Column | None, end: Column | None
) -> Pairs:
    rows = start or end or _row_names(table)
    needed = {table.named(name) for name in config.client_properties + config.facility_properties}
    rest = [column for column in table.columns if column is not rows]
    attributes = [one for one in rest if one in needed or _is_no_site(one, sources)]
    columns = [column for column in rest if column not in attributes]
    if not columns or any(column.name == "" for column in columns):
        raise InputError(f"Each column of a matrix needs a site's name at its top. {table.listing}")
    heads = replace(columns[0], cells=pd.Series([one.label for one in columns], dtype=object))
    rows.refuse_gaps("Each row of a matrix needs a name.")
    if not rows.is_unique() or not heads.is_unique():
        ids = heads if rows.is_unique() else rows
        odd = ids.cells[ids.cells.duplicated()].unique()
        raise InputError(
            f"{table.name} is read as a matrix, but has repeated names: "
            f"{a_few(odd)}. If it has a pair a row, name its columns with --client-column, "
            f"--facility-column and --distance-column. {table.listing}"
        )
    first = End(rows, np.tile(np.arange(len(rows), dtype=np.int32), len(heads)), attributes)
    second = End(heads, np.repeat(np.arange(len(heads), dtype=np.int32), len(rows)))
    lengths = _lengths(joined(columns), first, second, sources, empty_is_unreachable=True)
    by_site = not start and (bool(end) or names.means(rows.name, names.FACILITY))
    said = start or by_site or names.means(rows.name, names.CLIENT)
    pairs = Pairs(table, first, second, lengths, "roles" if said else "hints")
    return pairs.swapped() if by_site else pairs


def _is_no_site(column: Column, sources: Sources) -> bool:
    """Whether a column of a matrix says something else of its rows, as demand or a remark does."""
    if names.means(column.name, _ATTRIBUTES | {"name"}) or column.name.lower() == "total":
        return True
    markers = {as_text(marker) for marker in sources.unreachable}
    return column.is_remark() and markers.isdisjoint(column.text.to_pylist())


def _row_names(table: Table) -> Column:
    """The column named as ids are, or the first; or a frame's index, if all are distances."""
    first = table.columns[0]
    if first.name and first.is_numeric():
        named = table.meaning(names.CLIENT | names.START | names.FACILITY | {"id"})
        first = next((one for one in named if one is first or not one.is_numeric()), first)
    is_label = first.name in ("", "Unnamed: 0") or names.is_usual(first.name)
    if table.is_frame:
        if first.name == str(table.index.cells.name) or is_label:
            return first
        return table.index if table.index.cells.dtype.kind == "O" or first.is_numeric() else first
    if not is_label and first.is_numeric():
        header = replace(first, cells=pd.Series([one.label for one in table.columns], dtype=object))
        if len(header) == len(table) and first.numbers()[0] == 0:
            return header  # square, with the names along the top only
        if header.take(slice(1)).is_numeric():
            raise InputError(f"{table.name} has no header. Add a first row that names the columns.")
    return first


def _lengths(
    column: Column, start: End, end: End, sources: Sources, *, empty_is_unreachable: bool = False
) -> np.ndarray:
    lengths = column.numbers()
    if sources.unreachable:
        markers = pa.array([as_text(one).strip().lower() for one in sources.unreachable])
        lengths[np.isin(lengths, column.notation.parse(markers))] = np.inf
    doubtful = np.flatnonzero(~(lengths >= 0))
    cells = column.take(doubtful)
    no_way = cells.empty() & (empty_is_unreachable or "" in sources.unreachable)
    if sources.unreachable:
        no_way |= np.array(pc.is_in(pc.utf8_lower(cells.text), markers))
    if not no_way.all():
        at = doubtful[~no_way][:1]
        refuse_length(
            column.take(at).amounts()[0],
            start.ids.ids()[start.codes[at[0]]],
            end.ids.ids()[end.codes[at[0]]],
            count=int((~no_way).sum()),
            remedy=f"if it marks a trip that cannot be made, name it with {flag('unreachable')}",
        )
    lengths[doubtful] = np.inf
    return lengths
