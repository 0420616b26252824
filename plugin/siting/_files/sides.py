"""The clients or the sites, gathered from their own table and from the distances."""

from __future__ import annotations

from dataclasses import dataclass, replace

from siting._files.pairs import End
from siting._model.config import Reading
from siting._reading.account import use
from siting._reading.attributes import TableAttributes
from siting._reading.column import Column, note_lookalikes, positions_in
from siting._reading.ids import note_row_numbers
from siting._reading.places import Places, places_of
from siting._reading.table import Table


@dataclass(frozen=True, eq=False)
class Side:
    role: str  # "client" or "facility"
    ids: Column
    table: Table | None = None  # None where the distances alone name them
    end: End | None = None
    junction: Column | None = None

    def places(self, needed: dict[str, str], reading: Reading, whole: bool) -> Places:
        if self.table is None:
            note_lookalikes(self.ids, "distances")
        elif self.table.is_row_numbers(self.ids) or (
            self.ids is self.table.row_key and not self.end
        ):
            note_row_numbers(self.table, self.role, reading)
        self.ids.refuse_gaps(f"Every {self.role} needs an id.")
        own = self.table or Table(self.ids.notation.source, [self.ids], replace(self.ids))
        table = replace(own, columns=own.columns + self._beside_the_distances(own))
        theirs = TableAttributes.of(table, table.columns[0 if self.table else 1 :], self.ids)
        places = places_of(self.role, table, self.ids, needed, reading, theirs, whole=whole)
        use("junction", self.junction)
        return replace(places, junction=self.junction)

    def _beside_the_distances(self, own: Table) -> list[Column]:
        """Columns of the distances that never vary for a node, such as demand, are its too."""
        if self.end is None or not self.end.attributes:
            return []
        rows = positions_in(self.end.ids, self.ids)
        return [one.reordered(rows) for one in self.end.attributes if own.named(one.name) is None]
