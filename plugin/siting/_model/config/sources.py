"""The keys that name files or frames. They are apart from `Config`, so no job can reach a file."""
# ruff: noqa: RUF009  (key() makes a dataclass field)

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from siting._model.config import values as v
from siting._model.config.keys import Config
from siting._model.config.settings import Settings, canonical, key
from siting._model.errors import InputError

column = v.text("COLUMN")

TABLES = ("clients", "facilities", "distances", "network")


@dataclass(frozen=True, kw_only=True)
class Sources(Settings):
    """Files and frames"""

    clients: Any = key(v.TABLE, "The clients, one a row.")
    facilities: Any = key(v.TABLE, "The candidate sites, one a row.")
    distances: Any = key(
        v.TABLE, "Distances from clients to sites: a pair a row, or a matrix with a client a row."
    )
    network: Any = key(v.TABLE, "The links of a network, one a row, for shortest paths.")
    client_id_column: str | None = key(column, "The ids in the table of clients.")
    facility_id_column: str | None = key(column, "The ids in the table of sites.")
    client_column: str | None = key(column, "The clients in the table of distances.")
    facility_column: str | None = key(column, "The sites in the table of distances.")
    distance_column: str | None = key(column, "The lengths in the distances or the network.")
    source_column: str | None = key(column, "Where each link of the network starts.")
    target_column: str | None = key(column, "Where each link of the network ends.")
    latitude_column: str | None = key(column, "The latitudes, in degrees.")
    longitude_column: str | None = key(column, "The longitudes, in degrees.")
    x_column: str | None = key(column, "The first coordinate on a plane.")
    y_column: str | None = key(column, "The second coordinate on a plane.")
    unreachable: tuple[Any, ...] = key(
        v.MARKERS, "A value, such as 9999, that stands in for a trip that cannot be made.", ()
    )
    skip_unknown: bool = key(
        v.FLAG, "Leave out distances whose client or site is not in its table.", False
    )
    sheet: str | None = key(v.text("NAME"), "The sheet to read from a workbook.")
    encoding: str | None = key(v.text("NAME"), "The encoding of text files, if found wrongly.")
    decimal: str | None = key(
        v.choice("point", "comma"), "The decimal mark of text files, where they leave it in doubt."
    )

    def __post_init__(self) -> None:
        if not self.given and (idle := list(self.to_dict())):
            raise InputError(f"{idle[0]} applies to files and frames, but none is given.")

    @property
    def given(self) -> bool:
        """Whether any table is named, so that no database is needed."""
        return any(getattr(self, name) is not None for name in TABLES)


def split_sources(mapping: Mapping[str, Any]) -> tuple[Sources, Config]:
    """Parse a mapping that holds keys of both kinds."""
    source_keys = Sources.keys()
    values = canonical(mapping, Config.keys() | source_keys)
    sources = {name: values.pop(name) for name in source_keys if name in values}
    return Sources.parse(sources), Config.parse(values)
