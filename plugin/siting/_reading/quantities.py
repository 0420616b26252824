"""Lengths and times that are written with their units: 00:40:00, PT40M, 1 hour 5 mins, 1.2 km."""

import re

import numpy as np
import pyarrow as pa

from siting._model import units
from siting._model.units import METRES, MINUTES, SECONDS, Unit
from siting._reading import names
from siting._reading.column import Column

_NUMBER = r"\d+(?:[.,]\d+)*"
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_ISO = re.compile(r"p(?:(\d+)d)?(?:t(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:[.,]\d+)?)s)?)?")
_TERM = re.compile(rf"({_NUMBER}) ?([a-z]+)\.?,? ?(?:and )?")
_DAY_TO_SECOND = (86_400, 3600, 60, 1)

Terms = list[tuple[str, Unit]]


def read_quantities(column: Column) -> tuple[np.ndarray, Unit]:
    """Seconds or metres, whichever most cells hold, and NaN for the other cells."""
    codes, distinct = column.factorize()
    texts = [" ".join(text.lower().split()) for text in distinct.text.to_pylist()]
    terms = [_terms(text) for text in texts]
    timed = [any(unit.measures == "time" for _, unit in cell) for cell in terms]
    is_named_so = not names.words(column.name).isdisjoint(names.TIME)
    if any(timed) or is_named_so:  # Beside 1h 5m, the m in 40m is no metre.
        terms = [_with_minutes(text, cell) for text, cell in zip(texts, terms, strict=True)]
    kinds = [unit.measures for cell in terms for _, unit in cell[:1]]
    base = SECONDS if 2 * kinds.count("time") >= len(kinds) else METRES

    flat = [(at, number, unit) for at, cell in enumerate(terms) for number, unit in cell]
    numbers = column.notation.parse(pa.array([number for _, number, _ in flat], pa.string()))
    sizes = [unit.size if unit.measures == base.measures else np.nan for *_, unit in flat]
    totals = np.array([0.0 if cell else np.nan for cell in terms] + [np.nan])
    np.add.at(totals, np.array([at for at, *_ in flat], dtype=np.int64), numbers * sizes)
    return totals[codes], base


def has_two_part_clock(column: Column) -> bool:
    """Whether times such as 1:05 are among the first cells: hours and minutes, or not."""
    top = column.take(slice(200)).text.drop_null().to_pylist()
    return any(re.fullmatch(r"\d+:\d\d", text.strip()) for text in top)


def _terms(text: str) -> Terms:
    """The numbers in a cell, each with its unit. There are none if it is no quantity."""
    if (fixed := _CLOCK.fullmatch(text) or _ISO.fullmatch(text)) and any(fixed.groups()):
        parts = zip(fixed.groups(), _DAY_TO_SECOND, strict=True)
        seconds = sum(float(part.replace(",", ".")) * size for part, size in parts if part)
        return [(f"{seconds:.9f}", SECONDS)]  # Nine decimals cannot be taken for thousands.
    text = re.sub(r"(\d ?h ?[0-5]\d)$", r"\1min", text)  # 1h05
    if _TERM.sub("", text):
        return []
    terms = [(number, units.known(word)) for number, word in _TERM.findall(text)]
    known = [(number, unit) for number, unit in terms if unit]
    return known if len(known) == len(terms) else []


def _with_minutes(text: str, terms: Terms) -> Terms:
    is_short = bool(re.search(r"\d ?m\b", text))
    return [(number, MINUTES if is_short and unit is METRES else unit) for number, unit in terms]
