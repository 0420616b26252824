"""The summary, the pages, a comparison, the exports and Cypher give the same numbers."""

import json
import re

import geopandas
import numpy as np
import pandas as pd
import pytest

import siting
from siting._calls.procedures import camel_case
from tests.views.pages import cells, text_of, words

pytestmark = pytest.mark.keeps_constraints

HEADLINE = ("served_share", "mean_distance", "radius")
KEYS = {"importance": "people", "breakdown": "ward", "unit": "km"}
QUESTIONS = {
    "coverage": {"objective": "coverage", "max_distance": 30},
    "outliers": {"outliers": 3, "max_size": 9},
    "backups": {"objective": "total", "unserved_share": 0.2, "redundancy": 2},
}


@pytest.fixture
def sites(graph):
    random = np.random.default_rng(5)
    clients, sites = (
        pd.DataFrame(random.uniform(0, 100, (count, 2)), columns=["x", "y"]).assign(
            id=[f"{prefix}{i}" for i in range(count)]
        )
        for prefix, count in (("c", 20), ("s", 5))
    )
    wards = random.choice(["north", "south", None], 20)
    clients = clients.assign(people=random.integers(100, 900, 20), ward=wards)
    graph.load(clients=clients, facilities=sites, crs="plane")


def number(text):
    return float(text.split()[0].replace(",", "").rstrip("%")) / (100 if "%" in text else 1)


def found(text, *patterns):
    return [
        number(re.search(pattern.replace("#", r"([\d.,]*\d%?)"), text)[1]) for pattern in patterns
    ]


def table(rows):
    """The cells, as plain values and without their last digits, whichever way they came."""
    frame = pd.DataFrame(rows).round(9).astype(object)
    return frame.where(frame.notna(), None).to_numpy().tolist()


def require_in_every_view(plan, tmp_path):
    """Text is rounded to about four digits, and a share to a tenth of a percent."""
    headline = [getattr(plan, name) for name in HEADLINE]
    unserved = plan.unserved
    served = plan.breakdown["importance"].sum() - unserved["importance"].sum()
    too_far = plan.assignments["client"].isin(unserved["client"])
    copies = len(plan.assignments[~too_far]) / plan.assignments["client"][~too_far].nunique()
    overall = (plan.total_distance + unserved["importance"] @ unserved["distance"]) / (
        served * copies + unserved["importance"].sum()
    )
    assert len(unserved) and served / plan.breakdown["importance"].sum() == plan.served_share
    rounded = pytest.approx([*headline, overall], rel=2e-3)
    of_all = "nearest open site, the mean trip is #"

    assert rounded == found(
        repr(plan), "# of 'people' served", "; the mean trip is #", "the longest is #", of_all
    )

    page = text_of(siting.report(plan, tmp_path / "plan.html"))
    tiles = ("Mean trip of those served #", "Longest trip of those served #")
    assert rounded == found(words(page), "# of people", *tiles, of_all)
    assert found(words(page), "People served #") == [served]
    assert sum(number(row[3]) for row in cells(page, "sites")) == served * copies
    assert {row[0]: [row[2], number(row[3])] for row in cells(page, "outliers")} == {
        row.client: [row.facility, pytest.approx(row.distance, rel=2e-3)]
        for row in unserved.itertuples()
    }
    shown = [[number(cell) for cell in row[1:]] for row in cells(page, "breakdown")]
    assert np.allclose(shown, plan.breakdown.iloc[:, 2:].astype(float), rtol=2e-3)

    comparison = siting.compare(plan, plan)
    names = (*HEADLINE, "overall_mean_distance")
    assert [comparison.to_dict()[f"{name}_before"] for name in names] == rounded
    assert comparison.sites["after"].sum() == served * copies
    page = text_of(comparison.report(tmp_path / "change.html"))
    before = {label: number(text) for label, text, *_ in cells(page, "numbers")}
    labels = ("Mean trip of those served", "Longest trip of those served", "Mean trip of all")
    assert [before[label] for label in ("People served", *labels)] == rounded

    book = pd.read_excel(siting.export(plan, tmp_path / "plan.xlsx"), sheet_name=None)
    geojson = json.loads(siting.export(plan, tmp_path / "plan.geojson").read_text())
    package = siting.export(plan, tmp_path / "plan.gpkg")
    layers = {name: geopandas.read_file(package, layer=name) for name in book.keys() - {"clusters"}}
    summaries = dict(book["summary"].to_numpy()), geojson["summary"], layers["summary"].iloc[0]
    for summary in summaries:
        assert [summary[name] for name in names] == pytest.approx([*headline, overall])
    for tables in book, layers, geojson | {"unserved": unserved}:
        assert table(tables["breakdown"]) == table(plan.breakdown)
        assert table(tables["unserved"]) == table(unserved)
    rows = pd.read_csv(siting.export(plan, tmp_path / "plan.csv")).query("served == True")
    assert np.average(rows["distance"], weights=rows["importance"]) == pytest.approx(headline[1])


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_a_plan_that_is_solved_stored_or_called(graph, sites, cypher, tmp_path, question):
    keys = KEYS | question | {"k": 2 + ("redundancy" in question)}
    solved = graph.write(keys)
    stored = graph.plan()
    (run,) = cypher("MATCH (run:SitingRun) RETURN properties(run) AS run")
    results = [
        cypher("CALL siting.stats($keys)", keys=keys)[0],
        graph.run("CALL siting.stats($keys)", keys=keys)[0].iloc[0],
        {camel_case(name): value for name, value in stored.to_dict().items()},
    ]
    recount = {camel_case(name): value for name, value in graph.verify().to_dict().items()}
    for result in *results, run["run"], recount:
        assert [result[camel_case(name)] for name in HEADLINE] == pytest.approx(
            [getattr(solved, name) for name in HEADLINE]
        )
    for result in results:
        for name in "unserved", "breakdown":
            ours = getattr(solved, name)
            assert table(pd.DataFrame(result[name])[ours.columns]) == table(ours)
    assert repr(stored) == repr(solved)
    require_in_every_view(stored, tmp_path)


def test_a_scored_plan_that_sends_people_beyond_the_limit(graph, sites, tmp_path):
    today = pd.DataFrame({"client": [f"c{i}" for i in range(18)], "facility": ["s0", "s1"] * 9})
    plan = graph.score(KEYS, objective="coverage", max_distance=50, assignments=today)
    assert len(plan.unserved) > len(plan.outliers) == 2
    require_in_every_view(plan, tmp_path)


def test_a_recount_leaves_out_one_who_is_now_beyond_the_limit(graph, sites, cypher):
    keys = KEYS | QUESTIONS["coverage"]
    plan = graph.write(keys, k=2)
    far = "MATCH (c:Client {id: $id}) SET c.location = point({x: 999, y: 999})"
    cypher(far, id=plan.longest_trip["client"])
    recount, scored = graph.verify(), graph.score(keys, assignments=plan.assignments)
    assert recount.served_share == scored.served_share < plan.served_share
    assert recount.mean_distance == pytest.approx(scored.mean_distance)


def test_a_stored_plan_keeps_its_figures_when_the_graph_changes(graph, sites, cypher):
    solved = graph.write(KEYS | QUESTIONS["coverage"], k=2)
    cypher("MATCH (c:Client) SET c.ward = 'west', c.location = point({x: 0, y: 0})")
    stored = graph.plan()
    assert stored.breakdown.equals(solved.breakdown) and stored.unserved.equals(solved.unserved)
