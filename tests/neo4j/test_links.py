"""Relationships as roads: what their properties mean, and which of them a query chooses."""

import datetime
import json

import neo4j.spatial
import neo4j.time
import numpy as np
import pytest

from siting import InputError
from siting._calls.vetting import vetted_config
from siting._model.config import Config
from tests.reading.cases import clean, noted
from tests.reading.test_roads import ENDS, KM, ONE_WAY, SHUT, osm2pgrouting, ring

HOME = {"client_label": "Home", "facility_label": "Depot"}
ROADS = HOME | {"relationship_type": "ROAD"}
OPEN = "MATCH ()-[r]->() WHERE NOT coalesce(r.name, '') IN $keys RETURN r"


@pytest.fixture
def stored(cypher):
    """A table of links as relationships, with a home at junction 3 and a depot at 1."""

    def make(roads):
        cypher("MATCH (n) DETACH DELETE n")
        cypher(
            """CREATE (:J:Depot {id: 1}), (:J {id: 2}), (:J:Home {id: 3}) WITH 1 AS made
            UNWIND $rows AS row MATCH (a:J {id: row.source}), (b:J {id: row.target})
            CREATE (a)-[r:ROAD]->(b) SET r = row REMOVE r.source, r.target""",
            rows=json.loads(roads.to_json(orient="records", double_precision=15)),
        )

    return make


def test_properties_mean_what_columns_do(graph, stored):
    for columns in (ONE_WAY[at] for at in (1, 4, 6, 10, 12)):
        stored(ring(**columns))
        assert clean(graph.stats, **ROADS) == 10, columns
    stored(osm2pgrouting())
    assert clean(graph.stats, **ROADS) == 1000
    stored(ring(length=KM, rueck=SHUT))
    assert noted("reverse_weight_property", "rueck", graph.stats, **ROADS).radius == 2
    stored(ring(length=KM, ab_lanes=1, ba_lanes=[1, 1, 0]))
    assert noted("direction", "undirected", graph.stats, **ROADS).radius == 2
    with pytest.raises(InputError, match="speed_property is about links, but trips are straight"):
        graph.stats(ROADS, k=1, distance="points", speed_property="ab_lanes")
    stored(ring(length=KM, regime=["both", "both", "one-way"]))
    assert noted("direction", "undirected", graph.stats, **ROADS).radius == 2
    stored(ring(length=KM, closed=[None, None, True]))
    still_open = "MATCH ()-[r]->() WHERE r.closed IS NULL RETURN r"
    assert noted("relationship_query", still_open, graph.stats, **ROADS).radius == 2
    stored(ring(distance=KM, Length=KM, dir=0))
    assert clean(graph.stats, **ROADS) == 2
    stored(ring(osmid=7, length=[1200, 1200, 600], travel_time=[120, 120, 60]))
    assert clean(graph.stats, **ROADS, weight_property="travel_time", unit="min") == 1
    stored(ring(name="High Street"))
    assert noted("unit", "hops", graph.stats, **ROADS).radius == 1


def test_speeds_and_ways_back_are_the_same_stored_or_loaded(graph, stored, cypher):
    roads = ring(km=KM, home=[5, 10, None], limit=["60", "30 km/h", "20"], surface="tar")
    keys = {"speed_property": "limit", "reverse_weight_property": "home", "unit": "min"}
    stored(roads)
    assert clean(graph.write, **HOME, **keys) == pytest.approx(25) and graph.verify().ok
    call = (
        "CALL siting.stats({k: 1, clientLabel: 'Home', facilityLabel: 'Depot', unit: 'min', "
        "speedProperty: 'limit', reverseWeightProperty: 'home'}) YIELD radius RETURN radius"
    )
    assert cypher(call) == [{"radius": pytest.approx(25)}]
    assert graph.estimate(HOME, k=1, **keys)["columns"]["the ROAD relationships"] == {
        "home": "length of the way back",
        "km": "length",
        "limit": "speed",
        "surface": "not used",
    }
    with pytest.raises(InputError, match="speed_property is 'limt', but there is no such property"):
        graph.stats(ROADS, k=1, speed_property="limt")
    cypher("MATCH (:Depot)-[r]->(:Home) SET r.limit = 0")
    with pytest.raises(InputError, match="'limit' from 1 to 3 is 0"):
        graph.stats(ROADS, k=1, **keys)

    cypher("MATCH (n) DETACH DELETE n")
    sides = {"clients": ENDS["clients"][1:], "facilities": ENDS["facilities"][:1]}
    graph.load(keys, network=roads, **sides)
    for direction, minutes in (None, 25), ("from_facility", 6):
        assert clean(graph.stats, direction=direction) == pytest.approx(minutes)
        assert clean(network=roads, **sides, **keys, direction=direction) == pytest.approx(minutes)
    assert "only to the load" in noted("load", None, graph.stats, speed_property="limit").notes[0]


