"""Nothing that a release offered is lost. Add to these lists, and never take from them."""

import json
from itertools import takewhile
from pathlib import Path

import pandas as pd
import pytest

import siting
from siting._model.config import Config, Sources
from tests.release import surface

SURFACES = {
    path.stem: json.loads(path.read_text())
    for path in sorted(Path(__file__).with_name("surfaces").glob("*.json"))
}

# The keys that also work in Cypher, each with a value that a job node can hold.
KEYS = {
    "clientLabel": "Client",
    "facilityLabel": "Facility",
    "clientQuery": "MATCH (n:Client) RETURN n",
    "facilityQuery": "MATCH (n:Facility) RETURN n",
    "idProperty": "id",
    "distance": "edges",
    "relationshipType": "DISTANCE",
    "weightProperty": "distance",
    "direction": "to_facility",
    "pointProperty": "location",
    "k": 2,
    "outliers": 0,
    "power": 2,
    "minSize": 1,
    "maxSize": [6, 6],
    "groupProperty": "id",
    "chromatic": True,
    "minPerGroup": 0,
    "maxPerGroup": '{"c0": 1}',
    "diversity": 1,
    "minShare": 0,
    "maxShare": 1,
    "shareTolerance": None,
    "redundancy": 1,
    "colocate": False,
    "demandProperty": None,
    "capacity": 6,
    "minLoad": 1,
    "required": ["f0"],
    "maxDistance": 50,
    "method": "auto",
    "timeLimit": 30,
    "gap": 0,
    "seed": 1,
    "concurrency": 1,
    "name": "pinned",
    "writeRelationshipType": "GOES_TO",
}
STATS = (
    "status radius cost lowerBound guarantee clusters outliers longestTrip distance readMillis "
    "computeMillis"
)
YIELDS = {
    "stream": "client facility cluster distance",
    "stats": STATS,
    "write": f"{STATS} relationshipsWritten writeMillis runId",
    "estimate": "clients facilities edges distance groups memoryBytes readMillis",
}
SET_BY_EVERY_RUN = "status lastStatus startedAt finishedAt worker attempts"


def released_with(section):
    found = {name: one for name, one in SURFACES.items() if section in one}
    return pytest.mark.parametrize("released", found.values(), ids=found)


def positional(parameters):
    return [one for one in takewhile(lambda one: one[0] != "*", parameters) if one != "/"]


def missing(names, found):
    return set(names.split()) - set(found)


@released_with("python")
def test_every_python_name_takes_the_arguments_that_it_took(released):
    today = surface.python_names()
    assert set(released["python"]) - set(today) == set()
    for name, then in released["python"].items():
        now = today[name]
        assert set(then) <= set(now), name
        assert positional(now)[: len(positional(then))] == positional(then), name
        assert [one for one in set(now) - set(then) if "=" not in one and one[0] != "*"] == [], name


@released_with("commands")
def test_every_command_takes_the_flags_and_arguments_that_it_took(released):
    today = surface.commands()
    lost = {
        name: set(then) - set(today.get(name, ())) for name, then in released["commands"].items()
    }
    assert {name: flags for name, flags in lost.items() if flags} == {}


@released_with("commands")
def test_every_key_is_known_to_python_and_to_config_files(released):
    own = {"--config", "--json", "--report", "--log-format", "--export"}
    own |= {"--tiles", "--tile-url", "--tile-credit"}
    flags = {flag for flag in released["commands"]["siting stats"] if "=" not in flag} - own
    keys = {flag.lstrip("-").removeprefix("no-").replace("-", "_") for flag in flags}
    assert len(keys) >= 58
    assert keys - set(Config.keys() | Sources.keys()) == set()


@released_with("procedures")
def test_every_procedure_keeps_its_arguments_and_columns(graph, released):
    today = surface.procedures(graph)
    for name, then in released["procedures"].items():
        assert [one for one in today[name] if one in then] == then, name


def test_errors_keep_their_exit_codes():
    names = ("SitingError", "InputError", "InfeasibleError", "TimeLimitError", "DatabaseError")
    errors = [getattr(siting, name) for name in names]
    assert [error.exit_code for error in errors] == [1, 2, 3, 4, 5]
    assert all(issubclass(error, siting.SitingError) for error in errors)


def test_results_keep_their_fields():
    towns = pd.DataFrame({"id": list("abc"), "x": [0, 1, 9], "y": 0})
    sweep = siting.sweep(towns, k=[1, 2])
    plan = sweep.plans[2, 0]
    with pytest.raises(siting.InfeasibleError) as raised:
        siting.solve(towns, k=1, max_size=2)
    pinned = {
        "status radius cost lower_bound guarantee clusters assignments outliers longest_trip "
        "distance interrupted read_millis compute_millis": plan.to_dict(),
        "cluster facility size load radius": plan.clusters,
        "client facility cluster distance": plan.assignments,
        "k outliers status radius lower_bound saved mean_distance served sites reason": sweep.table,
        "scenarios interrupted": sweep.to_dict(),
        "radius_before radius_after opened closed moved gained lost same added removed "
        "changes": siting.compare(plan, plan).to_dict(),
        "rule message found limit clients facilities group": raised.value.reasons[0],
    }
    assert [missing(names, found) for names, found in pinned.items()] == [set()] * len(pinned)


@pytest.mark.parametrize("procedure", YIELDS)
def test_every_procedure_takes_every_key_and_yields_its_columns(graph, town, procedure):
    columns = YIELDS[procedure].split()
    (rows,) = graph.run(f"CALL siting.{procedure}($keys) YIELD {', '.join(columns)}", keys=KEYS)
    assert list(rows.columns) == columns and len(rows)


def test_a_job_keeps_the_properties_that_it_takes_and_gets(graph, cypher, town):
    jobs = {
        "write": KEYS | {"mode": "write", "note": "", "cancel": False},
        "stats": {"k": 2, "mode": "stats"},
        "fails": {"k": 1, "maxSize": 1},
        "recurs": {"k": 2, "cron": "@daily", "timezone": "Europe/Oslo"},
    }
    for name, properties in jobs.items():
        cypher("CREATE (job:SitingJob) SET job = $all", all=properties | {"id": name})
    graph.work(once=True)
    found = {row["job"]["id"]: row["job"] for row in cypher("MATCH (job:SitingJob) RETURN job")}
    pinned = {
        "write": f"{SET_BY_EVERY_RUN} seconds radius lowerBound planStatus runId",
        "stats": f"{SET_BY_EVERY_RUN} seconds radius lowerBound planStatus result",
        "fails": f"{SET_BY_EVERY_RUN} error exitCode",
        "recurs": "status runAt",
    }
    assert [found[name]["status"] for name in jobs] == ["done", "done", "failed", "scheduled"]
    assert [missing(pinned[name], found[name]) for name in jobs] == [set()] * len(jobs)
