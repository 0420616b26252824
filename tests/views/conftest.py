import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import siting
from benchmarks.chromium import find_chromium


@pytest.fixture
def two_towns(on_line):
    """Sites at 1 and 20 serve the two towns with radius 3; the hermit is left out."""
    clients = on_line(
        {"ann": 0, "bob": 1, "cat": 2, "dan": 17, "eve": 21, "hermit": 90},
        need=[1, 2, 3, 4, 5, 6],
        team=list("aababb"),
    )
    sites = on_line({"West": 1, "East": 20, "Moor": 50}, beds=[8, 12, 99])
    keys = {"demand_property": "need", "capacity": "beds", "group_property": "team"}
    return siting.solve(clients, sites, k=2, outliers=1, max_share=0.75, min_per_group=1, **keys)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        if path is None:
            missing = "no Chromium was found. Install it, or name it in SITING_BROWSER."
            if os.environ.get("SITING_REQUIRE_BROWSER") == "1":
                pytest.fail(f"The browser tests are required, but {missing}")
            pytest.skip(f"The browser tests were left out: {missing}")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser):
    """Open a page offline and wait for its charts. Any error or request fails the test.

    `tiles` is the start of the addresses that may be asked for, and the function that answers.
    """
    context = browser.new_context(offline=True, viewport={"width": 1200, "height": 1000})
    faults = []

    def open_page(path: Path, tiles=None):
        page = context.new_page()
        allowed = (path.as_uri(), *(tiles or ())[:1])
        if tiles:
            page.route(f"{tiles[0]}**", tiles[1])
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda one: one.url.startswith(allowed) or faults.append(one))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        return page

    yield open_page
    context.close()
    assert faults == []


@pytest.fixture
def valley(on_line):
    """A town, a village and a farm, with a site near each, as the arguments of `solve`."""
    return {
        "clients": on_line({"town": 0, "village": 30, "farm": 100}, population=[900, 90, 10]),
        "facilities": on_line({"T": 2, "V": 35, "F": 95}, rent=[700, 300, 800]),
        "importance": "population",
        "unit": "min",
    }
