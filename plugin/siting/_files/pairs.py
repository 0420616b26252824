"""Tables of distances, long or wide, brought to one form: two ends and a length."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from siting._files.asked import TRIP_KEYS
from siting._model.errors import InputError
from siting._model.units import Unit
from siting._reading.column import Column, joined, positions_in
from siting._reading.lengths import Ends
from siting._reading.links import Links
from siting._reading.table import Table

Basis = Literal["keys", "names", "hints"] | None


@dataclass(frozen=True, eq=False)
class End:
    """One side of the pairs."""

    ids: Column  # each once
    codes: np.ndarray  # each pair's row in `ids`
    attributes: list[Column] = field(default_factory=list)  # other columns, with a cell per id
    is_numbered: bool = False  # the table has no names for them, so the ids are made up

    def id_at(self, pair: int) -> Any:
        return self.ids.ids()[self.codes[pair]]


@dataclass(frozen=True, eq=False)
class Pairs:
    table: Table
    start: End
    end: End
    lengths: np.ndarray  # infinite where there is no way, and NaN where a matrix is blank
    # Why the start is taken for the clients: a key says so ("keys"), or a name such as `client`
    # does ("names"), or only a name such as `origin` or a matrix's layout suggests it ("hints").
    basis: Basis
    source: str  # for the summary
    unit: Unit | None = None
    by_position: bool = False  # the ids are only places in the order of other tables
    varying: tuple[str, ...] = ()  # the other columns that belong to neither end
    is_matrix: bool = False
    is_turned: bool = False  # the table's own trips run from `end` to `start`

    @property
    def has_roles(self) -> bool:
        return self.basis in ("keys", "names")

    @property
    def is_numbered(self) -> bool:
        """Whether `ids` are made up."""
        return self.start.is_numbered or self.end.is_numbered

    @property
    def is_full(self) -> bool:
        return len(self.lengths) >= len(self.start.ids) * len(self.end.ids)

    @cached_property
    def ids(self) -> Column:
        """The ids of both ends, each once."""
        return united(self.start.ids, self.end.ids)

    @cached_property
    def self_lengths(self) -> np.ndarray:
        """The finite lengths between ends of the same id."""
        same = positions_in(self.start.ids, self.end.ids)[self.end.codes] == self.start.codes
        return self.lengths[same & np.isfinite(self.lengths)]

    def swapped(self) -> Pairs:
        return replace(self, start=self.end, end=self.start, is_turned=not self.is_turned)

    def two_sided(self) -> Links:
        """From rows of `start.ids` to rows of `end.ids`."""
        ends = (self.start.codes, self.end.codes)
        return Links(*ends, self.lengths, self.source, self.unit, told_apart_by=self.varying)

    def among_one_set(self) -> Links:
        """Between rows of `ids`."""
        rows = (positions_in(self.ids, side.ids) for side in (self.start, self.end))
        return self.two_sided().renumbered(*rows)


def united(first: Column, second: Column) -> Column:
    return joined([first, second.take(np.flatnonzero(positions_in(first, second) < 0))])


def ends_of(start: End, end: End) -> Ends:
    return lambda pair: (start.id_at(pair), end.id_at(pair))


def unclear_columns(table: Table, keys: tuple[str, str]) -> InputError:
    flags = [f"--{key.replace('_', '-')}" for key in (*keys, "distance_column")]
    matrix = ", or give matrix_rows if it is a matrix" if keys == TRIP_KEYS else ""
    return InputError(
        f"It is not clear which column of {table.name} is which. Name them with {flags[0]}, "
        f"{flags[1]} and {flags[2]} ({keys[0]}= and so on in Python){matrix}. {table.listing}"
    )
