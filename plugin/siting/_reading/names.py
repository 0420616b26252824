"""What people call their columns. A name is compared by its words, in any case and spelling."""

import functools
import re

from siting._model import units
from siting._model.config import snake_case


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


IDENTIFIER = vocabulary("id ids name code key no nr number label node index fid oid vid objectid")
CLIENT = vocabulary("client clients customer customers patient tract lsoa")
FACILITY = vocabulary("facility facilities site sites store depot warehouse hospital candidate")
# These are served in some plans, and serve in others.
MAYBE_FACILITY = vocabulary("clinic school station centre center shelter pharmacy plant branch")
_SUPPLIER = vocabulary("dc factory supplier mill terminal hub")
ROW_NUMBER = vocabulary("fid oid objectid")  # as a GIS numbers its features
LABEL = IDENTIFIER | CLIENT | FACILITY
UNNAMED = ("", "Unnamed: 0")  # a matrix's empty corner, and what pandas reads it as
PLACE = vocabulary("area zone town village city district region postcode zip geoid place")
# GIS tools number the rows of such an end from 1, apart from those of the other end.
ORIGIN = vocabulary("origin orig input in")
START = ORIGIN | vocabulary("from source src start u")
END = vocabulary("destination dest near hub to dst target end v")
JUNCTION = vocabulary("junction node vertex intersection osmid")
PLAIN_LENGTH = vocabulary("distance distances dist length")
TIME = vocabulary("time traveltime duration durations minutes mins")
LENGTH = (
    PLAIN_LENGTH
    | TIME
    | vocabulary("cost weight min seconds secs hours km kilometres kilometers metres meters miles")
)
DEMAND = vocabulary(
    "demand population pop people households residents inhabitants patients "
    "einwohner einwohnerzahl bevölkerung bevoelkerung haushalte nachfrage bedarf "
    "habitants ménages menages demande habitantes población hogares demanda população populacao "
    "abitanti popolazione famiglie domanda inwoners bevolking huishoudens "
    "ludność ludnosc mieszkańcy popyt befolkning invånare indbyggere население"
)
CAPACITY = vocabulary("capacity")
AMOUNT = DEMAND | CAPACITY
LATITUDE = vocabulary("latitude lat")
LONGITUDE = vocabulary("longitude lon lng long")
X = vocabulary("x easting")
Y = vocabulary("y northing")
POSITION = vocabulary(
    "location position coordinates coords geometry geom wkt shape gps geo point latlon latlng "
    "latlong lonlat"
)
NUMERIC = AMOUNT | LATITUDE | LONGITUDE | X | Y  # a place's numbers that are not its id

CUT_AT = 10  # the longest name in a shapefile
_CUT_LABELS = {"i": "id", "n": "name", "na": "name", "nam": "name"}  # as in customer_i

_ALL = CLIENT | FACILITY | START | END | LENGTH | NUMERIC
# Words that add nothing to the meaning: origin_id, Latitude (deg), nearest_node.
_FILLERS = IDENTIFIER | vocabulary(
    "total in m s mi deg degrees dd coord coordinate point centroid wgs84 the near nearest closest "
    "snapped osm hub graph agg"
)
# These add nothing to travel_time either, but Long Road is no longitude.
_TRAVEL = vocabulary("travel trip road drive driving walk walking network")
_RATES = vocabulary("per speed")  # speed_km_h and cost_per_km are no lengths
_COMMON_WORDS = vocabulary("time cost weight min hours")  # mostly not of trips, in a longer name
# Units that are not converted. Some could be two, as nm could, and d need not be a unit at all.
_OTHER_UNITS = re.compile(
    r"[mnuµμcd]s|[nmch]m|dam|nmi|d|wks?|weeks?|ticks|deg|degrees|rad|radians|inch(es)?|furlongs?|"
    r"chains|leagues|millis|micros|nanos|[mnu]secs?|\d+(k?m|mi|m?s|min|h)|"
    r"(milli|micro|nano|centi|deci|deca|hecto)(se[ck]\w*|met(re|er)s?)"
)
_TRANSLATED = {
    word: symbol
    for symbol, spellings in {
        "s": "sek sekunden secondes segundos secondi seconden sekundy",
        "min": "minuten minutos minuti minuty minuter",
        "h": "std stunden heures horas ore uur uren godziny",
        "m": "mètres metros metri metry",
        "km": "kilomètres kilómetros kilometros chilometri kilometry",
        "mi": "meilen millas miglia",
    }.items()
    for word in spellings.split()
}


