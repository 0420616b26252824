"""Random loads, writes and drops change only what docs/graph-model.md says that they may.

The graph starts full of a stranger's nodes and relationships, with our labels, types, ids and
property names. Each step states its own rights from its input alone.
"""

import itertools
import os
import random
import uuid
from collections import Counter
from dataclasses import dataclass, field

import geopandas
import pandas as pd
import pytest
import shapely
from neo4j.spatial import CartesianPoint

import siting

SEEDS = int(os.environ.get("SITING_TEST_SEEDS", 3))
TYPES, NAMES = ["DISTANCE", "ROAD"], ["default", "north", "taken"]
IDS = [0, 1, 2, 3, 4, 5, "a", "b", "c"]
GRID = list(itertools.product([0.0, 100.0, 200.0], repeat=2))
OF_A_LINK = {"distance", "network", "oneway", "unit"}


@dataclass
class Rights:
    named: dict = field(default_factory=dict)  # (label, id): the properties that its row sets
    joined: set = field(default_factory=set)  # the labels that a place and its junction may share
    sources: set = field(default_factory=set)  # of the made-up nodes that are this step's own
    kind: str | None = None
    pairs: set = field(default_factory=set)
    replace: bool = False
    plan: str | None = None

    def name(self, label, ids, *properties):
        for one in ids:
            self.named.setdefault((label, one), set()).update(properties)

    def properties_of(self, node):
        """What may be set on a node, or None if no table names it."""
        rows = [self.named.get((label, node["p"].get("id"))) for label in node["labels"]]
        rows = [row for row in rows if row is not None]
        return set().union(*rows) if rows else None

    def owns(self, node):
        return node["p"].get("sitingOrigin", "").rpartition("/")[0] in self.sources


def fill(cypher, rng):
    def some(**values):
        return {name: value for name, value in values.items() if rng.random() < 0.7}

    def make(label, rows):
        cypher(f"UNWIND $rows AS row CREATE (n:{label}) SET n = row", rows=rows)

    for label in ("Client", "Facility", "Junction"):
        rows = [
            {"id": one, "need": 7.5} | some(location=CartesianPoint(rng.choice(GRID)), name="mine")
            for one in rng.sample(IDS, 6)
        ]
        make(label, rows)
    make("SitingPlan", [{"name": "taken", "owner": "me"} | some(format=1, runId="first")])
    make("SitingLock", [{"name": name} for name in (*NAMES, "siting load")])
    make(
        "SitingRun", [{"name": name, "runId": str(uuid.uuid4())} | some(format=1) for name in NAMES]
    )
    make(
        "SitingLeftover", [{"name": n, "runId": "first", "relationshipType": "ROAD"} for n in NAMES]
    )
    places = [row["n"] for row in cypher("MATCH (n) WHERE n.need = 7.5 RETURN elementId(n) AS n")]
    for kind in (*TYPES, "ASSIGNED_TO"):
        rows = [
            [*rng.sample(places, 2), {"mode": "bike"} | some(distance=2.0, network=True, unit="m")]
            for _ in range(14)
        ]
        rows += [[a, b, p | {"oneway": False}] for a, b, p in rows[:2]]
        rows += [[a, b, {"plan": rng.choice(NAMES), "runId": "first"}] for a, b, _ in rows[2:6]]
        cypher(
            "UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] "
            f"MATCH (b) WHERE elementId(b) = row[1] CREATE (a)-[r:{kind}]->(b) SET r = row[2]",
            rows=rows,
        )


def places(rng, count=3):
    x, y = zip(*rng.sample(GRID, count), strict=True)
    return pd.DataFrame({"x": x, "y": y, "need": rng.choices([1.5, 2.5, None], k=count)})


def with_ids(table, ids):
    return table.assign(id=pd.Series(ids, dtype=object))


def links(rng, rights, tails, heads, columns):
    rights.pairs = set(rng.sample([(a, b) for a in tails for b in heads if a != b], 4))
    rows = [(*pair, rng.randint(1, 9)) for pair in sorted(rights.pairs, key=str)]
    return pd.DataFrame(rows, columns=[*columns, "distance"], dtype=object)


def tables(rng, rights):
    key, label = rng.choice([("clients", "Client"), ("facilities", "Facility")])
    ids = rng.sample(IDS, 3)
    rights.name(label, ids, "x", "y", "need", "location", "crs")
    rights.name("Junction", ids)
    rights.joined = {label}
    return {key: with_ids(places(rng), ids)}


def numbered(rng, rights):
    rights.sources = {"rows/client"}
    return {"clients": places(rng, 6), "client_label": rng.choice(["Client", "Home"])}


def distances(rng, rights):
    ids = rng.sample(IDS, 6)  # An id at both ends would make them one set of places.
    table = links(rng, rights, ids[:3], ids[3:], ["client", "facility"])
    rights.name("Client", table["client"])
    rights.name("Facility", table["facility"])
    return {"distances": table}


