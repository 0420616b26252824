"""Sources whose points come with a coordinate system: GeoJSON, GeoParquet and GeoDataFrames."""

import json
import re
import struct
from typing import Any

import numpy as np
import pandas as pd

from siting._errors import InputError
from siting._files.column import Column
from siting._files.numerals import Notation
from siting._files.table import Geometry, Table

_IN_DEGREES = re.compile(r"CRS:?84|\b4[0-9]{3}$")  # EPSG keeps 4000 to 4999 for such systems
_NOWHERE = (np.nan, np.nan)


def read_geojson(text: str, notation: Notation) -> Table:
    name = notation.source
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


def from_geoseries(series: Any, name: str) -> Geometry:
    present = ~(series.isna() | series.is_empty).to_numpy()
    kinds = series.geom_type.to_numpy()
    if (other := present & (kinds != "Point")).any():
        raise _not_a_point(name, int(other.argmax()) + 1, kinds[other.argmax()])
    points = np.full((len(series), 2), np.nan)
    points[present] = np.column_stack([series[present].x, series[present].y])
    if series.crs is None:
        return Geometry(points, geographic=False)
    return Geometry(points, series.crs.is_geographic, str(series.crs.to_epsg() or series.crs.name))


def from_geoparquet(shapes: list[bytes | None], description: dict[str, Any], name: str) -> Geometry:
    points = np.array([_unpack(shape, name, number) for number, shape in enumerate(shapes, 1)])
    system = description.get("crs", {"type": "GeographicCRS"}) or {}
    code = system.get("id", {}).get("code")
    return Geometry(
        points.reshape(-1, 2), system.get("type") == "GeographicCRS", code and str(code)
    )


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
        raise _not_a_point(name, number, kind)
    return position[0], position[1]


def _unpack(shape: bytes | None, name: str, number: int) -> tuple[float, float]:
    """A point in well-known binary: the byte order, a type that ends in 1, then x and y."""
    if shape is None:
        return _NOWHERE
    order = "<" if shape[0] else ">"
    if struct.unpack_from(f"{order}I", shape, 1)[0] % 1000 != 1:
        raise _not_a_point(name, number, "line or an area")
    x, y = struct.unpack_from(f"{order}dd", shape, 5)
    return x, y


def _not_a_point(name: str, number: int, kind: str) -> InputError:
    return InputError(
        f"{name}: feature {number} is a {kind}, not a point. Give points, such as centroids."
    )
