"""The pages as a reader sees them, in Chromium with the network off."""

import numpy as np
import pandas as pd
import pytest
import shapely

import siting

BLACK_TILE = """<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">
<rect width="256" height="256"/></svg>"""


def traces(page, card, name=None):
    data = page.eval_on_selector(f"#{card} .chart", "chart => chart.data")
    return [trace for trace in data if name in (None, trace.get("name"))]


def pixel_of(page, x, y):
    """Where a place on a plane is in the window, once the map is in view."""
    page.locator("#map .frame").scroll_into_view_if_needed()
    return page.evaluate(
        """async ([x, y]) => {
            const [{ scene: { origin, step }, view, svg }] = await drawn;
            const { left, top } = svg.getBoundingClientRect();
            return [left + view.x((x - origin[0]) / step), top + view.y((y - origin[1]) / step)];
        }""",
        [x, y],
    )


def hover_over(page, x, y):
    page.mouse.move(*pixel_of(page, x, y))
    return page.locator("#map .tip:visible div").all_text_contents()


def paint_at(page, x, y):
    """The red, green, blue and opacity of the canvas at a place."""
    return page.evaluate(
        """([x, y]) => {
            const canvas = document.querySelector("#map canvas");
            const { left, top } = canvas.getBoundingClientRect();
            return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
        }""",
        pixel_of(page, x, y),
    )


def scale_of(page):
    """The scale bar's label, and its width in pixels."""
    return page.inner_text("#map .scale"), page.locator("#map .scale").bounding_box()["width"]


def test_the_page_shows_the_plan(visit, two_towns, tmp_path):
    page = visit(siting.report(two_towns, tmp_path / "plan.html"))

    assert page.inner_text("h1") == "With 2 sites, the longest trip is 3 for 71.4% of need"
    assert sorted(page.locator("#map .frame text").all_text_contents()) == ["East", "West"]
    assert "Longest trip, 3" in page.inner_text("#map .legend")
    assert hover_over(page, 90, 0) == ["hermit", "6 need", "not served"]
    assert hover_over(page, 50, 0) == ["Moor", "not opened"]
    assert hover_over(page, 70, 0) == []

    loads, capacities = (traces(page, "load", name)[0]["x"] for name in ("load", "capacity"))
    assert dict(zip(capacities, loads, strict=True)) == {8: 6, 12: 9}
    assert sum(traces(page, "distances")[0]["y"]) == 15
    band, team_a, _ = traces(page, "shares")
    assert (band["base"], band["x"]) == ([0, 0], [0.75, 0.75])
    assert team_a["x"] == pytest.approx([1 / 2, 2 / 3])
    assert traces(page, "counts")[1]["x"] == [1, 2]

    for _ in range(2):
        label, width = scale_of(page)
        length = float(label.removesuffix(" units"))
        assert width == pytest.approx(pixel_of(page, length, 0)[0] - pixel_of(page, 0, 0)[0], abs=1)
        page.click("[aria-label='Zoom in']")
    assert length == 5

    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    for drawing in page.locator(".card .main-svg, .frame canvas").all():
        card = drawing.locator("xpath=ancestor::section").bounding_box()
        assert 0.8 * card["width"] < drawing.bounding_box()["width"] < card["width"] <= 700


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
    assert page.text_content("#map .frame text") == site
    assert page.text_content("#size .ytick") == site
    assert page.text_content("#shares .ytick") == f"kind={group}"
    assert hover_over(page, 4, 0) == ["<!--<script>", f"1 to {site}"]
    assert hover_over(page, 0, 0)[0] == client

    notebook = tmp_path / "notebook.html"
    notebook.write_text(f"<meta charset=utf-8><body data-drawn>{plan._repr_html_()}", "utf-8")
    page = visit(notebook)
    assert f"from {client} to {site}" in page.inner_text("table")
    assert page.frame_locator("iframe").locator(".frame text").text_content() == site
    assert page.locator("u, a, script").count() == 0


def test_without_coordinates_the_charts_remain(visit, tmp_path):
    trips = pd.DataFrame({"client": list("abc"), "facility": "007", "distance": [1, 2, 4]})
    page = visit(siting.report(siting.solve(distances=trips, k=1), tmp_path / "plan.html"))

    assert "no coordinates" in page.inner_text("#map")
    assert page.text_content("#trips-by-site .ytick") == "007"
    assert traces(page, "trips-by-site")[0]["x"] == [1, 4]
    assert page.inner_text("#longest tbody tr").split() == ["c", "007", "4"]


def test_dots_are_sized_by_importance_and_a_click_picks_a_sites_clients(visit, tmp_path):
    places = pd.DataFrame({"id": list("abc"), "x": [0, 40, 100], "y": 0, "people": [900, 100, 900]})
    sites = pd.DataFrame({"id": list("AB"), "x": [20, 100], "y": 20})
    plan = siting.solve(places, sites, k=2, importance="people")
    page = visit(siting.report(plan, tmp_path / "plan.html"))

    def radius(x):
        return sum(paint_at(page, x, -step / 10)[3] > 100 for step in range(9))

    assert radius(0) >= 2 * radius(40) > 0
    page.mouse.click(*pixel_of(page, 20, 20))
    assert paint_at(page, 100, -0.3)[3] < 50 < paint_at(page, 0, -0.3)[3]


