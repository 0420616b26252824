"""The kinds of value that keys take. Each turns Python objects, or a flag's text, into plain data.

A converter raises ValueError for what it cannot take; the caller words the message.
"""

import json
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from siting._model import units

LARGEST_COUNT = 2**62


@dataclass(frozen=True)
class Kind:
    convert: Callable[[Any], Any]
    expected: str  # completes "... must be"
    metavar: str
    hint: str  # its type as an argument in Python; see _calls/keywords.py
    repeatable: bool = False  # its flag may be given several times
    choices: tuple[str, ...] = ()


class EntryError(ValueError):
    """One value of a map is wrong."""

    def __init__(self, name: str, kind: Kind, value: Any) -> None:
        self.name, self.kind, self.value = name, kind, value


def whole(low: int, high: int = LARGEST_COUNT) -> Kind:
    def convert(value: Any) -> int:
        result = _number(value)
        _require(low <= result <= high and result == int(result))
        return int(result)

    span = f"of at least {low}" if high == LARGEST_COUNT else f"from {low} to {high:,}"
    return Kind(convert, f"a whole number {span}", "N", "Number")


def number(span: str, allowed: Callable[[float], bool]) -> Kind:
    def convert(value: Any) -> float:
        result = _number(value)
        _require(allowed(result))
        return result

    return Kind(convert, f"a number {span}", "X", "Number")


def choice(*options: str) -> Kind:
    def convert(value: Any) -> str:
        word = _text(value).replace("_", "").replace("-", "").lower()
        return options[[option.replace("_", "") for option in options].index(word)]

    hint = f"Literal{json.dumps(options)}"
    return Kind(convert, f"one of {', '.join(options)}", "|".join(options), hint, choices=options)


def text(metavar: str) -> Kind:
    return Kind(_text, "text that is not empty", metavar, "str")


def or_property(kind: Kind) -> Kind:
    """A number of this kind, or the name of the property that holds one for each node."""

    def convert(value: Any) -> Any:
        is_name = isinstance(value, str) and not _spells_number(value)
        return _text(value) if is_name else kind.convert(value)

    expected = f"{kind.expected}, or a property name"
    return Kind(convert, expected, f"{kind.metavar}|PROPERTY", "Number | str")


def or_with_unit(kind: Kind) -> Kind:
    """A number of this kind, or text such as `30km`, which is converted once the data is read."""

    def convert(value: Any) -> Any:
        if isinstance(value, str) and (quantity := units.quantity(value)):
            kind.convert(quantity[0])
            return value.strip()
        return kind.convert(value)

    expected = f"{kind.expected}, perhaps with a unit such as 30km"
    return Kind(convert, expected, "X[UNIT]", "Number | str")


def per_cluster(kind: Kind) -> Kind:
    def convert(value: Any) -> Any:
        items = _items(value)
        return kind.convert(value) if items is None else tuple(map(kind.convert, items))

    expected = f"{kind.expected}, or a list of k of them"
    return Kind(convert, expected, "N[,N...]", "Number | Iterable[Number]", repeatable=True)


def per_group(kind: Kind) -> Kind:
    """One bound, a map from group to bound, or a map from property to either."""

    def convert(value: Any, depth: int = 0) -> Any:
        if isinstance(value, str) and value.lstrip().startswith("{"):
            value = json.loads(value)
        if not hasattr(value, "items"):
            return kind.convert(value)
        _require(depth < 2)
        return {_identifier(name): convert(bound, depth + 1) for name, bound in value.items()}

    expected = f'{kind.expected}, or a map such as {{"group": 1}} or {{"property": {{"group": 1}}}}'
    return Kind(convert, expected, f"{kind.metavar}|JSON", "Number | Mapping[Any, Any] | str")


