"""The keys as keyword arguments, for editors and type checkers, which cannot read `Config`.

tests/calls/write_keywords.py writes this file from the keys' definitions. Do not edit it.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, SupportsFloat, TypedDict

Number = SupportsFloat


class _Fixed(TypedDict, total=False):
    client_label: str | None
    """The label of the clients."""
    clientLabel: str | None
    facility_label: str | None
    """The label of the candidate sites. Give the clients' label to choose sites among them."""
    facilityLabel: str | None
    client_query: str | None
    """A read-only query that returns the clients, in place of their label."""
    clientQuery: str | None
    facility_query: str | None
    """A read-only query that returns the sites, in place of their label."""
    facilityQuery: str | None
    relationship_query: str | None
    """A read-only query that returns the relationships to follow, such as the roads that are not
    closed."""
    relationshipQuery: str | None
    parameters: Mapping[str, Any] | str | None
    """A map of parameters for client_query, facility_query and relationship_query."""
    id_property: str | None
    """The property that identifies a client or a site."""
    idProperty: str | None
    client_id_property: str | None
    """The same, for the clients alone."""
    clientIdProperty: str | None
    facility_id_property: str | None
    """The same, for the sites alone."""
    facilityIdProperty: str | None
    distance: Literal["edges", "paths", "points"] | None
    """Measure by direct relationships, by shortest paths over them, or by coordinates. By default
    the shape of the data decides."""
    relationship_type: Iterable[str] | None
    """The types of the relationships that carry distances."""
    relationshipType: Iterable[str] | None
    two_way_type: Iterable[str] | None
    """Relationship types that are followed both ways, whatever the direction is."""
    twoWayType: Iterable[str] | None
    weight_property: str | None
    """The property that holds a relationship's length."""
    weightProperty: str | None
    reverse_weight_property: str | None
    """The length of a link's way back. A negative or empty one closes that way."""
    reverseWeightProperty: str | None
    speed_property: str | None
    """A link's speed, in km/h unless the value says mph. Lengths become times."""
    speedProperty: str | None
    direction: Literal["undirected", "to_facility", "from_facility"] | None
    """Which way a trip goes. By default it is to_facility where the two ways differ, and otherwise
    undirected."""
    unit: str | None
    """The unit of the distances, such as min. If the data has a unit of its own, it is converted to
    this one."""
    unreachable: Number | Iterable[Any] | None
    """A value, such as 9999, that stands in for a trip that cannot be made."""
    decimal: Literal["point", "comma"] | None
    """The decimal mark, where numbers in text leave it in doubt."""
    point_property: Iterable[str] | None
    """The property with a point or a list of numbers, or several that make up a vector."""
    pointProperty: Iterable[str] | None
    latitude_column: str | None
    """The latitudes, in degrees."""
    latitudeColumn: str | None
    longitude_column: str | None
    """The longitudes, in degrees."""
    longitudeColumn: str | None
    x_column: str | None
    """The first coordinate on a plane."""
    xColumn: str | None
    y_column: str | None
    """The second coordinate on a plane."""
    yColumn: str | None
    crs: Any
    """The coordinate system of x and y, where the data does not declare it: a code such as
    EPSG:27700, or plane."""
    junction_property: str | None
    """The property of a client or a site that names its junction in the network."""
    junctionProperty: str | None
    junction_label: str | None
    """The label under which load stores junctions."""
    junctionLabel: str | None
    snap: Literal["road", "junction"] | None
    """Put a place at the nearest point of the nearest link, or at the nearest junction. The default
    is road for a layer of lines, and otherwise junction."""
    snap_cost: Number | None
    """What each metre between a place and the road adds to its trips, in the distances' unit."""
    snapCost: Number | None
    join_within: Number | str | None
    """A line's end meets another line that passes within this many metres."""
    joinWithin: Number | str | None
    max_snap: Number | str | None
    """How many metres a place may be from the road or junction that it is snapped to."""
    maxSnap: Number | str | None
    strict: bool | None
    """Treat every note on the input as an error."""
    objective: Literal["longest", "total", "coverage", "sites"] | None
    """What to find: the shortest longest trip, the least total travel, the most coverage within
    max_distance, or the fewest sites."""
    importance: Number | str | None
    """How much a client counts in totals, means and coverage. Without it, the demand."""
    opening_cost: Number | str | None
    """What an open cluster at a site costs, under total and sites."""
    openingCost: Number | str | None
    power: Number | None
    """The plan's cost is its radius raised to this power."""
    unserved_share: Number | None
    """The greatest share of all importance that may be left unserved."""
    unservedShare: Number | None
    redundancy: Number | str | None
    """How many different clusters each client belongs to."""
    min_size: Number | Iterable[Number] | None
    """The fewest clients in a cluster: one number, or one per cluster."""
    minSize: Number | Iterable[Number] | None
    max_size: Number | Iterable[Number] | None
    """The most clients in a cluster: one number, or one per cluster."""
    maxSize: Number | Iterable[Number] | None
    demand_property: Iterable[str] | None
    """The property that holds a client's demand, or several. The first is the load. Without it,
    each demand is 1."""
    demandProperty: Iterable[str] | None
    capacity: Number | str | Mapping[str, Any] | None
    """The most demand that a cluster at a site can take. With several demands, a map by demand."""
    min_load: Number | str | Mapping[str, Any] | None
    """The least demand that an open cluster at a site must take. With several demands, a map by
    demand."""
    minLoad: Number | str | Mapping[str, Any] | None
    balance: Mapping[str, Any] | str | None
    """A map from client properties to tolerances. All k clusters are open, and each holds within
    that fraction of a k-th of the property's sum over all clients."""
    load_share: Mapping[str, Any] | str | None
    """A map from client properties to [least, most]: the property's sum in each cluster, as a share
    of its load."""
    loadShare: Mapping[str, Any] | str | None
    group_property: Iterable[str] | None
    """The client properties whose values name groups."""
    groupProperty: Iterable[str] | None
    chromatic: bool | None
    """Keep the members of a group in different clusters."""
    min_per_group: Number | Mapping[Any, Any] | str | None
    """The fewest members of a group in each cluster."""
    minPerGroup: Number | Mapping[Any, Any] | str | None
    max_per_group: Number | Mapping[Any, Any] | str | None
    """The most members of a group in each cluster."""
    maxPerGroup: Number | Mapping[Any, Any] | str | None
    diversity: Number | None
    """No group makes up more than 1/diversity of a cluster. With 4, that is a quarter."""
    min_share: Number | Mapping[Any, Any] | str | None
    """A group's least share of each cluster."""
    minShare: Number | Mapping[Any, Any] | str | None
    max_share: Number | Mapping[Any, Any] | str | None
    """A group's greatest share of each cluster."""
    maxShare: Number | Mapping[Any, Any] | str | None
    share_tolerance: Number | None
    """How far a group's share of a cluster may stray from its share of all clients. At 0.2, a group
    that is 40% of all clients is 32% to 50% of each cluster."""
    shareTolerance: Number | None
    required: Number | Iterable[Any] | None
    """Sites that must be open, as ids or as a true/false property. They count in k."""
    colocate: bool | None
    """Let several clusters share a site. It is on by default only with the method fpt."""
    method: Literal["auto", "fpt"] | None
    """auto searches for the best plan and proves a bound. fpt runs only the approximation."""
    time_limit: Number | None
    """Seconds to search before the best plan so far is taken."""
    timeLimit: Number | None
    gap: Number | None
    """Stop when the value is within this fraction of the bound."""
    seed: Number | None
    """The seed of the random choices."""
    concurrency: Number | None
    """How many cores to use. The default is all of them."""
    max_memory: Number | str | None
    """A problem that would need more memory than this, such as 4GiB, is refused at once. The
    default is what the machine or its container has."""
    maxMemory: Number | str | None
    scheduler: str | None
    """A Dask scheduler whose workers share the search."""
    name: str | None
    """The plan's name. A write replaces the stored plan of that name."""
    write_relationship_type: str | None
    """The type of the relationships that a write creates."""
    writeRelationshipType: str | None
    breakdown: Iterable[str] | None
    """Client properties by which the figures are also given. It binds nothing."""
    title: str | None
    """The heading of a page."""


