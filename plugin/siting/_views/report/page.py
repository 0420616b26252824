"""Filling a template, with the scripts and all the data inside the page."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from siting._model.config import Config
from siting._model.errors import counted
from siting._model.plan import percent
from siting._views.report.map import Maps
from siting._views.report.style import FONT, amount
from siting._views.saving import PathLike, save

MOST_TABLE_ROWS = 2_000


def write_page(template: str, path: PathLike, **values: Any) -> Path:
    page = _render(template, plotly_js=get_plotlyjs(), rows=MOST_TABLE_ROWS, **values)
    return save(page.encode(errors="replace"), path)


def notebook_view(
    headline: str, sentences: Sequence[str], rows: Sequence[Sequence[str]], maps: Maps
) -> str:
    """Words, a table and the map, without the weight of Plotly.

    The map has a frame of its own, so that its script and its styles stay out of the notebook.
    """
    frame = _render("map_alone.html", maps=maps, charts=[]) if maps.scene else None
    return _render("notebook.html", headline=headline, sentences=sentences, rows=rows, frame=frame)


def shown_keys(config: Config) -> dict[str, str]:
    """The keys for a page that is passed around, so without the address of a machine."""
    return {
        key: ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in config.replace(scheduler=None, name=None).to_dict().items()
    }


def _render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values, font=FONT)


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("siting._views.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        counted=counted, figure_json=_figure_json, percent=percent, amount=amount
    )
    return environment


def _figure_json(figure: go.Figure) -> str:
    # Without a "<", no name can end the script element that holds the JSON.
    return figure.to_json().replace("<", "\\u003c")