def per_property(kind: Kind, example: str) -> Kind:
    """A map from the users' own property names, which stay as they are typed."""

    def convert(value: Any) -> dict[str, Any] | None:
        value = json.loads(value) if isinstance(value, str) else value
        _require(hasattr(value, "items"))
        return {_text(name): _entry(kind, name, one) for name, one in value.items()} or None

    expected = f"a map from client properties, such as {example}"
    return Kind(convert, expected, "JSON", "Mapping[str, Any] | str")


def per_demand(kind: Kind) -> Kind:
    """One bound, or a map from each demand to its own."""
    by_name = per_property(kind, "")

    def convert(value: Any) -> Any:
        is_json = isinstance(value, str) and value.lstrip().startswith("{")
        return (by_name if is_json or isinstance(value, Mapping) else kind).convert(value)

    expected = f'{kind.expected}, or a map from demands to those, such as {{"weight": 900}}'
    return Kind(convert, expected, f"{kind.metavar}|JSON", f"{kind.hint} | Mapping[str, Any]")


def _entry(kind: Kind, name: str, value: Any) -> Any:
    try:
        return kind.convert(value)
    except (ValueError, ArithmeticError):
        raise EntryError(name, kind, value) from None


def _span(value: Any) -> list[float]:
    least, most = _items(value) or []
    least, most = AMOUNT.convert(least), LIMIT.convert(most)
    _require(least <= most)
    return [least, most]


def _properties(value: Any) -> str | tuple[str, ...]:
    """Text is one name, since a name may hold a comma, unless it is a list in JSON."""
    if isinstance(value, str) and not re.match(r'\s*\[\s*"', value):
        return _text(value)
    names = _some_names(value)
    return names if names[1:] else names[0]


def _flag(value: Any) -> bool:
    return bool(["false", "true", "0", "1"].index(str(value).lower()) % 2)


def _names(value: Any) -> tuple[str, ...]:
    items = _items(value)
    return tuple(dict.fromkeys(map(_text, [value] if items is None else items)))


def _some_names(value: Any) -> tuple[str, ...]:
    names = _names(value)
    _require(bool(names))
    return names


def _ids_or_property(value: Any) -> str | tuple[Any, ...]:
    items = _items(value)
    if items is None and isinstance(value, str):
        return _text(value)
    ids = [_identifier(item) for item in ([value] if items is None else items)]
    _require(not any(isinstance(one, bool) for one in ids))  # True would pass for the id 1
    return tuple(dict.fromkeys(ids))


def _markers(value: Any) -> tuple[Any, ...]:
    items = None if isinstance(value, str) else _items(value)
    return tuple(
        "nan" if isinstance(one, float) and math.isnan(one) else _identifier(one)
        for one in ([value] if items is None else items)
    )


def _system(value: Any) -> str:
    """A coordinate system as text, from text, an EPSG code or a pyproj.CRS."""
    value = value.to_string() if hasattr(value, "to_wkt") else _plain(value)
    text = str(value) if type(value) is int else _text(value).strip()
    return f"EPSG:{text}" if text.isdecimal() else text


def _bytes(value: Any) -> int:
    """A number of bytes, or text such as `4GiB` or `500 MB`. As for Java, `4g` is 4 GiB."""
    size = re.fullmatch(r"\s*([\d.]+)\s*(?:([kmgt])(i?b)?|b)\s*", str(value).lower())
    if size:
        base = 1000 if size[3] == "b" else 1024
        value = _number(size[1]) * base ** " kmgt".index(size[2] or " ")
    result = _number(value)
    _require(1 <= result <= LARGEST_COUNT)
    return int(result)


def _parameters(value: Any) -> dict[str, Any]:
    value = json.loads(value) if isinstance(value, str) else value
    _require(isinstance(value, Mapping))
    return dict(_parameter(value))