class _Unswept(TypedDict, total=False):
    k: Number | None
    """The most clusters to form. Only sites, and total with opening_cost, can do without it."""
    outliers: Number | None
    """How many clients may be left unserved. Under coverage, and with unserved_share, it binds only
    if it is given."""
    max_distance: Number | str | None
    """The longest trip allowed."""
    maxDistance: Number | str | None


class _Swept(TypedDict, total=False):
    k: Number | Iterable[Number | str] | None
    """The most clusters to form. Only sites, and total with opening_cost, can do without it."""
    outliers: Number | Iterable[Number | str] | None
    """How many clients may be left unserved. Under coverage, and with unserved_share, it binds only
    if it is given."""
    max_distance: Number | Iterable[Number | str] | None
    """The longest trip allowed."""
    maxDistance: Number | Iterable[Number | str] | None


class _Tables(TypedDict, total=False):
    clients: Any
    """The clients, one a row."""
    facilities: Any
    """The candidate sites, one a row."""
    distances: Any
    """Distances from clients to sites: a pair a row, or a matrix with a client a row."""


class _Files(TypedDict, total=False):
    network: Any
    """Roads for shortest paths: a link a row, a layer of lines, or a NetworkX graph."""
    junctions: Any
    """The network's nodes with their coordinates, one a row."""
    client_id_column: str | None
    """The ids in the table of clients."""
    clientIdColumn: str | None
    facility_id_column: str | None
    """The ids in the table of sites."""
    facilityIdColumn: str | None
    client_column: str | None
    """The clients in the table of distances."""
    clientColumn: str | None
    facility_column: str | None
    """The sites in the table of distances."""
    facilityColumn: str | None
    distance_column: str | None
    """The lengths in the distances or the network."""
    distanceColumn: str | None
    source_column: str | None
    """Where each link of the network starts."""
    sourceColumn: str | None
    target_column: str | None
    """Where each link of the network ends."""
    targetColumn: str | None
    matrix_rows: Literal["clients", "facilities"] | None
    """Which of them run down the side of a matrix."""
    matrixRows: Literal["clients", "facilities"] | None
    skip_unknown: bool | None
    """Leave out distances, or assignments to score, that name an unknown client or site."""
    skipUnknown: bool | None
    sheet: str | None
    """The sheet of every workbook. For one table, write book.xlsx#Sheet."""
    encoding: str | None
    """The encoding of text files, if found wrongly."""


class _Assignments(TypedDict, total=False):
    assignments: Any
    """Who goes where: a client and its site a row."""
    assignment_client_column: str | None
    """The clients in that table."""
    assignmentClientColumn: str | None
    assignment_facility_column: str | None
    """The sites in that table."""
    assignmentFacilityColumn: str | None
    assignment_type: Iterable[str] | None
    """On a graph, the types of the relationships that hold it, in place of a table."""
    assignmentType: Iterable[str] | None


class GraphKeys(_Fixed, _Unswept):
    """Of a solve or an estimate on a graph."""


class GraphSweepKeys(_Fixed, _Swept):
    """Of a sweep on a graph."""


class SolveKeys(GraphKeys, _Files):
    """Of a solve on files and frames."""


class SweepKeys(GraphSweepKeys, _Files):
    """Of a sweep on files and frames."""


class ScoreKeys(SolveKeys, _Assignments):
    """Of a score."""


class LoadKeys(SolveKeys, _Tables):
    """Of a load."""
