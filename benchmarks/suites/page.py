"""The report of a large plan: its size, and how soon a browser has drawn it."""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import siting
from benchmarks.chromium import find_chromium
from benchmarks.harness import Bench

VISITS = 3


def page(bench: Bench) -> None:
    target = "With all 264,346 nodes of New York's roads, a page is under 15 MB and drawn in 5 s."
    columns = ["Page", "MB", "Seconds to write", f"Seconds to draw, slowest of {VISITS}"]
    table = bench.table("The page", target, columns)
    roads = {
        "network": bench.data / "roads" / "USA-road-d.NY.gr.gz",
        "junctions": bench.data / "roads" / "USA-road-d.NY.co.gz",
    }
    before, after = (siting.solve(k=k, **roads, **bench.options(5)) for k in (15, 20))
    writers = {
        "Plan": lambda path: siting.report(after, path),
        "Comparison": lambda path: siting.compare(before, after).report(path),
    }
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright))
        for name in filter(bench.wants, writers):
            began = time.perf_counter()
            path = writers[name](Path(folder, "page.html"))
            written, size = time.perf_counter() - began, path.stat().st_size / 1e6
            drawn = max(_seconds_to_draw(browser, path) for _ in range(VISITS))
            table.row(name, size, written, drawn, met=size < 15 and drawn < 5)


def _seconds_to_draw(browser: Browser, path: Path) -> float:
    """In a new profile, until the frame after the last map and chart has been painted."""
    with browser.new_context(offline=True, viewport={"width": 1400, "height": 1000}) as context:
        tab = context.new_page()
        began = time.perf_counter()
        tab.goto(path.as_uri())
        tab.evaluate(
            "drawn.then(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))))"
        )
        return time.perf_counter() - began
