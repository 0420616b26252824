"""Speeds, which turn the lengths of links into times."""

import re

import numpy as np
import pyarrow as pa

from siting._model.config import Reading, snake_case
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._model.units import METRES, Unit
from siting._reading import names
from siting._reading.column import Column
from siting._reading.lengths import Ends, marked_unreachable

_KMH, _MPH = 1 / 3.6, 0.44704  # in metres a second
_UNITS = {"km/h": _KMH, "kmh": _KMH, "kph": _KMH, "mph": _MPH, "knots": 1.852 * _KMH, "m/s": 1}
_NAMED = {"mph|mi(les)?_(per_)?h": _MPH, "knots": _UNITS["knots"], "(^|_)m(p|_|_per_)?s_?$": 1}
_WRITTEN = re.compile(rf"\s*([\d.,]+)\s*({'|'.join(_UNITS)})\s*", re.IGNORECASE)


def metres_in(length: Column, unit: Unit | None, source: str) -> float:
    """The size of the lengths' unit."""
    if unit.measures == "time" if unit else not names.words(length.name).isdisjoint(names.TIME):
        raise InputError(
            f"speed_property turns lengths into times, but {source} is a time already. Name the "
            "lengths with weight_property, or leave speed_property out."
        )
    if unit is None:
        note(
            f"speed_property needs the unit of {source}, which is not stated, and is taken to be "
            "metres. End the name in its unit, as in length_m or length_km."
        )
    return (unit or METRES).size


def seconds_for(metres: np.ndarray, speeds: Column, ends: Ends, reading: Reading) -> np.ndarray:
    """How long each way takes. One that is closed, or has no length, needs no speed."""
    pace, closed = _metres_a_second(speeds), marked_unreachable(speeds, reading)
    travelled = (metres > 0) & (metres < np.inf) & ~closed
    if (faulty := np.flatnonzero(travelled & ~((pace > 0) & (pace < np.inf)))).size:
        value, (start, end) = speeds.take(faulty[:1]).amounts()[0], ends(int(faulty[0]))
        others = f" ({len(faulty):,} links are at fault)" if len(faulty) > 1 else ""
        raise InputError(
            f"The speed {speeds.name!r} from {a_few([start])} to {a_few([end])} is "
            f"{'missing' if value is None else a_few([value])}{others}. speed_property needs a "
            "number above 0 in km/h, or one such as '30 mph'. If the value marks a closed road, "
            "name it with unreachable."
        )
    return np.divide(metres, pace, out=np.where(closed, np.inf, metres), where=travelled)


def _unit_in(name: str) -> float:
    spelled = re.sub(r"[\W_]+", "_", snake_case(name))
    return next((size for pattern, size in _NAMED.items() if re.search(pattern, spelled)), _KMH)


def _metres_a_second(column: Column) -> np.ndarray:
    pace = column.numbers() * _unit_in(column.name)
    if (rows := np.flatnonzero(np.isnan(pace))).size:
        codes, distinct = column.take(rows).factorize()
        found = [_WRITTEN.fullmatch(text) for text in distinct.text.to_pylist()]
        amounts = column.notation.parse(pa.array([one and one[1] for one in found], pa.string()))
        sizes = [_UNITS[one[2].lower()] if one else np.nan for one in found]
        pace[rows] = np.append(amounts * sizes, np.nan)[codes]
    return pace
