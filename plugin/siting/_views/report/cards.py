"""What a page is made of: cards that each hold a chart or a table. `templates/cards.html` has them.

Words and numbers are always HTML, which a browser wraps and never cuts. Only the marks are drawn,
at percentages of their room, so a chart fits any window or paper without a script.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import count, pairwise
from typing import NamedTuple, Self

from siting._model.numbers import readable
from siting._views.report.style import round_up

MOST_ROWS = 30  # of a chart with a row per site or group
MOST_TABLE_ROWS = 2_000
_LETTERS_ACROSS = 32  # that fit along an axis on a phone
_MOST_STEPS = 6  # between an axis' ticks
_MULTIPLES = ((1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k"))


def _short(number: float, largest: float) -> str:
    """For an axis, whose numbers are round and should look alike: 2,500, or 250k, or 1.2M."""
    size, letters = 1.0, ""
    if number and 1e4 <= largest < 1e15:
        size, letters = next(one for one in _MULTIPLES if one[0] <= largest)
    return f"{number / size:,.10g}{letters}".replace("-", "\u2212")


class Axis(NamedTuple):
    low: float = 0
    high: float = 1
    ticks: Sequence[tuple[float, str]] = ()
    title: str = ""

    @classmethod
    def over(
        cls,
        low: float,
        high: float,
        title: str = "",
        *,
        show: Callable[[float], str] | None = None,
        whole: bool = False,
        wanted: Sequence[float] = (),
    ) -> Self:
        """With as many ticks as a phone has room for: those `wanted`, or else round ones."""
        high = high if high > low else low + 1
        show = show or partial(_short, largest=max(-low, high))
        for values in _choices_of_ticks(low, high, whole, wanted):
            ticks = [(value, show(value)) for value in values]
            if all(
                _LETTERS_ACROSS * (b - a) / (high - low) >= (len(left) + len(right)) / 2 + 1
                for (a, left), (b, right) in pairwise(ticks)
            ):
                break
        return cls(low, high, ticks, title)

    def at(self, value: float) -> float:
        """As a percentage of its length."""
        return round(100 * min(max((value - self.low) / (self.high - self.low), 0), 1), 2)


def _choices_of_ticks(
    low: float, high: float, whole: bool, wanted: Sequence[float]
) -> Iterator[Sequence[float]]:
    """Ever fewer."""
    if wanted:
        yield wanted
    for doubling in count():
        step = round_up(2**doubling * (high - low) / _MOST_STEPS)
        if not (whole and step % 1):
            steps = range(math.ceil(low / step), math.floor(high / step) + 1)
            yield [step * number for number in steps]


class Mark(NamedTuple):
    """A `box` between two corners, a `line` through points, or a symbol such as a `dot` at one."""

    shape: str
    x: Sequence[float]
    y: Sequence[float]
    colour: str = "currentColor"
    look: str = ""  # its classes in cards.css
    tip: str = ""

    def placed(self, across: Axis, up: Axis) -> tuple[list[float], list[float]]:
        """As percentages from the left, and from the top."""
        return [*map(across.at, self.x)], [round(100 - up.at(y), 2) for y in self.y]


class Key(NamedTuple):
    """An entry of a legend."""

    label: str
    shape: str
    colour: str = "currentColor"
    look: str = ""


class Plot(NamedTuple):
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    legend: Sequence[Key] = ()


class Row(NamedTuple):
    name: str
    figure: str
    marks: Sequence[Mark]
    alert: str = ""


class Rows(NamedTuple):
    """A chart with a named row for each site or group."""

    x: Axis
    rows: Sequence[Row]
    legend: Sequence[Key] = ()
    y: Axis = Axis()  # of each row


class Cell(NamedTuple):
    text: str
    detail: str = ""  # in small letters, under the text
    colour: str = ""  # of a swatch before it
    bar: float | None = None  # the length of a bar over it, from 0 to 1
    span: int = 1


class Column(NamedTuple):
    heading: str
    kind: str = "number"  # or a "name", which may wrap, or a "badge"


class Table(NamedTuple):
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    most_printed: int = MOST_TABLE_ROWS

    @classmethod
    def of(
        cls,
        columns: Sequence[Column],
        rows: Iterable[Iterable[Cell | str]],
        most_printed: int = MOST_TABLE_ROWS,
    ) -> Self:
        cells = [[one if isinstance(one, Cell) else Cell(one) for one in row] for row in rows]
        return cls(columns, cells, most_printed)

    @property
    def least_width(self) -> int:
        """In em. With less room, each row is laid out as a block of its own."""
        width = 0.0
        for at, column in enumerate(self.columns):
            cells = [row[at] for row in self.rows if len(row) > at and row[at].span == 1]
            texts = [*column.heading.split(), *(text for cell in cells for text in cell[:2])]
            letters = max(map(len, texts), default=0)
            width += 0.62 * (min(letters, 16) if column.kind == "name" else letters) + 1.2
        return math.ceil(width)


class Card(NamedTuple):
    """Without a body, its note says why there is none."""

    name: str
    title: str
    note: str = ""
    body: Plot | Rows | Table | None = None
    wide: bool = False


def cut_note(n_rows: int, command: str) -> str:
    """For a table that may have more rows than a page takes."""
    if n_rows <= MOST_TABLE_ROWS:
        return ""
    return f"These are the first {readable(MOST_TABLE_ROWS)}. \u201c{command}\u201d gives them all."


def without_gaps(cards: Iterable[Card]) -> list[Card]:
    """Cards stand in pairs, and one that would stand alone takes the whole width."""
    placed: list[Card] = []
    is_alone = False
    for card in cards:
        if is_alone and card.wide:
            placed[-1] = placed[-1]._replace(wide=True)
        placed.append(card)
        is_alone = not (is_alone or card.wide)
    return [*placed[:-1], placed[-1]._replace(wide=True)] if is_alone else placed
