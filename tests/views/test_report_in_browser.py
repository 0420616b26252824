"""The pages as a reader sees them, in Chromium with the network off."""

import numpy as np
import pandas as pd
import pytest
import shapely

import siting
from tests.views.pages import rows, text_of, tips

BLACK_TILE = """<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">
<rect width="256" height="256"/></svg>"""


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


def centre_of(mark):
    box = mark.bounding_box()
    return box["x"] + box["width"] / 2


def unfaded(page, places):
    return [name for name, x in places.items() if paint_at(page, x, -0.1)[3] > 150]


def scale_of(page):
    """The scale bar's label, and its width in pixels."""
    return page.inner_text("#map .scale"), page.locator("#map .scale").bounding_box()["width"]


def test_the_page_shows_the_plan(visit, two_towns, tmp_path):
    path = siting.report(two_towns, tmp_path / "plan.html")
    page, text = visit(path), text_of(path)

    assert page.inner_text("h1") == "With 2 sites, the longest trip is 3 for 71.4% of need"
    assert sorted(page.locator("#map .frame text").all_text_contents()) == ["East", "West"]
    assert "Longest trip of those served, 3" in page.inner_text("#map .legend")
    assert hover_over(page, 90, 0) == ["hermit", "6 need", "not served, 70 from East"]
    assert hover_over(page, 50, 0) == ["Moor", "not opened"]
    assert hover_over(page, 70, 0) == []

    assert rows(text, "load") == {"West": "6 of 8", "East": "9 of 12"}
    assert sum(int(tip.split()[-1]) for tip in tips(text, "distances")) == 15
    assert rows(text, "shares")["team=a"] == "50% to 66.7%"
    assert rows(text, "counts")["team=a"] == "1 to 2"
    band = page.locator("#shares rect.band").first.bounding_box()
    dot = page.locator("#shares .row .dot").first
    assert (centre_of(dot) - band["x"]) / band["width"] == pytest.approx(0.5 / 0.75, abs=0.01)
    dot.scroll_into_view_if_needed()
    page.evaluate("new Promise(requestAnimationFrame)")  # Scrolling hides a tip, at the next frame.
    dot.hover()
    assert page.inner_text("body > .tip").split("\n")[1:] == ["team=a: 50%", "allowed: 0% to 75%"]

    for _ in range(2):
        label, width = scale_of(page)
        length = float(label.removesuffix(" units"))
        assert width == pytest.approx(pixel_of(page, length, 0)[0] - pixel_of(page, 0, 0)[0], abs=1)
        page.click("[aria-label='Zoom in']")
    assert length == 5


def test_an_overloaded_site_shows_its_limit(visit, on_line, tmp_path):
    clients = on_line({"a": 0, "b": 9}, need=[40_000, 29_982])
    today = pd.DataFrame({"client": ["a", "b"], "facility": ["a", "b"]})
    plan = siting.score(clients, assignments=today, demand_property="need", capacity=30_000)
    path = siting.report(plan, tmp_path / "plan.html")
    assert rows(text_of(path), "load") == {
        "a": "40,000 of 30,000 10,000 over",
        "b": "29,982 of 30,000",
    }
    row = visit(path).locator("#load .row").first
    bar = row.locator("rect").last.bounding_box()
    limit = centre_of(row.locator("svg > :last-child .limit"))  # Being last, it is on top.
    assert (limit - bar["x"]) / bar["width"] == pytest.approx(0.75, abs=0.01)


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
    assert page.inner_text("#outliers td") == "<s>far</s>"
    assert page.text_content("#map .frame text") == site
    assert page.text_content("#size .name") == site
    assert page.text_content("#shares .name") == f"kind={group}"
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
    assert page.text_content("#trips-by-site .name") == "007"
    assert page.text_content("#trips-by-site .figure") == "up to 4"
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


