"""Filling a template, with Plotly and every figure inside the page."""

from pathlib import Path
from typing import Any

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from siting._model.config import Config
from siting._model.errors import counted
from siting._views.report.style import FONT, amount, percent
from siting._views.saving import PathLike, save


def write_page(template: str, path: PathLike, **values: Any) -> Path:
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
    page = environment.get_template(template).render(values, font=FONT, plotly_js=get_plotlyjs())
    return save(page.encode(errors="replace"), path)


def shown_keys(config: Config) -> dict[str, str]:
    """The keys for a page that is passed around, so without the address of a machine."""
    return {
        key: ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in config.replace(scheduler=None, name=None).to_dict().items()
    }


def _figure_json(figure: go.Figure) -> str:
    # Without a "<", no name can end the script element that holds the JSON.
    return figure.to_json().replace("<", "\\u003c")