def _parameter(value: Any) -> Any:
    """Only what JSON has, since a run stores its keys so. To Python, a point is a tuple too."""
    if hasattr(value, "tolist"):  # of numpy or pandas
        _require(value.dtype.kind not in "mM")
        value = value.tolist()
    if isinstance(value, Mapping):
        _require(all(isinstance(name, str) for name in value))
        return {_parameter(name): _parameter(one) for name, one in value.items()}
    if type(value) in (list, tuple, range, set, frozenset):
        return list(map(_parameter, _items(value) or ()))
    if isinstance(value, str):
        return value.encode().decode()
    is_whole = isinstance(value, int) and -(2**63) <= value < 2**63
    _require(value is None or is_whole or (isinstance(value, float) and math.isfinite(value)))
    return value


def _table(value: Any) -> Any:
    is_table = hasattr(value, "columns") or getattr(value, "ndim", None) == 2
    is_graph = hasattr(value, "is_directed") and hasattr(value, "edges")
    _require(is_table or is_graph or isinstance(value, str | os.PathLike))
    return value


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _plain(value: Any) -> Any:
    """Python's own value for a numpy scalar."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _text(value: Any) -> str:
    _require(isinstance(value, str) and bool(value.strip()))
    return str(value)


def _number(value: Any) -> float:
    value = _plain(value)
    if isinstance(value, str):
        value = Fraction(value) if "/" in value else Decimal(value)
    _require(isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool))
    result = float(value)
    _require(not math.isnan(result))
    return int(value) if result.is_integer() and abs(result) <= LARGEST_COUNT else result


def _spells_number(text: str) -> bool:
    try:
        _number(text)
    except (ValueError, ArithmeticError):
        return False
    return True


def _identifier(value: Any) -> str | float:
    value = _plain(value)
    return value if isinstance(value, str | int) else _number(value)


def _items(value: Any) -> list[Any] | None:
    """The members of a collection, or of text such as `a,b` or `["a"]`. None for a lone value."""
    value = _plain(value)
    if isinstance(value, str):
        if value.lstrip().startswith("["):
            return list(json.loads(value))
        parts = [part.strip() for part in value.split(",")]
        return [part for part in parts if part] if len(parts) > 1 else None
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)  # the same order in every process
    _require(not isinstance(value, Mapping | bytes))
    return list(value) if isinstance(value, Iterable) else None


COUNT = whole(0)
AMOUNT = number("of at least 0", lambda x: 0 <= x < math.inf)
LIMIT = number("of at least 0", lambda x: x >= 0)
POSITIVE = number("above 0", lambda x: 0 < x < math.inf)
SHARE = number("from 0 to 1", lambda x: 0 <= x <= 1)
BYTES = Kind(_bytes, "an amount of memory such as 4GiB or 500MB", "SIZE", "Number | str")
PARAMETERS = Kind(
    _parameters,
    'a map such as {"tenant": "north"}, of text, finite numbers, true, false, null, lists and maps '
    "(give a date or a point as text or a map, and write date($day) or point($at) in the query)",
    "JSON",
    "Mapping[str, Any] | str",
)
NAME, PROPERTY = text("NAME"), text("PROPERTY")
PROPERTIES = Kind(
    _properties, "a property name, or a list of them", "PROPERTY", "Iterable[str]", repeatable=True
)
SPAN = Kind(_span, "[least, most], with 0 <= least <= most, such as [0.1, 0.3]", "X,X", "Any")
FLAG = Kind(_flag, "true or false", "", "bool")
NAMES = Kind(
    _names, "a name or a list of names", "NAME[,NAME...]", "Iterable[str]", repeatable=True
)
SOME_NAMES = replace(NAMES, convert=_some_names)
IDS = Kind(
    _ids_or_property,
    "a list of ids, or a property name",
    "ID,...|PROPERTY",
    "Number | Iterable[Any]",
    repeatable=True,
)
MARKERS = Kind(
    _markers,
    "a number or a word, or a list of them",
    "VALUE",
    "Number | Iterable[Any]",
    repeatable=True,
)
SYSTEM = Kind(_system, "a coordinate system such as EPSG:27700, or plane", "CRS", "Any")
TABLE = Kind(_table, "a DataFrame or the path of a file", "FILE", "Any")
