"""The cores and the memory that a process may use, under made-up control groups."""

import os
from types import SimpleNamespace

import psutil
import pytest

from ksupplier import Machine, Points, Problem, _solve, solve
from ksupplier._base import machine

GIB = 2**30
V1 = "5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc\n1:name=systemd:/other\n"


@pytest.fixture
def contained(tmp_path, monkeypatch):
    """On a host with 64 cores and 256 GiB."""
    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=256 * GIB))

    def write(membership, files):
        paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        for name, text in (paths | {"proc/self/cgroup": membership}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


def quota(folder, microseconds):
    return {f"{folder}/cpu.cfs_quota_us": microseconds, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("membership", "files", "cores", "gibibytes"),
    [
        ("0::/", {"cpu.max": "200000 100000", "memory.max": 4 * GIB}, 2, 4),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64, 256),
        ("0::/", {"cpu.max": "50000 100000"}, 1, 256),
        ("0::/", {"cpu.max": "9900000 100000", "memory.max": 999 * GIB}, 64, 256),
        ("0::/", {"cpu.max": "nonsense", "memory.max": ""}, 64, 256),
        ("0::/a/b", {"a/b/cpu.max": "250000 100000", "a/b/memory.max": 8 * GIB}, 3, 8),
        ("0::/a/b", {"a/b/memory.max": 8 * GIB, "a/memory.max": GIB, "c/cpu.max": "1 1"}, 64, 1),
        (V1, quota("cpu,cpuacct", 200_000) | {"memory/memory.limit_in_bytes": 2 * GIB}, 2, 2),
        (V1, quota("cpu/docker/abc", 400_000) | quota("cpu", -1), 4, 256),
        (V1, {"memory/docker/abc/memory.limit_in_bytes": 9223372036854771712}, 64, 256),
        (V1, {"memory/other/memory.limit_in_bytes": GIB}, 64, 256),
    ],
)
def test_the_tightest_limit_counts(contained, membership, files, cores, gibibytes):
    contained(membership, files)
    assert Machine.here() == (cores, gibibytes * GIB)


def test_a_system_without_control_groups(contained):
    assert Machine.here() == (64, 256 * GIB)


def test_the_affinity_counts_where_it_is_below_the_quota(contained, monkeypatch):
    contained("0::/", {"cpu.max": "800000 100000"})
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 5, 6})
    assert Machine.here().cores == 3


def test_the_solver_starts_no_more_threads_than_the_quota(contained, monkeypatch):
    contained("0::/", {"cpu.max": "200000 100000"})
    asked, workers = [], _solve.Workers
    monkeypatch.setattr(_solve, "Workers", lambda n, remote: asked.append(n) or workers(n, remote))
    solve(Problem(Points([0, 1, 5]), k=2))
    assert asked == [2]
