"""Latitudes and longitudes as people write them: 39.5N, 39°30'N, or both in one cell."""

import re

import numpy as np

from siting._reading.column import Column

_DEGREE, _MINUTE, _SECOND = "°\u00ba\u02dad:", "'\u2032\u2019\u00b4m:", '"\u2033\u201d'
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+\-\u2212]?) ?{_PART} ?[{_DEGREE}]?"
    rf"(?:(?<!\d) ?{_PART} ?[{_MINUTE}]?(?:(?<!\d) ?{_PART} ?(?:[{_SECOND}]|'')?)?)? ?([NSEW]?)"
)
_LETTERED_SECONDS = re.compile(rf"(m ?{_PART})s")  # The s in 39d30m15s is not the south.
# Between two angles: a semicolon, a comma that is no decimal mark, or a space.
_BREAKS = (r"\s*;\s*", r",\s+", r"(?<=[NSEW])\s*,?\s*(?=\d)", r"\s+(?=[NSEW]\s*\d)", ",", r"\s+")
_INHABITED = (-60, 82)  # latitudes


def degrees(column: Column, hemispheres: str) -> np.ndarray:
    """Decimal degrees, or NaN. `hemispheres` is NS or EW, and the other two letters are faults."""
    values = column.numbers(small=True)
    for row in np.flatnonzero(np.isnan(values) & ~column.empty()).tolist():
        angle, letter = _angle(column.text[row].as_py())
        if letter in hemispheres:
            values[row] = angle
    return values


def pairs_of_degrees(column: Column) -> np.ndarray:
    """A longitude and a latitude for each cell that holds both, and NaN for any other.

    The latitude comes first, as in map services, unless letters, the name or the range say not.
    """
    cells = [_pair(text or "") for text in column.text.to_pylist()]
    angles = np.array([[first, second] for (first, _), (second, _) in cells])
    name = column.name.lower()
    firsts = angles[~np.isnan(angles[:, 0]), 0]
    is_polar = ((firsts < _INHABITED[0]) | (firsts > _INHABITED[1])).all()
    is_turned = bool(re.search("(lon|lng).*lat", name)) or (np.abs(firsts) > 90).any()
    is_turned |= is_polar and not re.search("lat.*(lon|lng)", name)
    turned = [first in "EW" if first else is_turned for (_, first), _ in cells]
    return np.where(np.array(turned)[:, None], angles, angles[:, ::-1])


def _angle(text: str) -> tuple[float, str]:
    """The angle, and the letter of its hemisphere if it has one."""
    text = _LETTERED_SECONDS.sub(r'\1"', text) if "m" in text else text
    found = _ANGLE.fullmatch(re.sub("[nsew]", lambda one: one[0].upper(), text.strip()))
    if not found or (found[1] and found[5]):
        return np.nan, ""
    whole, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in found.groups()[1:4]
    )
    if max(minutes, seconds) >= 60 or (found[3] and whole % 1):
        return np.nan, ""
    mark = found[1] or found[5]
    sign = -1 if mark in ("S", "W", "-", "\u2212") else 1
    return sign * (whole + minutes / 60 + seconds / 3600), mark if mark.isalpha() else ""


def _pair(text: str) -> tuple[tuple[float, str], tuple[float, str]]:
    text = text.strip("() ")
    for pattern in _BREAKS:
        halves = re.split(pattern, text)
        # Two whole numbers, as in "12, 4", are more likely anything else.
        if len(halves) == 2 and not all(half.lstrip("-").isdecimal() for half in halves):
            first, second = map(_angle, halves)
            if not np.isnan([first[0], second[0]]).any():
                return first, second
    return (np.nan, ""), (np.nan, "")
