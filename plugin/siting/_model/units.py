"""The units of length and of time that can be converted into each other."""

import re
from dataclasses import dataclass

from siting._model.errors import InputError


@dataclass(frozen=True)
class Unit:
    symbol: str
    name: str
    measures: str  # "length" or "time"
    size: float  # in metres or seconds

    def convert(self, amount: float, into: "Unit") -> float:
        return amount * self.size / into.size


METRES = Unit("m", "metres", "length", 1)
SECONDS = Unit("s", "seconds", "time", 1)
MINUTES = Unit("min", "minutes", "time", 60)

_SPELLINGS = {
    METRES: "metre meter meters",
    Unit("dm", "decimetres", "length", 0.1): "decimetre decimeter decimeters",
    Unit("km", "kilometres", "length", 1000): "kms kilometre kilometer kilometers",
    Unit("ft", "feet", "length", 0.3048): "foot",
    Unit("yd", "yards", "length", 0.9144): "yard",
    Unit("mi", "miles", "length", 1609.344): "mile",
    SECONDS: "sec secs second",
    MINUTES: "mins minute",
    Unit("h", "hours", "time", 3600): "hr hrs hour",
    Unit("d", "days", "time", 86_400): "day",
}
_BY_SPELLING = {
    spelling: unit
    for unit, others in _SPELLINGS.items()
    for spelling in (unit.symbol, unit.name, *others.split())
}


def known(spelling: str | None) -> Unit | None:
    return _BY_SPELLING.get((spelling or "").strip().rstrip(".").lower())


def quantity(text: str) -> tuple[float, Unit] | None:
    """The number and the unit in a key's value, such as `30km` or `1.5 h`."""
    parts = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([A-Za-z]+)\s*", text)
    unit = parts and known(parts[2])
    return (float(parts[1]), unit) if parts and unit else None


def in_unit(key: str, value: float | str | None, unit: str | None) -> float | None:
    """A key's value as a number in this unit. A bare number is in it already."""
    if not isinstance(value, str):
        return value
    wanted, written = known(unit), quantity(value)
    if wanted is None or written is None:
        state = f"{unit!r} is no unit that can be converted" if unit else "the data states no unit"
        raise InputError(
            f"{key} is {value!r}, but {state}. Give unit, such as m or min, or a bare number."
        )
    amount, given = written
    if given.measures != wanted.measures:
        raise InputError(
            f"{key} is {value!r}, which is a {given.measures}, but it must be a "
            f"{wanted.measures}, such as 30{wanted.symbol}."
        )
    return given.convert(amount, wanted)
