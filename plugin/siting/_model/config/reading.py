"""The keys that say where the data is, and what it means."""
# ruff: noqa: RUF009  (key() makes a dataclass field)

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from siting._model.config import values as v
from siting._model.config.settings import Settings, key
from siting._model.errors import InputError

QUERY_KEYS = ("client_query", "facility_query", "relationship_query")


@dataclass(frozen=True, kw_only=True)
class NodeKeys(Settings):
    """Clients and sites"""

    client_label: str = key(v.NAME, "The label of the clients.", "Client")
    facility_label: str = key(
        v.NAME,
        "The label of the candidate sites. Give the clients' label to choose sites among them.",
        "Facility",
    )
    client_query: str | None = key(
        v.text("CYPHER"), "A read-only query that returns the clients, in place of their label."
    )
    facility_query: str | None = key(
        v.text("CYPHER"), "A read-only query that returns the sites, in place of their label."
    )
    relationship_query: str | None = key(
        v.text("CYPHER"),
        "A read-only query that returns the relationships to follow, such as the roads that are"
        " not closed.",
    )
    parameters: dict[str, Any] | None = key(
        v.PARAMETERS,
        "A map of parameters for client_query, facility_query and relationship_query.",
    )
    id_property: str = key(
        v.PROPERTY, "The property that identifies a client or a site.", "id", tentative=True
    )
    client_id_property: str | None = key(v.PROPERTY, "The same, for the clients alone.")
    facility_id_property: str | None = key(v.PROPERTY, "The same, for the sites alone.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.parameters and not any(map(self.gives, QUERY_KEYS)):
            raise InputError(
                "parameters are for client_query, facility_query and relationship_query, but none "
                "of them is given. Give one, or leave parameters out."
            )

    def id_key(self, role: str) -> str:
        """The key that says where the ids of a client, a facility or a junction are."""
        own = f"{role}_id_property"
        return own if getattr(self, own, None) else "id_property"

    def id_of(self, role: str) -> str:
        return getattr(self, self.id_key(role))


@dataclass(frozen=True, kw_only=True)
class DistanceKeys(Settings):
    """Distances"""

    distance: str | None = key(
        v.choice("edges", "paths", "points"),
        "Measure by direct relationships, by shortest paths over them, or by coordinates. "
        "By default the shape of the data decides.",
    )
    relationship_type: tuple[str, ...] = key(
        v.SOME_NAMES,
        "The types of the relationships that carry distances.",
        ("DISTANCE",),
        tentative=True,
    )
    two_way_type: tuple[str, ...] = key(
        v.NAMES, "Relationship types that are followed both ways, whatever the direction is.", ()
    )
    weight_property: str = key(
        v.PROPERTY,
        "The property that holds a relationship's length.",
        "distance",
        tentative=True,
    )
    reverse_weight_property: str | None = key(
        v.PROPERTY,
        "The length of a link's way back. A negative or empty one closes that way.",
    )
    speed_property: str | None = key(
        v.PROPERTY,
        "A link's speed, in km/h unless the value says mph. Lengths become times.",
    )
    direction: str | None = key(
        v.choice("undirected", "to_facility", "from_facility"),
        "Which way a trip goes. By default it is to_facility where the two ways differ, and "
        "otherwise undirected.",
    )
    unit: str | None = key(
        v.text("UNIT"),
        "The unit of the distances, such as min. If the data has a unit of its own, it is "
        "converted to this one.",
    )
    unreachable: tuple[Any, ...] = key(
        v.MARKERS, "A value, such as 9999, that stands in for a trip that cannot be made.", ()
    )
    decimal: str | None = key(
        v.choice("point", "comma"), "The decimal mark, where numbers in text leave it in doubt."
    )


@dataclass(frozen=True, kw_only=True)
class CoordinateKeys(Settings):
    """Coordinates"""

    point_property: tuple[str, ...] = key(
        v.SOME_NAMES,
        "The property with a point or a list of numbers, or several that make up a vector.",
        ("location",),
    )
    latitude_column: str | None = key(v.PROPERTY, "The latitudes, in degrees.")
    longitude_column: str | None = key(v.PROPERTY, "The longitudes, in degrees.")
    x_column: str | None = key(v.PROPERTY, "The first coordinate on a plane.")
    y_column: str | None = key(v.PROPERTY, "The second coordinate on a plane.")
    crs: str | None = key(
        v.SYSTEM,
        "The coordinate system of x and y, where the data does not declare it: a code such as "
        "EPSG:27700, or plane.",
    )


@dataclass(frozen=True, kw_only=True)
class NetworkKeys(Settings):
    """Places on a network"""

    junction_property: str | None = key(
        v.PROPERTY, "The property of a client or a site that names its junction in the network."
    )
    junction_label: str = key(
        v.NAME, "The label under which load stores junctions.", "Junction", tentative=True
    )
    snap: str | None = key(
        v.choice("road", "junction"),
        "Put a place at the nearest point of the nearest link, or at the nearest junction. The "
        "default is road for a layer of lines, and otherwise junction.",
    )
    snap_cost: float = key(
        v.AMOUNT,
        "What each metre between a place and the road adds to its trips, in the distances' unit.",
        0,
        tentative=True,
    )
    join_within: float | str = key(
        v.or_with_unit(v.AMOUNT),
        "A line's end meets another line that passes within this many metres.",
        0.01,
        tentative=True,
    )
    max_snap: float | str | None = key(
        v.or_with_unit(v.LIMIT),
        "How many metres a place may be from the road or junction that it is snapped to.",
    )


@dataclass(frozen=True, kw_only=True)
class NoteKeys(Settings):
    """Notes"""

    strict: bool = key(v.FLAG, "Treat every note on the input as an error.", False)


@dataclass(frozen=True, kw_only=True)
class Needs:
    """All that the readers know of the question."""

    client_properties: tuple[str, ...] = ()  # apart from the id and the position
    facility_properties: tuple[str, ...] = ()
    asked_by: Mapping[str, str] = field(default_factory=dict)  # the key that names each of those
    load_bound: str | None = None  # a key that bounds loads, while none says what a client adds
    lacks_importance: bool = False  # clients are weighed, and no key says by what
    demand_property: str | None = None
    idle_rules: tuple[str, ...] = ()  # keys on sites that would count, and are not given
    most_outliers: int | None = None


@dataclass(frozen=True, kw_only=True)
class Reading(NoteKeys, NetworkKeys, CoordinateKeys, DistanceKeys, NodeKeys):
    """What is read, and how."""

    # No key: the internal ids of the nodes that a call inside the server listed, by role.
    listed: Mapping[str, tuple[int, ...]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def needs(self) -> Needs:
        """Nothing, until `Config` adds a question."""
        return Needs()
