"""The clients or the sites: their ids, their positions and the properties that keys ask for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from siting._model.attributes import AttributeSource
from siting._model.config import Reading
from siting._model.dataset import Nodes
from siting._model.errors import InputError, counted, plural
from siting._model.extras import gis
from siting._model.notes import collecting
from siting._reading.account import use
from siting._reading.column import Column, note_lookalikes
from siting._reading.coordinates import find_coordinates
from siting._reading.geometry import Geometry
from siting._reading.systems import Positions, as_declared, in_one_system, is_plane
from siting._reading.table import Table
from siting._reading.unused import note_unused_demand

_GROUPING_KEYS = ("group_property", "breakdown")
_LABELLING_KEYS = (*_GROUPING_KEYS, "required")


@dataclass(frozen=True, eq=False)
class Places:
    """One side of the problem, with the table that it came from."""

    nodes: Nodes  # without coordinates, until `at` adds them
    table: Table
    ids: Column
    reading: Reading
    junction: Column | None = None  # in a file: the column that names each one's junction

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def whose(self) -> str:
        return f"the {plural(self.nodes.role)}"

    @property
    def is_numbered(self) -> bool:
        return self.table.is_row_numbers(self.ids)

    @property
    def words(self) -> str:
        """For the summary: `3 clients from towns.csv (ids in 'name')`."""
        noun = "site" if self.nodes.role == "facility" else self.nodes.role
        ids = (
            "numbered by row" if self.is_numbered else self.ids.name and f"ids in {self.ids.name!r}"
        )
        return f"{counted(len(self), noun)} from {self.table.title}{ids and f' ({ids})'}"

    @cached_property
    def position(self) -> Geometry | None:
        found = find_coordinates(self.table, self.reading)
        if found and found.lines is not None:
            raise InputError(
                f"{self.table.name} holds lines, but {self.whose} must be points or areas. If "
                "these are roads, give them as the network."
            )
        return found

    def at(self, geometry: Geometry | None) -> Nodes:
        if geometry is None:
            return self.nodes
        crs = None if is_plane(geometry) else geometry.system
        return replace(
            self.nodes,
            coordinates=geometry.points,
            geographic=geometry.geographic,
            crs=crs,
            areas=geometry.areas,
        )


@dataclass(frozen=True)
class Sides:
    clients: Places
    sites: Places | None  # None where every client is a possible site

    def __iter__(self) -> Iterator[Places]:
        return iter([self.clients, self.sites] if self.sites else [self.clients])

    def positions(self) -> Positions:
        """The positions of those sides that have any, each in its own system."""
        found = {places.whose: places.position for places in self}
        return {whose: geometry for whose, geometry in found.items() if geometry}

    def positions_for_a_map(self, reading: Reading) -> Positions:
        """No trip depends on these, so they get no notes, and only a wrong `crs` is an error."""
        if reading.crs:
            as_declared(self.positions(), reading)
        with collecting():
            try:
                found = self.positions()
            except InputError:
                return {}
            try:
                return in_one_system(found, reading)
            except InputError:
                return found


def places_of(
    role: str,
    table: Table,
    ids: Column,
    needed: dict[str, str],
    reading: Reading,
    attributes: AttributeSource | None = None,
    *,
    whole: bool = False,
) -> Places:
    """`needed` maps each property to the key that asks for it. `whole` reads the others too."""
    properties: dict[str, np.ndarray] = {}
    used = [ids]
    use("id", ids)
    for name, key in needed.items():
        optional = whole or key == "required"  # which may be a lone id
        if column := table.named(name) if optional else table.require(name, key):
            if key in _LABELLING_KEYS:
                properties[name] = column.labels()
            else:
                column.refuse_mixed_currencies()
                properties[name] = column.amounts()
            used.append(column)
            use(key, column)
            if key in _GROUPING_KEYS:
                note_lookalikes(column, key)
    for column in (*table.columns, *_polygons_as_text(table)) if whole else ():
        if column.name and column not in used:
            name = column.name
            while name == reading.id_of(role) or name in properties:
                name += "_2"
            properties[name] = column.values()
    if role == "client":
        note_unused_demand(table, reading)
    return Places(Nodes(role, ids.ids(), properties, attributes=attributes), table, ids, reading)


def _polygons_as_text(table: Table) -> list[Column]:
    """Neo4j has no type for a polygon, and an export makes one of well-known text again."""
    if table.geometry is None or table.geometry.areas is None:
        return []
    texts = gis("shapely", "Storing polygons").to_wkt(table.geometry.areas, rounding_precision=-1)
    return [Column("geometry", pd.Series(texts, dtype=object), table.index.notation)]


def needed_properties(reading: Reading, *roles: str) -> dict[str, str]:
    """The properties that the keys ask of clients or of sites, each with the key that asks."""
    needs = reading.needs
    wanted = {"client": needs.client_properties, "facility": needs.facility_properties}
    return {name: needs.asked_by[name] for role in roles for name in wanted[role]}
