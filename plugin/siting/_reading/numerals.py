"""Numbers as people write them: 1234.5, 1.234,5, 1 234,5 and $1,234.5."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siting._model.errors import InputError

_SHAPE = r"^[+-]?(([1-9]\d{{0,2}}({group}\d{{3}})+|\d+)({mark}\d*)?|{mark}\d+)([eE][+-]?\d+)?$"
_WITH_POINT = _SHAPE.format(mark=r"\.", group="[, ]")
_WITH_COMMA = _SHAPE.format(mark=",", group="[. ]")
_SPACERS = "[\u00a0\u202f\u2009'\u2019]"  # other ways to set thousands apart
_SIGNS = "$€£¥"
_CURRENCY = rf"^\s*(-?)[{_SIGNS}] ?| ?[{_SIGNS}]\s*$"
_FULL_WIDTH = [(chr(ord(plain) + 0xFEE0), plain) for plain in "+,-.0123456789"]
_UNUSUAL = r"[$'[:^ascii:]]"


@dataclass(frozen=True)
class Notation:
    """What one file is known to use as its decimal mark."""

    source: str  # for messages
    mark: str | None = None  # "point" or "comma", as the user said or the other cells show
    semicolons: bool = False  # such files come from places that write decimal commas

    @property
    def title(self) -> str:
        """The source without its folders, for a summary or a note that may be passed on."""
        return re.sub(r"^[^#]*[/\\]", "", self.source)

    def parse(self, cells: pa.Array, *, small: bool = False) -> np.ndarray:
        """Floats, with NaN where a cell is empty or no number. `small` rules out thousands."""
        if self.mark == "point" or (self.mark is None and not self.semicolons):
            try:
                return _floats(cells)
            except pa.ArrowInvalid:
                pass
        cells = _tidied(cells)
        point, comma = _readings(cells)
        doubtful = point & comma & _matches(cells, "[.,]")
        if doubtful.any():
            commas = _matches(cells, ",")
            for has_comma in (False, True):
                these = doubtful & (commas == has_comma)
                if these.any():
                    example = cells[int(these.argmax())].as_py()
                    mark = self._settle(example, _evidence(point, comma), small)
                    point[these] = mark == "point"
        as_point = _without(cells, ", ")
        as_comma = pc.replace_substring(_without(cells, ". "), ",", ".")
        return _floats(pc.if_else(point, as_point, pc.if_else(comma, as_comma, None)))

    def _settle(self, example: str, evidence: str | None, small: bool) -> str:
        """The decimal mark for a value like 1,234, which reads both ways."""
        own = "comma" if "," in example else "point"
        if small:
            return own
        if evidence or self.mark:
            return str(evidence or self.mark)
        if self.semicolons == (own == "comma"):
            return own
        raise InputError(
            f"{self.source}: {example!r} may be {example.replace(',', '.')} or "
            f"{example.replace(',', '').replace('.', '')}. Say which is the decimal mark, with "
            "--decimal point or --decimal comma."
        )


def decimal_mark(cells: pa.Array) -> str | None:
    """The decimal mark that these cells prove, if they prove just one."""
    return _evidence(*_readings(_tidied(cells)))


def mixed_currencies(cells: pa.Array) -> list[str]:
    """The signs, if there are several. Then one is not ASCII, which the bytes show quickly."""
    content = bytes(cells.buffers()[-1] or b"")
    signs = "" if content.isascii() else _SIGNS
    found = [sign for sign in signs if pc.any(pc.match_substring(cells, sign)).as_py()]
    return found if len(found) > 1 else []


def _evidence(point: np.ndarray, comma: np.ndarray) -> str | None:
    only_point, only_comma = (point & ~comma).any(), (comma & ~point).any()
    return None if only_point == only_comma else "point" if only_point else "comma"


def _readings(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Which cells are numbers with a decimal point, and which with a decimal comma."""
    infinite = _matches(cells, r"(?i)^[+-]?inf(inity)?$")
    return _matches(cells, _WITH_POINT) | infinite, _matches(cells, _WITH_COMMA) | infinite


def _tidied(cells: pa.Array) -> pa.Array:
    if _matches(cells, _UNUSUAL).any():
        for wide, plain in _FULL_WIDTH if _matches(cells, "[\uff0b-\uff19]").any() else ():
            cells = pc.replace_substring(cells, wide, plain)
        cells = pc.replace_substring_regex(
            pc.replace_substring(cells, "\u2212", "-"), _SPACERS, " "
        )
        cells = pc.replace_substring_regex(cells, _CURRENCY, r"\1")
    return pc.utf8_trim_whitespace(cells)


def _without(cells: pa.Array, characters: str) -> pa.Array:
    for character in characters:
        cells = pc.replace_substring(cells, character, "")
    return cells


def _matches(cells: pa.Array, pattern: str) -> np.ndarray:
    return np.array(pc.match_substring_regex(cells, pattern).fill_null(False), dtype=bool)


def _floats(cells: pa.Array) -> np.ndarray:
    return np.array(pc.cast(cells, pa.float64()).fill_null(np.nan), dtype=float)
