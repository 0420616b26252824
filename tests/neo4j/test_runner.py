"""What the driver and a cluster really do, as far as one machine can show it."""

import contextlib
import datetime
import itertools
import tomllib
import zoneinfo
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from dateutil import tz

import siting
from siting._neo4j import runner
from siting._neo4j.batches import BYTES_PER_BATCH
from siting._neo4j.runner import OvertakenError, Runner


@pytest.fixture
def slow_clock(monkeypatch):
    """A clock on which most of the wait passes between any two looks."""
    ticks = itertools.count(step=0.7 * runner.RECONNECT_SECONDS)
    monkeypatch.setattr(runner, "time", SimpleNamespace(monotonic=lambda: next(ticks)))


def test_the_wait_starts_afresh_after_progress(server, proxy, cypher, slow_clock):
    def cut_again():
        proxy.cut()
        cuts.append(proxy.commits)
        if len(cuts) < 3:
            proxy.at_commit(2, cut_again)

    cuts = []
    with siting.connect(proxy.uri, server.auth) as graph:
        proxy.at_commit(2, cut_again)
        graph._runner.persist(lambda: [graph._runner.ping() for _ in range(3)])
    assert len(cuts) == 3


def test_work_that_always_fails_at_one_point_ends(graph, slow_clock, monkeypatch):
    monkeypatch.setattr(graph._runner.stop, "wait", lambda seconds: None)

    def attempt():
        graph._runner.ping()
        raise OvertakenError("again")

    with pytest.raises(OvertakenError):
        graph._runner.persist(attempt)


def test_wide_rows_go_in_batches_of_bounded_size(graph, cypher, monkeypatch):
    sizes, write = [], Runner.write

    def measured(self, text, /, **parameters):
        sizes.append(len(repr(parameters)))
        return write(self, text, **parameters)

    monkeypatch.setattr(Runner, "write", measured)
    graph.load(clients=pd.DataFrame({"id": range(300), "notes": "x" * 10_000}))
    assert BYTES_PER_BATCH / 2 < max(sizes) < 1.1 * BYTES_PER_BATCH
    assert cypher("MATCH (c:Client) RETURN sum(size(c.notes)) AS n") == [{"n": 3_000_000}]


def test_a_routed_read_first_gets_the_leaders_bookmark(server, cypher, town, monkeypatch):
    modes, transaction = [], Runner.transaction

    def watched(self, write=True):
        modes.append(write)
        return transaction(self, write)

    with siting.connect(server.uri.replace("bolt", "neo4j"), server.auth) as graph:
        cypher("CREATE (:Other)")
        earlier = set(graph._runner._bookmarks.get_bookmarks())
        monkeypatch.setattr(Runner, "transaction", watched)
        graph._runner._catch_up()
        assert set(graph._runner._bookmarks.get_bookmarks()) - earlier
        modes.clear()
        graph.estimate()
    assert modes == [True, False]


@pytest.mark.parametrize("holder", ["leader", 0, 1, 2])
def test_a_cancel_reaches_the_member_that_runs_the_query(holder):
    """The driver sends a read to the reader with the fewest connections in use."""
    busy, asked = {member: int(member == holder) for member in range(3)}, []

    class Cluster(Runner):
        _is_routed = True

        @contextlib.contextmanager
        def transaction(self, write=True):
            member = "leader" if write else min(busy, key=busy.get)
            busy.update({member: busy[member] + 1} if not write else {})
            yield SimpleNamespace(
                run=lambda *_: asked.append(member) or ["ended"] * (member == holder)
            )
            busy.update({member: busy[member] - 1} if not write else {})

    Cluster(driver=None).on_any_server("TERMINATE")
    assert asked[-1] == holder


@pytest.mark.parametrize("start", ["CYPHER 5", "// mine\ncypher 5 runtime=slotted", "CYPHER 25"])
def test_a_query_may_start_with_its_version(server, graph, town, start):
    keys = {"k": 1, "client_query": f"{start} MATCH (c:Client {{id: 'c0'}}) RETURN c"}
    if "25" in start and server.version.startswith("5."):
        with pytest.raises(siting.InputError, match="25 is not a valid option"):
            graph.stats(keys)
    else:
        assert graph.stats(keys).radius == 1


def test_large_numbers_and_zones_are_loaded(graph, cypher):
    row = {
        "id": 1,
        "big": [2**70, 1],
        "named": datetime.time(9, tzinfo=zoneinfo.ZoneInfo("Europe/Oslo")),
        "fixed": datetime.time(9, tzinfo=datetime.timezone(datetime.timedelta(hours=1))),
        "other": datetime.time(9, tzinfo=tz.tzoffset(None, 3600)),
        "moment": datetime.datetime(2030, 7, 1, 9, tzinfo=tz.tzoffset(None, 7200)),
        "zoned": datetime.datetime(2030, 7, 1, 9, tzinfo=zoneinfo.ZoneInfo("Europe/Oslo")),
    }
    graph.load(clients=pd.DataFrame([row]))
    (stored,) = cypher("""MATCH (c:Client) RETURN c.big AS big,
        [name IN ['named', 'fixed', 'other', 'moment', 'zoned'] | toString(c[name])] AS times""")
    assert stored["big"] == [str(2**70), "1"]
    assert stored["times"] == [
        "09:00:00[Europe/Oslo]",
        "09:00:00+01:00",
        "09:00:00+01:00",
        "2030-07-01T09:00:00+02:00",
        "2030-07-01T09:00:00+02:00[Europe/Oslo]",
    ]


def test_a_value_that_python_cannot_hold_is_named(graph):
    with pytest.raises(siting.DatabaseError, match=r"Python cannot hold.*toString"):
        graph.run("RETURN date('+10000-01-01') AS day")


def test_the_readme_names_the_pythons_that_can_install_it():
    root = Path(__file__).parents[2]
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    assert project["requires-python"] == ">=3.11,<3.15"
    assert "Python 3.11 to 3.14" in (root / "README.md").read_text(encoding="utf-8")
