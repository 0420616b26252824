"""A first run: what is compiled, when, and at whose cost."""

import contextlib
import gc
import os
import shutil
import subprocess
import sys
import threading
from types import SimpleNamespace

import numba
import numpy as np
import pytest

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


def as_a_reader(code, folder, **variables):
    """What Python prints when it may only read the folder. Root gives up its right to do more."""
    for path in folder, *folder.rglob("*"):
        path.chmod(0o555)
    rights = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    python = [*(rights if os.geteuid() == 0 else []), sys.executable, "-c"]
    code = f"import os; assert not os.access({str(folder)!r}, os.W_OK, effective_ids=True)\n{code}"
    try:
        return output_of([*python, code], **variables)
    finally:
        for path in folder, *folder.rglob("*"):
            path.chmod(0o755)


def output_of(command, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.check_output(command, env=environment, text=True).split()


def test_a_user_who_cannot_write_the_cache_compiles_nothing(tmp_path):
    precompile()
    cache = shutil.copytree(numba.config.CACHE_DIR, tmp_path / "cache")
    code = """
import ksupplier
from numba.core import event
class Refusal(event.Listener):
    on_start = on_end = lambda self, compilation: os._exit(1)
event.register("numba:compile", Refusal())
print(*ksupplier.precompile())
"""
    assert as_a_reader(code, cache, NUMBA_CACHE_DIR=cache) == [str(cache)]


@pytest.mark.parametrize("home", ["home", "package/home"], ids=["own cache", "no cache"])
def test_loops_beside_the_package_are_read_and_others_still_compile(tmp_path, home):
    package = tmp_path / "package"
    package.mkdir()
    (package / "loops.py").write_text("""
from ksupplier._base.kernel import kernel
@kernel
def early(number): return number + 1
@kernel
def late(number): return number + 2
""")
    code = """
import loops
from ksupplier._base.disk_cache import folders_in_use
for loop in loops.early, loops.late:
    print(loop(1), "compiled" if loop.compiled._cache_misses else "read")
print(len(folders_in_use()))
"""
    paths = os.pathsep.join([str(package), *sys.path])
    user = {"NUMBA_CACHE_DIR": "", "PYTHONPATH": paths, "XDG_CACHE_HOME": tmp_path / home}
    output_of([sys.executable, "-c", "import loops; loops.early(1)"], **user)
    os.utime(package / "loops.py", (0, 0))  # as in an image's layer
    folders = "2" if home == "home" else "0"
    assert as_a_reader(code, package, **user) == ["2", "read", "3", "compiled", folders]


def test_a_problem_compiles_only_what_it_needs():
    code = """
import gc, numpy as np, ksupplier
points = ksupplier.Points(np.random.default_rng(0).random((300, 2)))
print(ksupplier.solve(ksupplier.Problem(points, 12)).status)
kernels = [k for k in gc.get_objects() if type(k).__name__ == "Kernel" and k.compiled.signatures]
print(*sorted({".".join(k.__module__.split(".")[1:-1]) for k in kernels}))
"""
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert output.split() == ["optimal", "_median.interchange", "_median.lagrangian", "_set_cover"]