def test_a_site_has_all_its_clients_under_redundancy(visit, on_line, tmp_path):
    places = {"a": 0, "b": 40, "c": 100}
    sites = pd.DataFrame({"id": list("ABC"), "x": [10, 50, 90], "y": 10})
    plan = siting.solve(on_line(places), sites, k=3, redundancy=2, objective="total")
    page = visit(siting.report(plan, tmp_path / "plan.html"))

    for x, theirs in (10, ["a", "b"]), (50, ["a", "b", "c"]), (90, ["c"]):
        page.mouse.click(*pixel_of(page, x, 10))
        assert unfaded(page, places) == theirs
    assert hover_over(page, 40, 0) == ["b", "14.14 to B", "31.62 to A"]


def test_a_site_has_the_clients_of_all_its_clusters(visit, on_line, tmp_path):
    places, hub = {"a": 0, "b": 100}, pd.DataFrame({"id": ["Hub"], "x": 50, "y": 10})
    plan = siting.solve(on_line(places), hub, k=2, max_size=1, colocate=True)
    page = visit(siting.report(plan, tmp_path / "plan.html"))
    page.mouse.click(*pixel_of(page, 50, 10))
    assert unfaded(page, places) == ["a", "b"]
    assert page.inner_text("#map .status").count("1 client") == 2


def test_the_map_by_keyboard(visit, on_line, tmp_path):
    places = {"a": 0, "b": 100}
    sites = pd.DataFrame({"id": list("AB"), "x": [10, 90], "y": 10})
    page = visit(siting.report(siting.solve(on_line(places), sites, k=2), tmp_path / "plan.html"))

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        return np.array([pixel_of(page, x, 0) for x in places.values()])

    start = press("Tab", "Tab", "Tab", "B", "Tab")  # past the layers, to the sites, to the map
    assert unfaded(page, places) == ["b"]
    assert page.inner_text("#map .status").startswith("B: 1 client")
    assert press("ArrowRight", "ArrowUp") - start == pytest.approx(np.array([[-60, 60]] * 2))
    assert np.ptp(press("+", "+", "-")[:, 0]) == pytest.approx(2 * np.ptp(start[:, 0]))
    assert press("0", "Escape") == pytest.approx(start)
    assert unfaded(page, places) == ["a", "b"]


def test_two_fingers_zoom_the_map_and_not_the_page(visit, two_towns, tmp_path):
    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    page = visit(siting.report(two_towns, tmp_path / "plan.html"), **phone)
    screen, (x, y) = page.context.new_cdp_session(page), pixel_of(page, 40, 0)
    reach = pixel_of(page, 50, 0)[0] - x

    for kind, apart in ("Start", 30), ("Move", 50), ("Move", 70), ("Move", 90), ("End", None):
        fingers = [{"x": x, "y": y + way * apart} for way in (-1, 1) if apart]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    assert pixel_of(page, 40, 0) == pytest.approx([x, y], abs=1)
    assert pixel_of(page, 50, 0)[0] - x == pytest.approx(3 * reach, rel=0.02)
    assert page.evaluate("visualViewport.scale") == 1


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
    assert path.stat().st_size < 2e6
    assert hover_over(page, -10, -10) == ["49999", "50 to A"]
    assert sum(paint_at(page, x, 20)[3] > 0 for x in range(5, 25)) > 2
    assert paint_at(page, -5, 20)[3] == 0


OPENSTREETMAP, OURS, HOST = (
    "https://tile.openstreetmap.org/",
    "https://tiles.test/",
    "https://pages.test/",
)
OUR_TILES = {"tiles": OURS + "{z}/{x}/{y}.png", "tile_credit": "<u>Us</u>"}


@pytest.fixture
def london(tmp_path):
    places = pd.DataFrame({"id": list("ab"), "lat": [51.5, 51.51], "lon": [-0.12, -0.1]})
    return lambda **tiles: siting.report(siting.solve(places, k=1), tmp_path / "a.html", **tiles)


