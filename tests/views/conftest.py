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
    """Open a page offline and wait for its maps. Any error or request fails the test.

    `routes` has the start of each address that may be asked for, and the function that answers.
    Failures of those are no faults. `options` are those of the browser's window.
    """
    contexts, faults = [], []

    def open_page(path: Path | str, routes=None, **options):
        window = {"viewport": {"width": 1200, "height": 1000}} | options
        contexts.append(browser.new_context(offline=True, **window))
        page, address = contexts[-1].new_page(), path if isinstance(path, str) else path.as_uri()
        routes = routes or {}
        for start, answer in routes.items():
            page.route(f"{start}**", answer)

        def on_message(message):
            about_a_route = any(start in message.text + message.location["url"] for start in routes)
            if message.type == "error" and not about_a_route:
                faults.append(message.text)

        allowed = (address, "blob:", *routes)
        page.on("pageerror", faults.append)
        page.on("console", on_message)
        page.on("request", lambda one: one.url.startswith(allowed) or faults.append(one))
        page.goto(address)
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        return page

    yield open_page
    for context in contexts:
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
