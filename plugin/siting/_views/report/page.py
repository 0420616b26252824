"""Filling a template, with the scripts and all the data inside the page."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from siting._model.errors import counted
from siting._model.numbers import readable
from siting._views.report.cards import Card, without_gaps
from siting._views.report.map import Maps
from siting._views.saving import PathLike, save


def write_page(
    template: str, path: PathLike, title: str | None, cards: Sequence[Card], **values: Any
) -> Path:
    page = _render(template, title=title, cards=without_gaps(cards), **values)
    return save(page.encode(errors="replace"), path)


def notebook_view(
    title: str | None,
    headline: str,
    sentences: Sequence[str],
    rows: Sequence[Sequence[str]],
    maps: Maps,
) -> str:
    """Words, a table and the map.

    The map has a frame of its own, so that its script and its styles stay out of the notebook.
    """
    frame = _render("map_alone.html", title=None, maps=maps) if maps.scene else None
    headings = [one for one in (title, headline) if one]
    return _render("notebook.html", headings=headings, sentences=sentences, rows=rows, frame=frame)


def _render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("siting._views.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=counted, readable=readable)
    return environment
