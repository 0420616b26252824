"""The colours of all charts and maps, and how their numbers are written."""

import math
from typing import NamedTuple

from siting._model.numbers import readable

INK, MUTED, FAINT = "#1b2432", "#5d6b7e", "#aab4c2"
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


class Unit(NamedTuple):
    """How lengths are shown."""

    size: float = 1
    suffix: str = ""

    def heading(self, subject: str) -> str:
        return f"{subject},{self.suffix}" if self.suffix else subject

    def format(self, length: float, *, beside: float | None = None, towards: int = 0) -> str:
        """`beside` and `towards` are as for `readable`."""
        if not math.isfinite(length):
            return "-"
        other = beside and beside / self.size
        return readable(length / self.size, beside=other, towards=towards) + self.suffix

    def difference(self, one: float, other: float) -> str:
        """That of the two as they are shown, so it has no more decimals than they do."""
        shown = [rounded(length / self.size) for length in (one, other)]
        return readable(abs(shown[0] - shown[1])) + self.suffix


def rounded(number: float) -> float:
    """To the digits that `readable` shows, and quickly, for the many numbers of a map."""
    if 100 <= number < 1e15:
        return round(number, 2) if number < 1_000 else round(number)
    return float(f"{number:.4g}")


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