def tile_server(asked, status=200, readers="*"):
    """The browser is offline, and the test itself answers each request."""

    def answer(route):
        asked.append("/".join(route.request.url.removesuffix(".png").split("/")[3:]))
        headers = {"Access-Control-Allow-Origin": readers, "Content-Type": "image/svg+xml"}
        route.fulfill(status=status, body=BLACK_TILE, headers=headers)

    return answer


def has_tiles(page):
    page.locator("#map .frame").scroll_into_view_if_needed()
    corner = page.locator("#map .frame").bounding_box() | {"width": 20, "height": 20}
    bare = page.screenshot(clip=corner, style="canvas:not(.ground) { opacity: 0 }")
    return page.screenshot(clip=corner) != bare


def test_a_file_does_not_ask_openstreetmap_and_says_what_works(visit, london):
    page = visit(london(tiles=True))
    assert "refuses a page that is opened from a file" in page.inner_text(".trouble")
    assert "python -m http.server" in page.inner_text(".trouble")


def test_the_picture_of_a_refusal_is_not_painted(visit, london):
    page = visit(london(**OUR_TILES), {OURS: tile_server([], status=403)})
    assert not has_tiles(page)
    assert "https://tiles.test answered with the status 403" in page.inner_text(".trouble")


def test_tiles_also_come_from_a_server_that_lets_no_script_read_them(visit, london):
    page = visit(london(**OUR_TILES), {OURS: tile_server([], readers="https://other.test")})
    assert has_tiles(page) and page.is_hidden(".trouble")


@pytest.mark.parametrize(
    ("options", "address", "credit"),
    [
        ({"tiles": True}, OPENSTREETMAP, "© OpenStreetMap contributors"),
        (OUR_TILES, OURS, "<u>Us</u>"),
    ],
)
def test_tiles_come_on_request_with_their_credit(visit, london, options, address, credit):
    path, asked = london(**options), []
    routes = {address: tile_server(asked), HOST: lambda route: route.fulfill(path=path)}
    page = visit(HOST if address == OPENSTREETMAP else path, routes)

    assert "16/32746/21792" in asked  # It holds 51.5, -0.12.
    assert len(asked) == len(set(asked)) < 40
    assert page.inner_text(".credit") == credit
    assert has_tiles(page) and page.is_hidden(".trouble")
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
    places = {"stays": 0, "loses": 40, "gains": 95}
    for x, theirs in (50, ["loses", "gains"]), (5, ["stays", "loses"]), (85, ["gains"]):
        page.mouse.click(*pixel_of(page, x, 0))
        assert unfaded(page, places) == theirs
    scale = page.inner_text("#after .scale")
    page.click("#before [aria-label='Zoom in']")
    assert page.inner_text("#after .scale") == page.inner_text("#before .scale") != scale


def test_the_page_of_a_sweep(visit, on_line, tmp_path):
    clients = on_line({"a": 0, "b": 2, "c": 10, "d": 11})
    page = visit(siting.sweep(clients=clients, k="1..3", max_size=3).plot(tmp_path / "sweep.html"))

    marks = page.locator("#value .plot [data-tip]").all()
    assert [mark.get_attribute("data-tip") for mark in marks] == [
        "2 sites\nthis plan: 2\nproved bound: 2",
        "3 sites\nthis plan: 1\nproved bound: 1",
        "no plan",
    ]
    ticks = [centre_of(page.locator(f"#value .ticks :text-is('{k}')")) for k in (2, 3, 1)]
    assert [*map(centre_of, marks)] == pytest.approx(ticks, abs=1)
    assert "2 sites A plan becomes possible" in " ".join(page.inner_text("#steps").split())
    assert "Longest trip falls by 1 (50%)" in page.inner_text("#steps")
    assert "Infeasible" in page.inner_text("#scenarios tbody tr")
    page.click("button:has-text('3 sites')")
    assert page.locator("#map .frame g.site").count() == 3
