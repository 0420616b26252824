"""Editors and type checkers know the keys."""

import os
import re
import subprocess
import sys
from pathlib import Path

import siting
from tests.calls import write_keywords

PROGRAM = """\
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import siting

siting.solve("towns.csv", k=2, max_size=[3, 4], maxDistance="30km", objective="total")
siting.solve(clients=Path("towns.csv"), network="roads.gpkg", k=None, required={"Ash", 7})
siting.solve("towns.csv", capacity="beds", min_load=Decimal(2), min_share=Fraction(1, 3))
siting.solve("towns.csv", group_property=("a", "b"), max_per_group={"a": {"x": 1}}, colocate=True)
siting.sweep("towns.csv", k=range(2, 9), outliers="0..5", max_distance=["5km", 30])
siting.score("towns.csv", assignments="today.csv", max_memory="4GiB")
graph = siting.connect()
graph.write({"k": 5, "max-size": 9}, name="winter", parameters={"tenant": "north"})
graph.stream(k=5, on_progress=print)
graph.load(clients="towns.csv", replace=True, client_label="Town", crs=27700)
graph.score(assignment_type="GOES_TO")
graph.sweep(k=[2, 4])

siting.slove("towns.csv")  # attr-defined
siting.solve("towns.csv", max_szie=3)  # call-arg
siting.solve("towns.csv", objective="shortest")  # arg-type
siting.solve("towns.csv", k=range(2, 9))  # arg-type
siting.solve("towns.csv", assignments="today.csv")  # call-arg
siting.score("towns.csv", asignments="today.csv")  # call-arg
siting.sweep("towns.csv", outlier=[1, 2])  # call-arg
graph.stats(clients="towns.csv")  # call-arg
graph.stream(kk=5)  # call-arg
graph.write(nmae="winter")  # call-arg
graph.estimate(capcity=5)  # call-arg
graph.load(client="towns.csv")  # call-arg
graph.score(assignment_typ="GOES_TO")  # call-arg
graph.sweep(ks=[2, 4])  # call-arg
"""


def test_the_keywords_are_the_keys():
    written = write_keywords.TARGET.read_text(encoding="utf-8")
    assert written == write_keywords.source(), "Run tests/calls/write_keywords.py."


def test_mypy_takes_the_documented_forms_and_flags_mistakes(tmp_path):
    package = Path(siting.__file__).parent
    assert (package / "py.typed").exists()
    (tmp_path / "program.py").write_text(PROGRAM)
    # Only the modules with the signatures are read, which takes a tenth of the time.
    calls = [package / "_calls" / f"{name}.py" for name in ("frames", "graph", "keywords")]
    options = ["--follow-imports=skip", "--no-site-packages", f"--cache-dir={os.devnull}"]
    command = [sys.executable, "-m", "mypy", *options, "program.py", package / "__init__.py"]
    done = subprocess.run([*command, *calls], cwd=tmp_path, capture_output=True, text=True)
    found = re.findall(r"^program.py:(\d+): error: .*\[(.*)\]$", done.stdout, re.MULTILINE)
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == [(str(at), line.split("# ")[1]) for at, line in lines if "# " in line]
