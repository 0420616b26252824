"""The keys that name files or frames. They are apart from `Config`, so no job can reach a file."""
# ruff: noqa: RUF009  (key() makes a dataclass field)

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from siting._model.config import values as v
from siting._model.config.keys import Config
from siting._model.config.settings import Settings, canonical, key, snake_case
from siting._model.errors import InputError

column = v.text("COLUMN")

TABLES = ("clients", "facilities", "distances", "network", "junctions")


@dataclass(frozen=True, kw_only=True)
class Sources(Settings):
    """Files and frames"""

    clients: Any = key(v.TABLE, "The clients, one a row.")
    facilities: Any = key(v.TABLE, "The candidate sites, one a row.")
    distances: Any = key(
        v.TABLE, "Distances from clients to sites: a pair a row, or a matrix with a client a row."
    )
    network: Any = key(
        v.TABLE, "Roads for shortest paths: a link a row, a layer of lines, or a NetworkX graph."
    )
    junctions: Any = key(v.TABLE, "The network's nodes with their coordinates, one a row.")
    client_id_column: str | None = key(column, "The ids in the table of clients.")
    facility_id_column: str | None = key(column, "The ids in the table of sites.")
    client_column: str | None = key(column, "The clients in the table of distances.")
    facility_column: str | None = key(column, "The sites in the table of distances.")
    distance_column: str | None = key(column, "The lengths in the distances or the network.")
    source_column: str | None = key(column, "Where each link of the network starts.")
    target_column: str | None = key(column, "Where each link of the network ends.")
    matrix_rows: str | None = key(
        v.choice("clients", "facilities"), "Which of them run down the side of a matrix."
    )
    skip_unknown: bool = key(
        v.FLAG,
        "Leave out distances, or assignments to score, that name an unknown client or site.",
        False,
    )
    sheet: str | None = key(
        v.text("NAME"), "The sheet of every workbook. For one table, write book.xlsx#Sheet."
    )
    encoding: str | None = key(v.text("NAME"), "The encoding of text files, if found wrongly.")

    def __post_init__(self) -> None:
        if not self.given and (idle := self._keys_that_need_data_tables()):
            raise InputError(f"{idle[0]} applies to files and frames, but none is given.")
        if self.junctions is not None and self.network is None:
            raise InputError("junctions are the nodes of a network. Give network too.")

    def _keys_that_need_data_tables(self) -> list[str]:
        """Those that are given, and mean nothing when the data comes from a graph."""
        return list(self.to_dict())

    @property
    def given(self) -> bool:
        """Whether any table is named, so that no database is needed."""
        return any(getattr(self, name) is not None for name in TABLES)


@dataclass(frozen=True, kw_only=True)
class Scoring(Sources):
    """The assignment to score"""

    assignments: Any = key(v.TABLE, "Who goes where: a client and its site a row.")
    assignment_client_column: str | None = key(column, "The clients in that table.")
    assignment_facility_column: str | None = key(column, "The sites in that table.")
    assignment_type: tuple[str, ...] = key(
        v.NAMES, "On a graph, the types of the relationships that hold it, in place of a table.", ()
    )

    def __post_init__(self) -> None:
        if (self.assignments is None) != bool(self.assignment_type):
            raise InputError(
                "Say who goes where in one way: with assignments, a table of client and facility, "
                "or on a graph with assignment_type, the type of the relationships between them."
            )
        if self.assignment_type and self.given:
            raise InputError(
                "assignment_type names relationships, which files do not have. Give assignments."
            )
        super().__post_init__()

    def _keys_that_need_data_tables(self) -> list[str]:
        allowed = ["assignment_type", "skip_unknown"]
        if self.assignments is not None:
            allowed += [*_scoring_keys(), "sheet", "encoding"]
        return [name for name in self.to_dict() if name not in allowed]


S = TypeVar("S", bound=Sources)


def _scoring_keys() -> set[str]:
    return Scoring.keys().keys() - Sources.keys().keys()


def file_of(name: str) -> Path:
    """The file that holds the table of this name."""
    return Path(os.path.expanduser(split_part(name)[0]))  # noqa: PTH111 (Path's can raise)


def split_part(name: str) -> tuple[str, str | None]:
    """The path and the sheet or layer in `book.xlsx#Sites`. A file's own name may hold a #."""
    marks = [at for at, character in enumerate(name) if character == "#"]
    for at in [len(name), *reversed(marks)]:
        if os.path.exists(os.path.expanduser(name[:at])):  # noqa: PTH110, PTH111 (Path's can raise)
            return name[:at], name[at + 1 :] or None
    return name, None


def split_sources(mapping: Mapping[str, Any]) -> tuple[Sources, Config]:
    """Parse a mapping that holds keys of both kinds."""
    for name in mapping:
        if snake_case(name) in _scoring_keys():
            raise InputError(f"{name} is a key of score alone. Leave it out, or use score.")
    return _split(mapping, Sources)


def split_scoring(mapping: Mapping[str, Any]) -> tuple[Scoring, Config]:
    """Like `split_sources`, with the keys that say where the assignment to score is."""
    scoring, config = _split(mapping, Scoring)
    config.with_a_k().require_question()
    return scoring, config


def _split(mapping: Mapping[str, Any], kind: type[S]) -> tuple[S, Config]:
    source_keys = kind.keys()
    values = canonical(mapping, Config.keys() | source_keys)
    sources = {name: values.pop(name) for name in source_keys if name in values}
    return kind.parse(sources), Config.parse(values)
