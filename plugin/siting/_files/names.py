"""What people call their columns. A name is compared by its words, in any case and spelling."""

import functools
import re

from siting._model.config import snake_case


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


IDENTIFIER = _vocabulary("id ids name code key no nr number label node index fid objectid")
CLIENT = _vocabulary("client clients customer customers patient tract lsoa")
FACILITY = _vocabulary("facility facilities site sites store depot warehouse hospital candidate")
START = _vocabulary("from origin orig source src start u")
END = _vocabulary("to destination dest dst target end v")
LENGTH = _vocabulary(
    "distance dist length cost time traveltime duration weight minutes mins min seconds secs "
    "hours km kilometres kilometers metres meters miles"
)
DEMAND = _vocabulary("demand population pop")
CAPACITY = _vocabulary("capacity")
LATITUDE = _vocabulary("latitude lat")
LONGITUDE = _vocabulary("longitude lon lng long")
X = _vocabulary("x easting")
Y = _vocabulary("y northing")

# Words that add nothing to the meaning: origin_id, total_travel_time, Latitude (deg).
_FILLERS = IDENTIFIER | _vocabulary(
    "total travel trip road drive driving walk walking network in m s mi deg degrees dd "
    "coord coordinate point centroid wgs84"
)
_ALL = CLIENT | FACILITY | START | END | LENGTH | DEMAND | CAPACITY | LATITUDE | LONGITUDE | X | Y


@functools.lru_cache(maxsize=4096)
def words(name: str) -> frozenset[str]:
    """`DestinationName`, `destination_name` and `DESTINATIONNAME` have the same words."""
    found = set(re.findall(r"[^\W_]+", snake_case(name)))
    joined = re.fullmatch(r"(.+?)(id|name|code)?", squeezed(name))
    if joined and joined[1] in _ALL:
        return frozenset(filter(None, joined.groups()))
    return frozenset(found)


def squeezed(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def means(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether the name has a word of this vocabulary, and otherwise only fillers."""
    return bool(words(name) & vocabulary) and words(name) <= vocabulary | _FILLERS


def is_usual(name: str) -> bool:
    """Whether this looks like the name of a column, and not like a title or a value."""
    return means(name, _ALL | IDENTIFIER)
