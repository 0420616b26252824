"""Every kind of page stays readable on a phone, on paper and in the dark, whatever its names."""

import base64
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import siting

CHECK = Path(__file__).with_name("layout.js").read_text(encoding="utf-8")
KINDS = ("plan", "scored", "comparison", "sweep")
TITLE = "Gesundheitsversorgung 2030: 東京都の診療所 <b>"
SITES = [
    "Saint Bartholomew's Community Health Centre, North Wing",
    "Saint Bartholomew's Community Health Centre, South Wing",
    "東京都立多摩総合医療センター附属第二診療所",
    "مستشفى الملك فيصل التخصصي ومركز الأبحاث",
    "Kreiskrankenhausverwaltungsgesellschaftsniederlassung",
    "Городская клиническая больница № 1234567",
]
A4 = 703  # pixels between the margins


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    rng = np.random.default_rng(0)
    clients = pd.DataFrame(
        {
            "id": [f"Llanfairpwllgwyngyll output area {at} 第{at}区" for at in range(24)],
            "x": rng.uniform(0, 30_000, 24),
            "y": rng.uniform(0, 30_000, 24),
            "people": rng.integers(1_000_000, 3_000_000, 24),
            "language": ["Ελληνικά", "हिन्दी", "Neither of these, or not stated at the census"] * 8,
        }
    )
    sites = pd.DataFrame({"id": SITES, "x": [4e3, 15e3, 26e3] * 2, "y": [7e3] * 3 + [23e3] * 3})
    keys = {"clients": clients, "facilities": sites, "unit": "m", "title": TITLE}
    keys |= {"demand_property": "people", "objective": "coverage", "max_distance": 9_000}
    rules = {"capacity": 12_345_678, "group_property": "language", "breakdown": "language"}
    today = pd.DataFrame(
        {"client": clients["id"], "facility": [*SITES[:2], SITES[0], SITES[5]] * 6}
    )
    scored = siting.score(assignments=today, min_load=1e7, max_share=0.3, **keys, **rules)
    plan = siting.solve(k=5, max_per_group=3, **keys, **rules)
    sweep = siting.sweep(k="1..4", **keys | {"objective": "total", "max_distance": [15e3, 45e3]})
    comparison, folder = siting.compare(scored, plan), tmp_path_factory.mktemp("pages")
    for name, shown in ("plan", plan), ("comparison", comparison), ("sweep", sweep):
        cell = f"<meta charset=utf-8><body data-drawn>{shown._repr_html_()}"
        (folder / f"notebook-{name}.html").write_text(cell, encoding="utf-8")
    siting.report(plan, folder / "plan.html")
    siting.report(scored, folder / "scored.html")
    comparison.report(folder / "comparison.html")
    sweep.plot(folder / "sweep.html")
    return lambda kind: folder / f"{kind}.html"


def picture_of(page):
    return base64.b64encode(page.screenshot(full_page=True)).decode()


def resize(page, width):
    page.set_viewport_size({"width": width, "height": 900})
    page.evaluate("drawn.then((maps) => Promise.all(maps.map((map) => map.draw())))")


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_clipped_or_overlaps_on_a_screen(visit, pages, kind):
    page = visit(pages(kind))
    assert page.title() == page.inner_text("h1") == TITLE
    for width in 1200, 770, 390:
        resize(page, width)
        assert page.evaluate(CHECK) == [], width


@pytest.mark.parametrize("kind", KINDS)
def test_every_window_prints_the_same_sound_sheets(visit, pages, kind):
    page, prints = visit(pages(kind)), set()
    for width in 720, 1600:
        resize(page, width)
        prints.add(re.sub(rb"/(Creation|Mod)Date \(.*?\)|node\d+", b"", page.pdf(format="A4")))
    assert len(prints) == 1

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4, "height": 900})
    assert page.evaluate(CHECK) == []


@pytest.mark.parametrize("kind", ["plan", "comparison", "sweep"])
def test_a_notebook_shows_the_title_and_fits_a_narrow_cell(visit, pages, kind):
    page = visit(pages(f"notebook-{kind}"), viewport={"width": 560, "height": 900})
    frame = page.frames[1]
    frame.wait_for_selector("body[data-drawn]")
    assert page.inner_text("p") == TITLE
    assert page.evaluate(CHECK) == frame.evaluate(CHECK) == []


def test_a_dark_page_can_be_read_and_its_map_stays_light(visit, pages):
    page = visit(pages("scored"))
    frame, browser = page.locator("#map .frame").bounding_box(), page.context.new_cdp_session(page)
    corner = {"x": frame["x"] + 10, "y": frame["y"] + 10, "width": 9, "height": 9}
    light = page.screenshot(clip=corner, full_page=True)
    for scheme, colours, by_force in [
        ("dark", "active", False),
        ("light", "none", True),
        ("dark", "none", True),
    ]:
        browser.send("Emulation.setAutoDarkModeOverride", {"enabled": by_force})
        page.emulate_media(color_scheme=scheme, forced_colors=colours)
        assert page.screenshot(clip=corner, full_page=True) == light
        assert page.evaluate(CHECK, picture_of(page)) == []


def test_the_check_finds_each_kind_of_fault(visit, pages):
    page = visit(pages("scored"))
    page.add_style_tag(
        content=""".tile b { width: 3em } .row .figure { margin-right: -60px }
        .ticks span { left: 0 !important } #summary { color: #eee }"""
    )
    faults = "\n".join(page.evaluate(CHECK, picture_of(page)))
    assert all(words in faults for words in ("is split", "is clipped", "overlaps", "too faint"))
