"""GeoJSON."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from siting._files import limits
from siting._files.column import Column
from siting._files.formats.file import File
from siting._files.table import Geometry, Table
from siting._model.errors import InputError

_IN_DEGREES = re.compile(r"CRS:?84|\b4[0-9]{3}$")  # EPSG keeps 4000 to 4999 for such systems
_NOWHERE = (np.nan, np.nan)


def recognises(file: File) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', file.text)) or file.name.lower().endswith(
        "json"
    )


def read(file: File) -> Table:
    name, text, notation = file.name, file.text, file.notation
    limits.check_bytes(name, len(text), limits.DOCUMENT_BYTES)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}.") from None
    try:
        features = [document] if document.get("type") == "Feature" else document["features"]
        records = [_record(feature) for feature in features]
        pairs = [_position(one.get("geometry"), name, n) for n, one in enumerate(features, 1)]
        system = str((document.get("crs") or {}).get("properties", {}).get("name", "CRS84"))
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(f"{name} is not a GeoJSON FeatureCollection of points.") from None
    values = pd.Series([value for pair in pairs for value in pair], dtype=object)
    points = Column("", values, notation).numbers(small=True).reshape(-1, 2)
    labels = list(dict.fromkeys(label for record in records for label in record))
    cells = [pd.Series([one.get(label) for one in records], dtype=object) for label in labels]
    geometry = Geometry(points, bool(_IN_DEGREES.search(system)), system.rpartition(":")[2])
    return Table.of(labels, cells, notation, geometry=geometry)


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    own_id = {"id": feature["id"]} if "id" in feature else {}
    return own_id | (feature.get("properties") or {})


def _position(geometry: dict[str, Any] | None, name: str, number: int) -> tuple[Any, Any]:
    if not geometry or geometry.get("coordinates") == []:
        return _NOWHERE
    kind, position = geometry["type"], geometry.get("coordinates", ())
    if kind == "MultiPoint" and len(position) == 1:
        kind, position = "Point", position[0]
    if kind.lower() != "point":
        raise not_a_point(name, number, kind)
    return position[0], position[1]


def not_a_point(name: str, number: int, kind: str) -> InputError:
    return InputError(
        f"{name}: feature {number} is a {kind}, not a point. Give points, such as centroids."
    )
