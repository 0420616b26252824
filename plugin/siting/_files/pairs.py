"""Tables of distances, long or wide, brought to one form: two ends and a length."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siting._files import names
from siting._files.column import Column, joined, positions_in
from siting._files.table import Table, flag
from siting._model.config import Sources
from siting._model.dataset import as_text, refuse_length
from siting._model.errors import InputError

ATTRIBUTES = names.DEMAND | names.CAPACITY | names.LATITUDE | names.LONGITUDE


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

    @cached_property
    def ids(self) -> Column:
        """The ids of both ends, each once."""
        starts, ends = self.start.ids, self.end.ids
        return joined([starts, ends.take(np.flatnonzero(positions_in(starts, ends) < 0))])

    def swapped(self) -> Pairs:
        return replace(self, start=self.end, end=self.start)


def unclear_columns(table: Table, keys: tuple[str, str]) -> InputError:
    flags = [f"--{key.replace('_', '-')}" for key in (*keys, "distance_column")]
    return InputError(
        f"It is not clear which column of {table.name} is which. Name them with {flags[0]}, "
        f"{flags[1]} and {flags[2]} ({keys[0]}= and so on in Python). {table.listing}"
    )


def read_lengths(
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
