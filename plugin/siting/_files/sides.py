"""The clients or the sites, gathered from their own table and from the distances."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from siting._files.column import Column, positions_in, warn_of_lookalikes
from siting._files.coordinates import find_coordinates
from siting._files.pairs import End
from siting._files.table import Table
from siting._model.config import Config, Sources
from siting._model.dataset import Nodes

_LABELLING_KEYS = ("group_property", "required")


@dataclass(frozen=True, eq=False)
class Side:
    role: str  # "client" or "facility"
    ids: Column
    table: Table | None = None  # None where the distances alone name them
    end: End | None = None

    def nodes(
        self, needed: dict[str, str], sources: Sources, config: Config, all_properties: bool
    ) -> Nodes:
        """`needed` maps each property that must be read to the key that asks for it."""
        if self.table is None:
            warn_of_lookalikes(self.ids)
        own = self.table or Table(self.ids.notation.source, [self.ids], self.ids)
        table = replace(own, columns=own.columns + self._beside_the_distances(own))

        properties: dict[str, np.ndarray] = {}
        used = [self.ids]
        for name, key in needed.items():
            optional = all_properties or key == "required"  # which may be a lone id
            if column := table.named(name) if optional else table.require(name, key):
                properties[name] = column.labels() if key in _LABELLING_KEYS else column.amounts()
                used.append(column)
                if key == "group_property":
                    warn_of_lookalikes(column)
        for column in table.columns if all_properties else ():
            if column.name and column not in used:
                name = column.name
                while name == config.id_property or name in properties:
                    name += "_2"
                properties[name] = column.values()

        where = find_coordinates(own, sources, config) or find_coordinates(table, sources, config)
        if where is None:
            return Nodes(self.role, self.ids.ids(), properties)
        return Nodes(self.role, self.ids.ids(), properties, where.points, where.geographic)

    def _beside_the_distances(self, own: Table) -> list[Column]:
        """Columns of the distances that never vary for a node, such as demand, are its too."""
        if self.end is None or not self.end.attributes:
            return []
        rows = positions_in(self.end.ids, self.ids)
        return [
            replace(column, cells=column.cells.reset_index(drop=True).reindex(rows))
            for column in self.end.attributes
            if own.named(column.name) is None
        ]


def needed_properties(config: Config, role: str) -> dict[str, str]:
    """The properties that the keys ask of clients or of sites, each with the key that asks."""
    wanted = config.client_properties if role == "client" else config.facility_properties
    keys = ("required", "min_load", "capacity", "redundancy", "demand_property")
    asking = {getattr(config, key): key for key in keys}
    return {name: asking.get(name, "group_property") for name in wanted}