def network(rng, rights):
    ids = rng.sample(IDS, 4)
    keys = {"network": links(rng, rights, ids, ids, ["source", "target"])}
    for label in ("Junction", "Client", "Facility"):
        rights.name(label, itertools.chain(*rights.pairs))
    rights.joined = {"Junction"}
    if rng.random() < 0.4:
        keys["junctions"] = with_ids(places(rng, 4), ids)
        rights.name("Junction", itertools.chain(*rights.pairs), "x", "y", "need", "location")
    return keys


def lines(rng, rights):
    rights.sources = {f"lines/{rights.kind}"}
    # A stranger's road that is drawn just where the layer has one could be an earlier release's.
    stops = [(x + 50 * (i % 2), y) for i, (x, y) in enumerate(rng.sample(GRID, 4))]
    drawn = [shapely.LineString(pair) for pair in itertools.pairwise(stops)]
    return {"network": geopandas.GeoDataFrame(geometry=drawn)}


def step(graph, rng, what, rights):
    if what in ("write", "drop"):
        rights.plan = rng.choice(NAMES)
        if what == "drop":
            return graph.drop(rights.plan)
        located = "MATCH (n:{}) WHERE n.location IS NOT NULL RETURN n"
        return graph.write(
            client_query=located.format("Client"),
            facility_query=located.format("Facility"),
            distance="points",
            k=1,
            name=rights.plan,
            write_relationship_type=rng.choice([*TYPES, "ASSIGNED_TO"]),
        )
    rights.kind, rights.replace = rng.choice(TYPES), rng.random() < 0.5
    return graph.load(what(rng, rights), relationship_type=rights.kind, replace=rights.replace)


def snapshot(cypher):
    nodes = cypher("MATCH (n) RETURN elementId(n) AS key, labels(n) AS labels, properties(n) AS p")
    links = cypher(
        "MATCH (a)-[r]->(b) RETURN elementId(r) AS key, type(r) AS kind, properties(r) AS p, "
        "elementId(a) AS tail, elementId(b) AS head"
    )
    return tuple({row["key"]: row for row in rows} for rows in (nodes, links))


def differences(old, new):
    return {name for name in old["p"] | new["p"] if old["p"].get(name) != new["p"].get(name)}


def check_node(old, new, rights, is_strangers):
    is_the_plans = old["labels"][0].startswith("Siting") and old["p"]["name"] == rights.plan
    if not is_strangers and (is_the_plans or rights.owns(old)):
        return
    allowed = rights.properties_of(old)
    assert new and allowed is not None
    gained = set(new["labels"]) - set(old["labels"])
    assert set(old["labels"]) <= set(new["labels"]) and gained <= rights.joined
    changed = differences(old, new)
    assert (changed & old["p"].keys() if gained else changed) <= allowed


def check_link(old, new, ends, rights, is_strangers):
    if "runId" in old["p"]:
        assert not is_strangers and old["p"]["plan"] == rights.plan
        return
    assert old["kind"] == rights.kind
    if not is_strangers and all(map(rights.owns, ends)):
        return
    assert all(rights.properties_of(end) is not None for end in ends)
    if tuple(end["p"]["id"] for end in ends) in rights.pairs:
        assert new and differences(old, new) <= OF_A_LINK
    else:
        assert rights.replace and rights.pairs


@pytest.mark.filterwarnings("ignore::siting.SitingWarning")
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, SEEDS))]
)
def test_all_else_is_unchanged(graph, cypher, seed):
    rng = random.Random(seed)
    fill(cypher, rng)
    nodes, links = their_nodes, their_links = snapshot(cypher)
    strangers = {("node", key) for key in their_nodes} | {("link", key) for key in their_links}
    steps, done = [tables, numbered, distances, network, lines, "write", "drop"] * 5, Counter()
    rng.shuffle(steps)
    for what in steps:
        rights = Rights()
        try:
            step(graph, rng, what, rights)
        except siting.InputError:
            assert snapshot(cypher) == (nodes, links)
            continue
        done[what] += 1
        new_nodes, new_links = snapshot(cypher)
        for key, old in nodes.items():
            if (new := new_nodes.get(key)) != old:
                check_node(old, new, rights, ("node", key) in strangers)
        for key, old in links.items():
            if (new := new_links.get(key)) != old:
                ends = [nodes[old["tail"]], nodes[old["head"]]]
                check_link(old, new, ends, rights, ("link", key) in strangers)
        # The id of what is deleted may be used again.
        strangers -= {("link", key) for key in links.keys() - new_links.keys()}
        nodes, links = new_nodes, new_links
    assert done[lines] == 5 and len(done) >= 5, done