def test_properties_of_sites_are_noted_and_refused_as_columns_are(graph, csv, stored, cypher):
    stored(ring(km=KM))
    cypher("MATCH (site:Depot), (home:Home) SET site.capacity = 5, home.load = 6")
    noted("capacity", "inf", graph.stats, **ROADS, demand_property="load")
    cypher("MATCH (n) DETACH DELETE n")
    graph.load(clients=csv("id,x,y,rent / a,0,0,$5 / b,3,4,€6"))
    with pytest.raises(InputError, match="one currency"):
        graph.stats(k=1, facility_label="Client", objective="total", opening_cost="rent")


@pytest.fixture
def closure(stored):
    """The keys that close the short way. Their parameters are named as some of ours are."""
    stored(ring(km=KM, name=["Ash", "Elm", "Bridge"]))
    return {
        "client_query": "MATCH (n:J) WHERE n.id = $limit RETURN n",
        "facility_query": "MATCH (n:J {id: $`after all`.id}) RETURN n LIMIT $size",
        "relationship_query": OPEN,
        "parameters": {"keys": ["Bridge"], "limit": 3, "after all": {"id": 1}, "size": 1},
    }


def test_a_query_closes_a_road_and_the_run_remembers_it(graph, cypher, closure):
    for _ in range(2):  # The second time, the query returns the stored plan too.
        assert clean(graph.write, **closure) == 10 and graph.verify().ok
    all_open = closure | {"parameters": closure["parameters"] | {"keys": []}}
    assert clean(graph.stats, **all_open) == clean(graph.stats, **all_open, distance="edges") == 2
    cypher("MATCH ()-[r {name: 'Bridge'}]->() SET r.name = 'New Bridge'")
    assert not graph.verify().ok


def test_parameters_by_every_way_in(graph, cypher, cli, saved, closure):
    as_text = closure | {"parameters": json.dumps(closure["parameters"])}
    flags = [
        part for key, value in as_text.items() for part in (f"--{key.replace('_', '-')}", value)
    ]
    assert cli("stats", "-k", 1, *flags, "--json")["radius"] == 10
    assert cli("stats", "-k", 1, "--config", saved(json.dumps(closure)), "--json")["radius"] == 10
    cypher("CREATE (job:SitingJob) SET job = $keys", keys=as_text | {"k": 1})
    graph.work(once=True)
    assert cypher("MATCH (job:SitingJob) RETURN job.radius AS radius") == [{"radius": 10}]
    call = (
        "CALL siting.stats({k: 1, clientLabel: 'Home', facilityLabel: 'Depot', relationshipQuery: "
        f"\"{OPEN}\", parameters: {{keys: ['Bridge']}}}}) YIELD radius RETURN radius"
    )
    assert cypher(call) == [{"radius": 10}]
    assert "10" in cli("run", saved(call))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("MATCH ()-[r]->() SET r.km = 0 RETURN r", "must be read-only"),
        ("MATCH (n) RETURN n", "returns relationships"),
        ("MATCH (n)-[r]->() RETURN n, r", "one column of relationships"),
        ("MATCH ()-[r]->() WHERE r.km > 99 RETURN r", "no relationships to follow"),
        ("MATCH ()-[r]->() RETURN r LIMIT $limit", r"\$limit, which parameters does not have"),
    ],
)
def test_a_query_that_cannot_be_followed(graph, closure, everything, text, complaint):
    before = everything()
    with pytest.raises(InputError, match=f"(?s)relationship_query.*{complaint}"):
        graph.stats(HOME, k=1, relationship_query=text)
    assert everything() == before


def test_a_job_may_only_read_the_graph_for_its_roads():
    with pytest.raises(InputError, match="relationship_query may only read the graph"):
        vetted_config({"relationshipQuery": "CALL db.labels() YIELD label RETURN label"}, "job")


@pytest.mark.parametrize(
    "value",
    [
        datetime.date(2026, 1, 1),
        np.datetime64("2026-01-01T00:00:00.000000000"),
        [neo4j.spatial.WGS84Point((4, 52))],
        neo4j.time.Duration(hours=1),
        float("inf"),
        2**63,
    ],
    ids=repr,
)
def test_a_parameter_that_a_run_could_not_store_is_refused(value):
    with pytest.raises(InputError, match=r"parameters must be .*date\(\$day\)"):
        Config.parse({"relationship_query": OPEN, "parameters": {"keys": value}})


def test_parameters_become_plain_and_need_a_query():
    given = {"a": np.arange(2), "b": (np.float64(1.5), None), "c": {"z"}}
    config = Config.parse({"relationship_query": OPEN, "parameters": given})
    assert json.dumps(config.parameters) == '{"a": [0, 1], "b": [1.5, null], "c": ["z"]}'
    with pytest.raises(InputError, match="none of them is given"):
        config.replace(relationship_query=None)