@functools.lru_cache(maxsize=4096)
def words(name: str) -> frozenset[str]:
    """`DestinationName`, `destination_name` and `DESTINATIONNAME` have the same words."""
    joined = re.fullmatch(r"(.+?)(id|name|code)?", squeezed(name))
    if joined and joined[1] in _ALL:
        return frozenset(filter(None, joined.groups()))
    # The US census adds a prefix and a year: INTPTLAT20, POP2000.
    if census := re.fullmatch(
        r"(?:intpt)?(lat|lon|long|pop|population)(\d{2}|\d{4})?", squeezed(name)
    ):
        return frozenset([census[1]])
    return frozenset(_uncut(name))


def squeezed(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def means(name: str, known: frozenset[str]) -> bool:
    """Whether the name has a word of this vocabulary, and otherwise only fillers."""
    telling = words(name) & known
    fillers = _FILLERS if telling <= NUMERIC else _FILLERS | _TRAVEL
    return bool(telling) and words(name) <= known | fillers


def may_be_sites(name: str) -> bool:
    """Whether the name is of something that serves, as in `dc`, `clinic` or `from_warehouse`."""
    serving = FACILITY | MAYBE_FACILITY | _SUPPLIER
    return bool(words(name) & serving) and words(name).isdisjoint(CLIENT)


def may_be_length(name: str) -> bool:
    """Whether the name has a length in it, as `car_minutes` has and `start_time` has not."""
    found = words(name)
    if found & _RATES:
        return False
    is_timed = "time" in found and bool(found & _TRAVEL or other_unit_in(name))
    return means(name, LENGTH) or is_timed or not found.isdisjoint(LENGTH - _COMMON_WORDS)


def is_usual(name: str) -> bool:
    """Whether this looks like the name of a column, and not like a title or a value."""
    return means(name, _ALL | IDENTIFIER)


def is_key(name: str) -> bool:
    """Whether the name ends as those of keys do: `GEOID`, `stop_id`, `NEAR_FID`."""
    last = "".join(_in_order(name)[-1:])
    return last in ("id", "code", "fips") or bool(
        re.fullmatch(r"(f|o|g|uu|geo|osm|object)id\d*", last)
    )


def unit_in(name: str) -> units.Unit | None:
    """The unit that a name ends with: `distance_km`, `Travel time (min)`."""
    *before, last = _uncut(name) or [""]
    if last == "m" and not TIME.isdisjoint(before) and PLAIN_LENGTH.isdisjoint(before):
        return units.MINUTES
    unit = units.known(last) if before or len(last) > 1 else None
    is_minimum = last == "min" and not PLAIN_LENGTH.isdisjoint(before)
    is_other = last in ("d", "day") or before[-1:] in (["per"], ["nautical"])
    return None if is_minimum or is_other else unit


def other_unit_in(name: str) -> str | None:
    """A unit that a name ends with, and that cannot be converted: `time_ms`, `distance_nm`."""
    *before, last = _in_order(name) or [""]
    if "nautical" in before:
        return "nmi"
    is_unit = before and before[-1] != "per" and _OTHER_UNITS.fullmatch(last)
    return last if is_unit and not ends_in_initials(name) else None


def ends_in_initials(name: str) -> bool:
    """As the names of places do: `Jackson MS`, `Gate M`."""
    return bool(re.search(r" [A-Z]{1,2}$", name)) and words(name).isdisjoint(LENGTH)


def units_mentioned(name: str) -> set[units.Unit]:
    """Those anywhere in a name, where they may mean something else: `km_by_road`, `distkm`."""
    found = {re.sub(r"^(distance|dist|length|time|duration)", "", word) for word in words(name)}
    known = (units.known(_TRANSLATED.get(word, word)) for word in found - {"d", "day"})
    return set(filter(None, known))


def _uncut(name: str) -> list[str]:
    """The words, with the last made whole if a shapefile has cut it, as in `travel_tim`."""
    *before, last = _in_order(name) or [""]
    is_cut = len(name) == CUT_AT and " " not in name and last not in _ALL and not units.known(last)
    if is_cut and last == "k" and not LENGTH.isdisjoint(before):
        last = "km"
    elif is_cut and before and last in _CUT_LABELS:
        last = _CUT_LABELS[last]
    elif is_cut and len(last) > 2:
        last = next((word for word in sorted(_ALL, key=_by_length) if word.startswith(last)), last)
    return [*before, last] if last else []


def _by_length(word: str) -> tuple[int, str]:
    return len(word), word


def _in_order(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", snake_case(name))
