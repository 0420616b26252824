"""The look that all charts share."""

import html
import math
import re
from typing import Any, NamedTuple

import plotly.graph_objects as go

from siting._model.plan import readable

FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, sans-serif'
INK, MUTED, FAINT, GRID = "#1b2432", "#5d6b7e", "#aab4c2", "#e9edf2"
ACCENT, ALERT = "#3b74d9", "#d92d20"
# No red and no grey: those mark the longest trip and what is left out.
PALETTE = (
    "#3b74d9",
    "#f08c2e",
    "#2fa36b",
    "#9a62d0",
    "#1fb0c4",
    "#e36fa8",
    "#c9a812",
    "#9c6b4e",
    "#84b83a",
    "#3d4a9e",
)
MOST_ROWS = 30  # of a chart with a row per site or group


class Chart(NamedTuple):
    """A card on the page. Without a figure, its note says why there is none."""

    name: str
    title: str
    note: str
    figure: go.Figure | None = None


class Unit(NamedTuple):
    """How lengths are shown."""

    size: float = 1
    suffix: str = ""

    @classmethod
    def for_metres(cls, longest: float) -> "Unit":
        return cls(1000, " km") if longest >= 1000 else cls(1, " m")

    @property
    def in_charts(self) -> "Unit":
        """The unit is the user's text too."""
        return self._replace(suffix=plain(self.suffix))

    def format(self, length: float) -> str:
        return readable(length / self.size) + self.suffix if math.isfinite(length) else "-"


def plain(name: object, width: int = 80) -> str:
    """A user's name for Plotly, which would read tags and entities in it."""
    text = str(name)
    return html.escape(text if len(text) <= width else f"{text[: width - 1]}…", quote=False)


def amount(number: float) -> str:
    return re.sub(r"^\d{4,}", lambda whole: f"{int(whole[0]):,}", readable(number))


def percent(fraction: float) -> str:
    if math.isinf(fraction):
        return "unknown size"
    return f"{fraction:,.0%}" if fraction >= 1 else f"{100 * fraction:.3g}%"


def new_figure(height: int, **layout: Any) -> go.Figure:
    axis: dict[str, Any] = {
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    }
    axis["ticklabelstandoff"] = 4
    figure = go.Figure()
    figure.update_layout(
        template="none",
        height=height,
        margin={"l": 8, "r": 12, "t": 8, "b": 8},
        font={"family": FONT, "size": 12, "color": MUTED},
        hovermode="closest",
        hoverlabel={"bgcolor": "white", "bordercolor": FAINT, "font_color": INK, "align": "left"},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        showlegend=False,
        dragmode=False,
        xaxis=axis,
        yaxis=axis,
    )
    return figure.update_layout(**layout)


def row_figure(names: list[str], **layout: Any) -> go.Figure:
    """A figure with a named row at y = 0, 1, ... Positions keep equal or numeric names apart."""
    rows = {
        "tickvals": list(range(len(names))),
        "ticktext": [plain(name, 26) for name in names],
        "range": [len(names) - 0.5, -0.5],
        "tickfont_color": INK,
        "showgrid": False,
    }
    return new_figure(
        max(40 + 28 * len(names), min(250, 40 + 70 * len(names))), yaxis=rows
    ).update_layout(**layout)
