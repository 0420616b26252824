"""What the keys say of the tables: which columns hold the ids, the ends and the lengths."""

from collections.abc import Sequence
from dataclasses import dataclass

from siting._model.config import Reading, Sources
from siting._reading import names
from siting._reading.column import Column
from siting._reading.table import Table

TRIP_KEYS = ("client_column", "facility_column")
LINK_KEYS = ("source_column", "target_column")


@dataclass(frozen=True)
class Asked:
    """Each method gives the column that a key names, or None where the reader has to find it."""

    sources: Sources
    reading: Reading
    loading: bool  # a key for a property then says where values go, and may name no column
    listed: Sequence[Table] = ()  # the tables of clients and of sites

    def ids(self, table: Table, role: str) -> Column | None:
        if name := getattr(self.sources, f"{role}_id_column"):
            return table.require(name, f"{role}_id_column")
        key, name = self.reading.id_key(role), self.reading.id_of(role)
        if not self.reading.gives(key):
            return None
        is_optional = self.loading or name == Reading.id_property
        return table.named(name) if is_optional else table.require(name, key)

    def ends(self, table: Table, keys: tuple[str, str]) -> tuple[Column | None, Column | None]:
        start, end = (
            table.require(name, key) if (name := getattr(self.sources, key)) else None
            for key in keys
        )
        return start, end

    def length(self, table: Table) -> Column | None:
        if self.sources.distance_column:
            return table.require(self.sources.distance_column, "distance_column")
        name = self.reading.weight_property
        if not self.reading.gives("weight_property"):
            return None
        if column := table.named(name):
            return column
        fuller = [
            one for one in table.meaning(names.LENGTH) if name.lower() in names.words(one.name)
        ]
        if fuller or self.loading or name == Reading.weight_property:
            return table.only(fuller, "the distances", "distance_column")
        return table.require(name, "weight_property")
