"""A first run: what is compiled, when, and at whose cost."""

import contextlib
import gc
import subprocess
import sys
import threading
from types import SimpleNamespace

import numba
import numpy as np

from ksupplier import Points, Problem, Undecided, precompile, solve
from ksupplier._base import clock
from ksupplier._base.kernel import Kernel, kernel


def increment(number):
    return number + 1


def test_clocks_stand_still_while_a_loop_compiles(monkeypatch, tmp_path):
    seconds, told = [0.0], []

    class Slow(numba.core.event.Listener):
        def on_start(self, event):
            seconds[0] += 1000
            told.append(clock.working_time.is_paused)

        def on_end(self, event):
            pass

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(increment, "__module__", "ksupplier.example")
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: seconds[0]))
    monkeypatch.setattr(clock.working_time, "_lost", 0.0)
    compiled, limit = kernel(increment), clock.Clock(5)
    assert compiled.compiled.signatures == []
    with numba.core.event.install_listener("numba:compile", Slow()):
        assert compiled(1) == 2
    assert told == [True]
    assert limit.remaining == 5
    seconds[0] += 2
    assert limit.remaining == 3


def test_progress_says_when_the_search_waits_for_the_compiler():
    seen = []

    def pause_for_one_report(progress):
        seen.append(progress.compiling)
        if len(seen) == 1:
            clock.working_time.pause()
        elif len(seen) == 2:
            clock.working_time.resume()
            stop.set()

    stop, points = threading.Event(), Points(np.random.default_rng(0).random((3000, 2)))
    with contextlib.suppress(Undecided):
        solve(Problem(points, 20, max_size=155), on_progress=pause_for_one_report, stop=stop)
    assert seen[1]


def test_precompile_compiles_every_loop_as_the_searches_call_it():
    precompile()
    kernels = [found for found in gc.get_objects() if type(found) is Kernel]
    ours = [found for found in kernels if found.__module__.startswith("ksupplier._")]
    assert len(ours) > 5
    # A second signature, from any test that ran before, is one that a user would wait for.
    counts = [(found.__name__, len(found.compiled.signatures)) for found in ours]
    assert [pair for pair in counts if pair[1] != 1] == [("ascend", 2)]  # With rules, and without.


def test_a_problem_compiles_only_what_it_needs_and_needs_no_cache():
    code = """
import gc, numpy as np, ksupplier
from numba.core.caching import CacheImpl
CacheImpl._locator_classes = []  # What numba is left with where no folder is writable.
points = ksupplier.Points(np.random.default_rng(0).random((300, 2)))
print(ksupplier.solve(ksupplier.Problem(points, 12)).status)
kernels = [k for k in gc.get_objects() if type(k).__name__ == "Kernel" and k.compiled.signatures]
print(*sorted({".".join(k.__module__.split(".")[1:-1]) for k in kernels}))
"""
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert output.split() == ["optimal", "_median.interchange", "_median.lagrangian", "_set_cover"]
