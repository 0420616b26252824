"""The four commands on a real database."""

import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from siting._calls import graph as graph_module
from siting._cli import main
from tests.views.pages import points, scene_of, text_of


@pytest.fixture
def run(graph, line, tmp_path, monkeypatch):
    """Run the command line, with a plan of one site and one of two stored."""
    line(clients=[0, 1, 9, 12], sites=[0, 10])
    graph.write(k=1)
    graph.write(k=2, name="two")
    monkeypatch.chdir(tmp_path)
    return lambda command: CliRunner().invoke(main, command.split(), catch_exceptions=False)


def test_report(run, cypher):
    assert run("report").stdout == "Wrote report.html\n"
    assert "With 1 site, the longest trip is 10" in Path("report.html").read_text(encoding="utf-8")

    cypher("MATCH (c:Client {id: 'c0'}) REMOVE c.location")
    run("report --name two -o two.html")
    page = Path("two.html").read_text(encoding="utf-8")
    assert "With 2 sites, the longest trip is 2" in page
    assert "for lack of coordinates: 1 client." in page

    missing = run("report lost.html --name three")
    assert (missing.exit_code, Path("lost.html").exists()) == (2, False)


def test_export(run):
    assert '\n"c3","f1",0,2.0,' in run("export").stdout
    run("export two.geojson --name two")
    features = json.loads(Path("two.geojson").read_text())["features"]
    assert sorted(one["geometry"]["coordinates"][0] for one in features) == [0, 0, 1, 9, 10, 12]


def test_compare(run):
    result = json.loads(run("compare default two --json --csv all.csv --report change.html").stdout)
    assert "The longest trip falls from 10 to 2" in text_of(Path("change.html"))
    assert (result["opened"], result["moved"], result["gained"]) == (["f0"], 2, 2)
    assert len(Path("all.csv").read_text().splitlines()) == 5
    assert run("compare two default").stdout.splitlines()[-2].split() == [
        "c0",
        "f0",
        "f1",
        "0",
        "10",
        "10",
    ]


def test_a_sweep_reads_the_graph_once_and_stores_nothing(run, graph, monkeypatch):
    reads, read_dataset = [], graph_module.read_dataset

    def spy(*arguments):
        reads.append(arguments)
        return read_dataset(*arguments)

    monkeypatch.setattr(graph_module, "read_dataset", spy)
    scenarios = json.loads(run("sweep -k 1..3 --json").stdout)["scenarios"]
    assert [row["radius"] for row in scenarios] == [10, 2, 2]
    assert (len(reads), len(graph.runs())) == (1, 2)


@pytest.mark.parametrize(
    ("words", "file", "sites"),
    [
        ("two", "report.html", "2 sites"),
        ("two -o page", "page", "2 sites"),
        ("page --name two", "page", "2 sites"),
        ("two.html", "two.html", "1 site,"),
    ],
)
def test_a_bare_word_is_the_plans_name(run, words, file, sites):
    assert run(f"report {words}").stdout == f"Wrote {file}\n"
    assert f"With {sites}" in Path(file).read_text(encoding="utf-8")


def test_every_page_from_the_graph_has_its_roads_and_may_have_tiles(graph, tmp_path, monkeypatch):
    junctions = pd.DataFrame({"id": list("abcd"), "lon": [8, 8, 8.1, 8.1], "lat": [47, 47.1] * 2})
    roads = pd.DataFrame({"source": list("abd"), "target": list("bdc"), "length": 9_000})
    graph.load(network=roads, junctions=junctions, clients=junctions[:1], facilities=junctions[2:3])
    monkeypatch.chdir(tmp_path)
    for command, layer in (
        ("write -k 1 --report", "site"),
        ("report", "site"),
        ("compare default default --report", "after"),
    ):
        done = CliRunner().invoke(main, [*command.split(), "page.html", "--tiles"])
        assert done.exit_code == 0, done.output
        scene = scene_of(Path("page.html"))
        assert "openstreetmap" in scene["tiles"]["url"]
        route = points(scene, scene["layers"][layer]["longest"]).round(3).tolist()
        assert [8, 47.1] in route and [8.1, 47.1] in route
        Path("page.html").unlink()
    assert "--report" in CliRunner().invoke(main, ["stats", "-k", "1", "--tiles"]).stderr