def test_areas_are_filled_by_site_or_by_trip(visit, tmp_path):
    boxes = [shapely.box(x, 0, x + 10, 10) for x in (0, 10, 20)]
    boxes[0] -= shapely.box(1, 1, 3, 3)
    wards = pd.DataFrame({"id": list("abc"), "geometry": shapely.to_wkt(boxes)})
    page = visit(siting.report(siting.solve(wards, k=1), tmp_path / "plan.html"))

    assert paint_at(page, 2, 2)[3] == 0
    assert paint_at(page, 12, 2) == paint_at(page, 28, 2) != [0, 0, 0, 0]
    assert hover_over(page, 28, 2) == ["c", "10 to b"]
    page.click("text=By trip")
    assert sum(paint_at(page, 12, 2)[:3]) > sum(paint_at(page, 28, 2)[:3]) + 100


def test_50_000_clients_are_all_drawn_in_a_light_page(visit, tmp_path):
    points = np.random.default_rng(0).uniform(0, 100, (50_000, 2))
    points[-1] = -10, -10
    clients = pd.DataFrame(points, columns=["x", "y"]).reset_index(names="id")
    sites = pd.DataFrame({"id": list("ABC"), "x": [20, 80, 50], "y": [30, 30, 80]})
    path = siting.report(
        siting.solve(clients, sites, k=3, required=list("ABC")), tmp_path / "a.html"
    )
    page = visit(path)

    assert page.evaluate("document.querySelectorAll('*').length") < 2_000
    assert path.stat().st_size < 7e6
    assert hover_over(page, -10, -10) == ["49999", "50 to A"]
    assert sum(paint_at(page, x, 20)[3] > 0 for x in range(5, 25)) > 2
    assert paint_at(page, -5, 20)[3] == 0


@pytest.mark.parametrize(
    ("options", "address", "credit"),
    [
        ({"tiles": True}, "https://tile.openstreetmap.org/", "© OpenStreetMap contributors"),
        (
            {"tiles": "http://localhost:8123/{z}/{x}/{y}.png", "tile_credit": "<u>Us</u>"},
            "http://localhost:8123/",
            "<u>Us</u>",
        ),
    ],
)
def test_tiles_come_on_request_with_their_credit(visit, tmp_path, options, address, credit):
    """The browser is offline, and the test itself answers each request."""
    places = pd.DataFrame({"id": list("ab"), "lat": [51.5, 51.51], "lon": [-0.12, -0.1]})
    asked = []

    def answer(route):
        asked.append(route.request.url.removeprefix(address).removesuffix(".png"))
        route.fulfill(body=BLACK_TILE, content_type="image/svg+xml")

    path = siting.report(siting.solve(places, k=1), tmp_path / "plan.html", **options)
    page = visit(path, tiles=(address, answer))

    assert "16/32746/21792" in asked  # It holds 51.5, -0.12.
    assert len(asked) == len(set(asked)) < 40
    assert page.inner_text(".credit") == credit
    corner = page.locator("#map .frame").bounding_box() | {"width": 20, "height": 20}
    assert page.screenshot(clip=corner) != page.screenshot(clip=corner, style="canvas {opacity: 0}")
    label, width = scale_of(page)
    metres_per_pixel = 1385 / page.evaluate(
        "drawn.then(([{ scene, view }]) => scene.bounds.width * view.scale)"
    )
    assert (label, width * metres_per_pixel) == ("200 m", pytest.approx(200, rel=0.02))


def test_the_page_of_a_comparison(visit, on_line, tmp_path):
    clients = on_line({"stays": 0, "<u>loses</u>": 40, "gains": 95})
    before, after = (
        siting.solve(clients, on_line({"A": 5} | site), k=2, unit="min")
        for site in ({"<u>B</u>": 50}, {"C": 85})
    )
    page = visit(siting.compare(before, after).report(tmp_path / "change.html"))

    assert page.inner_text("h1") == "The longest trip falls from 45 min to 35 min"
    assert hover_over(page, 40, 0) == [
        "<u>loses</u>",
        "Before: 10 min to <u>B</u>",
        "After: 35 min to A",
    ]
    assert page.text_content("#map text.closed") == "<u>B</u>"
    assert page.text_content("#map text.opened") == "C"
    assert page.locator("main u").count() == 0
    scale = page.inner_text("#after .scale")
    page.click("#before [aria-label='Zoom in']")
    assert page.inner_text("#after .scale") == page.inner_text("#before .scale") != scale


def test_the_page_of_a_sweep(visit, on_line, tmp_path):
    clients = on_line({"a": 0, "b": 2, "c": 10, "d": 11})
    page = visit(siting.sweep(clients=clients, k="1..3", max_size=3).plot(tmp_path / "sweep.html"))

    bound, radius = traces(page, "value")
    assert (radius["x"], radius["y"], bound["y"]) == ([1, 2, 3], [None, 2, 1], [None, 2, 1])
    assert "2 sites A plan becomes possible" in " ".join(page.inner_text("#steps").split())
    assert "Longest trip falls by 1 (50%)" in page.inner_text("#steps")
    assert "Infeasible" in page.inner_text("#scenarios tbody tr")
    page.click("button:has-text('3 sites')")
    assert page.locator("#map .frame g.site").count() == 3
