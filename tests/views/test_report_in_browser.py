"""The pages as a reader sees them, in Chromium with the network off."""

import numpy as np
import pandas as pd
import pytest

import siting

NO_WEBGL = """
const real = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes("webgl") ? null : real.call(this, kind, ...rest);
};
"""


def traces(page, card, name=None):
    data = page.eval_on_selector(f"#{card} .chart", "chart => chart.data")
    return [trace for trace in data if name in (None, trace.get("name"))]


def hover_over(page, x, y):
    """Point the mouse at a place on the map, and read the label that appears."""
    page.locator("#map .chart").scroll_into_view_if_needed()
    pixel = page.eval_on_selector(
        "#map .chart",
        """(chart, [x, y]) => {
            const { xaxis, yaxis } = chart._fullLayout, box = chart.getBoundingClientRect();
            return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
        }""",
        [x, y],
    )
    page.mouse.move(*pixel)
    return page.locator("#map .hovertext").text_content()


def test_the_page_shows_the_plan(visit, two_towns, tmp_path):
    page = visit(siting.report(two_towns, tmp_path / "plan.html"))

    assert page.inner_text("h1") == "With 2 sites, the longest trip is 3"
    assert sorted(traces(page, "map", "Open site")[0]["x"]) == [1, 20]
    assert traces(page, "map", "Site not opened")[0]["x"] == [50]
    assert traces(page, "map", "Outlier")[0]["x"] == [90]
    assert traces(page, "map", "Longest trip, 3")[0]["x"] == [17, 20]
    assert hover_over(page, 90, 0) == "hermitnot served"

    loads, capacities = (traces(page, "load", name)[0]["x"] for name in ("load", "capacity"))
    assert dict(zip(capacities, loads, strict=True)) == {8: 6, 12: 9}
    assert sum(traces(page, "distances")[0]["y"]) == 5
    band, team_a, _ = traces(page, "shares")
    assert (band["base"], band["x"]) == ([0, 0], [0.75, 0.75])
    assert team_a["x"] == pytest.approx([1 / 2, 2 / 3])
    assert traces(page, "counts")[1]["x"] == [1, 2]


def test_names_stay_text_in_the_page_its_labels_and_its_hovers(visit, on_line, tmp_path):
    client, site, group = "</script><u>%{x} &lt;", '<a href="#">A&B</a>', "<i>$x$</i>"
    plan = siting.solve(
        on_line({client: 0, "<!--<script>": 4, "<s>far</s>": 50}, kind=group),
        on_line({site: 3}),
        k=1,
        outliers=1,
        group_property="kind",
        name="<em>{{ 7 }}",
    )
    page = visit(siting.report(plan, tmp_path / "plan.html"))

    assert page.title() == "Siting plan: <em>{{ 7 }}"
    assert page.locator("main u, main s, main em, svg a").count() == 0
    assert page.inner_text("#sites tbody td") == site
    assert page.inner_text("#outliers li") == "<s>far</s>"
    assert page.text_content("#map .annotation-text") == site
    assert page.text_content("#size .ytick") == site
    assert page.text_content("#shares .ytick") == f"kind={group}"
    assert hover_over(page, 4, 0) == f"<!--<script>1 to {site}"
    page.mouse.move(0, 0)
    page.wait_for_selector("#map .hovertext", state="detached")
    assert hover_over(page, 0, 0).startswith(client)


def test_without_coordinates_the_charts_remain(visit, tmp_path):
    trips = pd.DataFrame({"client": list("abc"), "facility": "007", "distance": [1, 2, 4]})
    page = visit(siting.report(siting.solve(distances=trips, k=1), tmp_path / "plan.html"))

    assert "no coordinates" in page.inner_text("#map")
    assert page.text_content("#trips-by-site .ytick") == "007"
    assert traces(page, "trips-by-site")[0]["x"] == [1, 4]
    assert page.inner_text("#longest tbody tr").split() == ["c", "007", "4"]


@pytest.fixture(scope="module")
def large_report(tmp_path_factory):
    points = np.random.default_rng(0).uniform(0, 100, (100_000, 2))
    points[0] = -10, -10
    clients = pd.DataFrame(points, columns=["x", "y"]).reset_index(names="id")
    sites = pd.DataFrame({"id": list("ABC"), "x": [20, 80, 50], "y": [30, 30, 80]})
    plan = siting.solve(clients, sites, k=3, required=list("ABC"))
    return siting.report(plan, tmp_path_factory.mktemp("large") / "plan.html")


def dots(page):
    return page.eval_on_selector(
        "#map .chart",
        "chart => chart.data.filter(t => t.name == 'Client').reduce((n, t) => n + t.x.length, 0)",
    )


def test_100_000_clients_are_all_drawn_in_a_light_page(visit, large_report):
    page = visit(large_report)

    assert dots(page) == 100_000
    assert page.evaluate("document.querySelectorAll('*').length") < 2_000
    assert large_report.stat().st_size < 16 * 2**20
    assert hover_over(page, -10, -10).startswith("0")


def test_a_browser_without_webgl_draws_a_sample_and_says_so(visit, large_report):
    page = visit(large_report, before=NO_WEBGL)

    assert 5_000 < page.locator("#map .scatterlayer .point").count() < 8_100
    assert "one dot in 13" in page.inner_text("#map .note")


def test_the_plot_of_a_sweep(visit, on_line, tmp_path):
    clients = on_line({"a": 0, "b": 2, "c": 10, "d": 11})
    page = visit(siting.sweep(clients=clients, k="1..3", max_size=3).plot(tmp_path / "sweep.html"))

    bound, radius = traces(page, "radius")
    assert (radius["x"], radius["y"], bound["y"]) == ([1, 2, 3], [None, 2, 1], [None, 2, 1])
    assert traces(page, "saved")[0]["y"] == [None, None, 1]
    assert "infeasible" in page.inner_text("#scenarios tbody tr")
