"""Writers and readers at the same time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import neo4j
import pytest

import siting
from siting._neo4j import batches
from siting._neo4j.plans import stored, writing


def test_two_first_writers_of_one_name_do_not_mix(graph, cypher, town, either_way, assert_only):
    cypher("DROP CONSTRAINT siting_plan IF EXISTS")  # They race to make that too.
    for _ in range(2):
        with ThreadPoolExecutor() as pool:
            plans = list(pool.map(lambda k: graph.write(k=k), (1, 2, 1, 2)))
        current = graph.plan().run_id
        assert_only(next(plan for plan in plans if plan.run_id == current))
        assert len(graph.runs()) == 4
        graph.drop()


def test_a_writer_that_lost_its_turn_starts_again(
    graph, server, proxy, town, tiny_batches, monkeypatch, assert_only
):
    """As when a time-out ends the transaction that holds the turn, and a second writer gets in."""
    monkeypatch.setattr(writing, "turn", lambda *_: nullcontext())
    with siting.connect(proxy.uri, server.auth) as slow:
        slow.write(k=2)
        commits = proxy.commits
        for number in range(commits // 2, commits, 2):
            proxy.at_commit(number, lambda: graph.write(k=1))
            slow.write(k=2)
            assert proxy.fired
            assert_only(graph.plan())
            assert graph.verify().ok


@pytest.mark.parametrize("size", [50_000, 300], ids=["at once", "staged"])
@pytest.mark.slow
def test_readers_see_whole_plans(graph, line, shipped, monkeypatch, size):
    line(clients=range(1000), sites=[250, 750], edges=False)
    monkeypatch.setattr(batches, "SIZES", (size,))
    graph.write(k=1)
    done = threading.Event()

    def by_query(script):
        rows = shipped(script, name="default")
        return len(rows), len({row["runId"] for row in rows})

    def by_product():
        plan = graph.plan()
        return len(plan.assignments), plan.assignments["distance"].max() == plan.radius

    def keep_reading(read, *arguments):
        seen = {read(*arguments)}
        while not done.is_set():
            seen.add(read(*arguments))
        return seen

    with ThreadPoolExecutor() as pool:
        product = pool.submit(keep_reading, by_product)
        locked = pool.submit(keep_reading, by_query, "read_plan")
        unlocked = pool.submit(keep_reading, by_query, "read_plan_without_lock")
        try:
            for k in (2, 1) * 2:
                graph.write(k=k)
        finally:
            done.set()
    assert product.result() == locked.result() == {(1000, 1)}
    assert unlocked.result() <= {(1000, 1), (0, 0)}
    assert by_query("read_plan_without_lock") == (1000, 1)


def test_a_reader_who_may_not_lock_reads_again(graph, town, monkeypatch):
    graph.write(k=1)
    assignment_keys, newer = stored.assignment_keys, []

    def overtaken(*arguments):
        monkeypatch.setattr(stored, "assignment_keys", assignment_keys)
        with siting.connect() as other:
            newer.append(other.write(k=2))
        monkeypatch.setattr(neo4j, "WRITE_ACCESS", neo4j.READ_ACCESS)  # Community has no roles.
        return assignment_keys(*arguments)

    monkeypatch.setattr(stored, "assignment_keys", overtaken)
    plan = graph.plan()
    assert (plan.run_id, len(plan.assignments)) == (newer[0].run_id, 6)
