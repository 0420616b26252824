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
# From light to dark, so that the order also shows in grey.
RAMP = ("#f5d55f", "#b0d066", "#5dbb87", "#2a9aa6", "#2f6fb3", "#40429a", "#351a5c")
GAIN, LOSS = "#2563c9", "#ee8a2b"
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

    @property
    def in_charts(self) -> "Unit":
        """The unit is the user's text too."""
        return self._replace(suffix=plain(self.suffix))

    def format(self, length: float) -> str:
        return amount(length / self.size) + self.suffix if math.isfinite(length) else "-"


def plain(name: object, width: int = 80) -> str:
    """A user's name for Plotly, which would read tags and entities in it."""
    text = str(name)
    return html.escape(text if len(text) <= width else f"{text[: width - 1]}…", quote=False)


def amount(number: float) -> str:
    return re.sub(r"^\d{4,}", lambda whole: f"{int(whole[0]):,}", readable(rounded(number)))


def rounded(number: float) -> float:
    """To the digits that a reader cares for: 0.0123, 12.35 and 1235."""
    if 1_000 <= number < 1e15:
        return round(number)
    return round(number, 2) if number >= 1 else float(f"{number:.3g}")


def round_up(number: float) -> float:
    """The next of 1, 2, 2.5, 5, 10, 20 and so on: a width for classes."""
    return min((one for one in _round_numbers(number, (1, 2, 2.5, 5)) if one >= number), default=0)


def round_down(number: float) -> float:
    """A number as people quote a distance, such as 15, 30 or 40."""
    steps = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    return max((one for one in _round_numbers(number, steps) if one <= number), default=0)


def _round_numbers(near: float, steps: tuple[float, ...]) -> list[float]:
    if not 0 < near < math.inf:
        return []
    power = math.floor(math.log10(near))
    return [float(f"{step}e{power + shift}") for shift in (-1, 0, 1) for step in steps]


def excess(fraction: float) -> str:
    """A gap or a saving, which may be tiny, or more than the whole."""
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
