"""The keys that say where the data is, what the problem is and how to search."""
# ruff: noqa: RUF009  (key() makes a dataclass field)

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from siting._model.config import values as v
from siting._model.config.settings import Settings, key
from siting._model.errors import InputError
from siting._model.objectives import (
    LONGEST,
    OBJECTIVES,
    Objective,
    ObjectiveName,
    Quantity,
    objective_named,
)

type_name, property_name = v.text("NAME"), v.text("PROPERTY")
count = v.whole(0)
amount = v.number("of at least 0", lambda x: 0 <= x < math.inf)
limit = v.number("of at least 0", lambda x: x >= 0)
positive = v.number("above 0", lambda x: 0 < x < math.inf)
share = v.number("from 0 to 1", lambda x: 0 <= x <= 1)

GroupBound = float | dict[Any, Any] | None


@dataclass(frozen=True, kw_only=True)
class DataKeys(Settings):
    """Where the data is"""

    client_label: str = key(type_name, "The label of the clients.", "Client")
    facility_label: str = key(
        type_name,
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
        property_name, "The property that identifies a client or a site.", "id", tentative=True
    )
    client_id_property: str | None = key(property_name, "The same, for the clients alone.")
    facility_id_property: str | None = key(property_name, "The same, for the sites alone.")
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
        property_name,
        "The property that holds a relationship's length.",
        "distance",
        tentative=True,
    )
    reverse_weight_property: str | None = key(
        property_name,
        "The length of a link's way back. A negative or empty one closes that way.",
    )
    speed_property: str | None = key(
        property_name,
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
    point_property: tuple[str, ...] = key(
        v.SOME_NAMES,
        "The property with a point or a list of numbers, or several that make up a vector.",
        ("location",),
    )
    latitude_column: str | None = key(property_name, "The latitudes, in degrees.")
    longitude_column: str | None = key(property_name, "The longitudes, in degrees.")
    x_column: str | None = key(property_name, "The first coordinate on a plane.")
    y_column: str | None = key(property_name, "The second coordinate on a plane.")
    crs: str | None = key(
        v.SYSTEM,
        "The coordinate system of x and y, where the data does not declare it: a code such as "
        "EPSG:27700, or plane.",
    )
    junction_property: str | None = key(
        property_name, "The property of a client or a site that names its junction in the network."
    )
    junction_label: str = key(
        type_name, "The label under which load stores junctions.", "Junction", tentative=True
    )
    snap: str | None = key(
        v.choice("road", "junction"),
        "Put a place at the nearest point of the nearest link, or at the nearest junction. The "
        "default is road for a layer of lines, and otherwise junction.",
    )
    snap_cost: float = key(
        amount,
        "What each metre between a place and the road adds to its trips, in the distances' unit.",
        0,
        tentative=True,
    )
    join_within: float | str = key(
        v.or_with_unit(amount),
        "A line's end meets another line that passes within this many metres.",
        0.01,
        tentative=True,
    )
    max_snap: float | str | None = key(
        v.or_with_unit(limit),
        "How many metres a place may be from the road or junction that it is snapped to.",
    )

    def id_key(self, role: str) -> str:
        """The key that says where the ids of a client, a facility or a junction are."""
        own = f"{role}_id_property"
        return own if getattr(self, own, None) else "id_property"

    def id_of(self, role: str) -> str:
        return getattr(self, self.id_key(role))


@dataclass(frozen=True, kw_only=True)
class QuestionKeys(Settings):
    """The question"""

    objective: ObjectiveName = key(
        v.choice(*OBJECTIVES),
        "What to find: the shortest longest trip, the least total travel, the most coverage "
        "within max_distance, or the fewest sites.",
        LONGEST.name,
    )
    k: int | None = key(
        v.whole(1, 10_000_000),
        "The most clusters to form. Only sites, and total with opening_cost, can do without it.",
    )
    importance: float | str | None = key(
        v.or_property(positive),
        "How much a client counts in totals, means and coverage. Without it, the demand.",
    )
    opening_cost: float | str | None = key(
        v.or_property(amount), "What an open cluster at a site costs, under total and sites."
    )


@dataclass(frozen=True, kw_only=True)
class ProblemKeys(Settings):
    """The problem"""

    outliers: int = key(
        count,
        "How many clients may be left unserved. Under coverage, and with unserved_share, it "
        "binds only if it is given.",
        0,
        tentative=True,
    )
    unserved_share: float | None = key(
        share, "The greatest share of all importance that may be left unserved."
    )
    power: float = key(positive, "The plan's cost is its radius raised to this power.", 1)
    min_size: int | tuple[int, ...] | None = key(
        v.per_cluster(count), "The fewest clients in a cluster: one number, or one per cluster."
    )
    max_size: int | tuple[int, ...] | None = key(
        v.per_cluster(count), "The most clients in a cluster: one number, or one per cluster."
    )
    group_property: tuple[str, ...] = key(
        v.NAMES, "The client properties whose values name groups.", ()
    )
    chromatic: bool = key(v.FLAG, "Keep the members of a group in different clusters.", False)
    min_per_group: GroupBound = key(
        v.per_group(count), "The fewest members of a group in each cluster."
    )
    max_per_group: GroupBound = key(
        v.per_group(count), "The most members of a group in each cluster."
    )
    diversity: float | None = key(
        v.number("of at least 1", lambda x: 1 <= x < math.inf),
        "No group makes up more than 1/diversity of a cluster. With 4, that is a quarter.",
    )
    min_share: GroupBound = key(v.per_group(share), "A group's least share of each cluster.")
    max_share: GroupBound = key(v.per_group(share), "A group's greatest share of each cluster.")
    share_tolerance: float | None = key(
        v.number("of at least 0 and below 1", lambda x: 0 <= x < 1),
        "How far a group's share of a cluster may stray from its share of all clients. At "
        "0.2, a group that is 40% of all clients is 32% to 50% of each cluster.",
    )
    redundancy: int | str = key(
        v.or_property(v.whole(1)), "How many different clusters each client belongs to.", 1
    )
    colocate: bool | None = key(
        v.FLAG, "Let several clusters share a site. It is on by default only with the method fpt."
    )
    demand_property: str | None = key(
        property_name, "The property that holds a client's demand. Without it, each demand is 1."
    )
    capacity: float | str | None = key(
        v.or_property(limit), "The most demand that a cluster at a site can take."
    )
    min_load: float | str | None = key(
        v.or_property(amount), "The least demand that an open cluster at a site must take."
    )
    required: str | tuple[Any, ...] = key(
        v.IDS, "Sites that must be open, as ids or as a true/false property. They count in k.", ()
    )
    max_distance: float | str | None = key(v.or_with_unit(limit), "The longest trip allowed.")


@dataclass(frozen=True, kw_only=True)
class SearchKeys(Settings):
    """The search and the write"""

    method: Literal["auto", "fpt"] = key(
        v.choice("auto", "fpt"),
        "auto searches for the best plan and proves a bound. fpt runs only the approximation.",
        "auto",
    )
    time_limit: float = key(limit, "Seconds to search before the best plan so far is taken.", 60)
    gap: float = key(limit, "Stop when the value is within this fraction of the bound.", 0)
    seed: int = key(count, "The seed of the random choices.", 0)
    concurrency: int | None = key(
        v.whole(1, 4096), "How many cores to use. The default is all of them."
    )
    max_memory: int | None = key(
        v.BYTES,
        "A problem that would need more memory than this, such as 4GiB, is refused at once. The "
        "default is what the machine or its container has.",
    )
    scheduler: str | None = key(
        v.text("ADDRESS"), "A Dask scheduler whose workers share the search."
    )
    strict: bool = key(v.FLAG, "Treat every note on the input as an error.", False)
    name: str = key(
        type_name,
        "The plan's name. A write replaces the stored plan of that name.",
        "default",
        tentative=True,
    )
    write_relationship_type: str = key(
        type_name, "The type of the relationships that a write creates.", "ASSIGNED_TO"
    )


@dataclass(frozen=True, kw_only=True)
class DisplayKeys(Settings):
    """What is shown"""

    breakdown: tuple[str, ...] = key(
        v.NAMES, "Client properties by which the figures are also given. It binds nothing.", ()
    )
    title: str | None = key(v.text("TEXT"), "The heading of a page.")


QUERY_KEYS = ("client_query", "facility_query", "relationship_query")
GROUP_RULES = (
    "chromatic",
    "min_per_group",
    "max_per_group",
    "diversity",
    "min_share",
    "max_share",
    "share_tolerance",
)


@dataclass(frozen=True, kw_only=True)
class Config(DisplayKeys, SearchKeys, ProblemKeys, QuestionKeys, DataKeys):
    """One run's keys. Make one with `Config.parse`, and a what-if with `replace`."""

    # No key: the internal ids of the nodes that a call inside the server listed, by role.
    listed: Mapping[str, tuple[int, ...]] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("min_size", "max_size"):
            sizes = getattr(self, name)
            if isinstance(sizes, tuple) and self.k not in (None, len(sizes)):
                raise InputError(
                    f"{name} lists {len(sizes)} sizes, but k is {self.k}. "
                    "Give one number, or one for each cluster."
                )
        if self.parameters and not any(map(self.gives, QUERY_KEYS)):
            raise InputError(
                "parameters are for client_query, facility_query and relationship_query, but none "
                "of them is given. Give one, or leave parameters out."
            )
        for name in ("relationship_query", "reverse_weight_property", "speed_property"):
            if self.distance == "points" and self.gives(name):
                raise InputError(
                    f"{name} is about links, but distance is 'points', so trips are straight "
                    "lines. Leave out one of the two."
                )
        if self.group_rules and not self.group_property:
            raise InputError(
                f"{self.group_rules[0]} needs group_property, the client property that names "
                "the groups."
            )
        if self.opening_cost is not None and not OBJECTIVES[self.objective].with_costs:
            raise InputError(
                f"opening_cost has no part in the objective {self.objective}. Give objective "
                "total to weigh it against travel, or sites for the cheapest sites."
            )
        if self.method == "fpt" and not self.goal.is_radius:
            raise InputError(
                f"The method fpt approximates the longest trip, not the objective "
                f"{self.objective}. Leave out method."
            )

    def require_question(self) -> None:
        """Refuse keys that lack what their objective needs. Reading the data can do without it."""
        if self.k is None and self.goal.needs_k:
            other = ", or give opening_cost" if self.goal.with_costs else ""
            raise InputError(
                f"k is missing. Say how many clusters to form, such as k=5 or -k 5{other}."
            )
        if self.goal.covers and self.max_distance is None:
            raise InputError(
                f"The objective {self.objective} needs max_distance, within which a client counts "
                "as served, such as max_distance=30 or --max-distance 30."
            )
        for name in ("min_size", "max_size"):
            if self.k is None and isinstance(getattr(self, name), tuple):
                raise InputError(
                    f"{name} lists a size for each cluster, which needs k. Give k, or one number."
                )

    def with_a_k(self, otherwise: int = 1) -> Self:
        """For a call that needs no k: the one given, the one that sizes imply, or `otherwise`."""
        lists = (sizes for sizes in (self.min_size, self.max_size) if isinstance(sizes, tuple))
        return self.replace(k=self.k or next(map(len, lists), otherwise))

    @property
    def goal(self) -> Objective:
        """The objective itself, of which the key has the name."""
        return objective_named(self.objective, has_costs=self.opening_cost is not None)

    @property
    def most_outliers(self) -> int | None:
        """`outliers`, or None where their number is free."""
        is_free = self.goal.covers or self.unserved_share is not None
        return None if is_free and not self.gives("outliers") else self.outliers

    @property
    def weighs_by(self) -> float | str:
        """The importance of every client, or the property that holds each one's."""
        return self.importance or self.demand_property or 1

    @property
    def speaks_of_importance(self) -> bool:
        """Whether the question depends on importance, so that summaries give weighted figures."""
        return not self.goal.is_radius or (self.importance, self.unserved_share) != (None, None)

    def value_unit(self, unit: str | None) -> str | None:
        """The unit to put after the value, where the trips are in `unit`. Costs have none."""
        units = {Quantity.LENGTH: unit, Quantity.TRAVEL: self.travel_unit(unit)}
        return units.get(self.goal.quantity)

    def travel_unit(self, unit: str | None) -> str | None:
        """The unit of a sum of importance times distance, such as `tonnes-km`."""
        weight = self.weighs_by
        if not unit or weight == 1:
            return unit
        return f"{weight}-{unit}" if isinstance(weight, str) else f"weighted {unit}"

    @property
    def group_rules(self) -> list[str]:
        """The keys in use that bound groups."""
        given = self.to_dict()
        return [name for name in GROUP_RULES if name in given]

    @property
    def shares_sites(self) -> bool:
        """`colocate`, with the default that the method gives it."""
        return self.method == "fpt" if self.colocate is None else self.colocate

    @property
    def client_properties(self) -> tuple[str, ...]:
        """What the problem needs from each client, apart from its id and position."""
        return _names(*self.broken_down_by, self.demand_property, self.importance, self.redundancy)

    @property
    def broken_down_by(self) -> tuple[str, ...]:
        """The client properties by which the figures are also given."""
        return _names(*self.breakdown, *self.group_property)

    @property
    def facility_properties(self) -> tuple[str, ...]:
        """What the problem needs from each site, apart from its id and position."""
        return _names(self.capacity, self.min_load, self.required, self.opening_cost)


def _names(*values: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(value for value in values if isinstance(value, str)))
