"""GeoJSON. Points need no extra; other shapes need Shapely."""

import json
from typing import Any

import numpy as np
import pandas as pd

from siting._model.errors import InputError, a_few
from siting._model.extras import gis
from siting._reading.column import Column
from siting._reading.geometry import WGS84, Geometry
from siting._reading.numerals import Notation
from siting._reading.table import Table


def read_geojson(document: Any, notation: Notation) -> Table:
    try:
        features = [document] if document.get("type") == "Feature" else document["features"]
        records = [_record(feature) for feature in features]
        system = str((document.get("crs") or {}).get("properties", {}).get("name", WGS84))
        geometry = _geometry([one.get("geometry") for one in features], system, notation)
    except (AttributeError, LookupError, TypeError, ValueError):
        kind = document.get("type") if isinstance(document, dict) else None
        found = f" Its type is {a_few([kind])}." if kind and kind != "FeatureCollection" else ""
        raise InputError(
            f"{notation.source} is not a GeoJSON FeatureCollection, nor a table from OSRM or "
            f"Valhalla.{found} Save it as one of those, or as CSV."
        ) from None
    labels = list(dict.fromkeys(label for record in records for label in record))
    cells = [pd.Series([one.get(label) for one in records], dtype=object) for label in labels]
    return Table.of(labels, cells, notation, geometry=geometry)


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    own_id = {"id": feature["id"]} if "id" in feature else {}
    return own_id | (feature.get("properties") or {})


def _geometry(shapes: list[dict[str, Any] | None], system: str, notation: Notation) -> Geometry:
    pairs = [_point(shape) for shape in shapes]
    if None not in pairs:
        values = pd.Series([value for pair in pairs for value in pair or ()], dtype=object)
        points = Column("", values, notation).numbers(small=True).reshape(-1, 2)
        return Geometry.declared(points, system)
    shapely = gis("shapely", f"Reading the shapes in {notation.source}")
    texts = np.array([json.dumps(shape) if shape else None for shape in shapes], dtype=object)
    read = shapely.from_geojson(texts, on_invalid="ignore")
    return Geometry.of_shapes(read, system, notation.source)


def _point(shape: dict[str, Any] | None) -> tuple[Any, Any] | None:
    """The coordinates of a point, or None for any other shape."""
    if not shape or shape.get("coordinates") == []:
        return np.nan, np.nan
    kind, position = shape["type"], shape.get("coordinates", ())
    if kind == "MultiPoint" and len(position) == 1:
        kind, position = "Point", position[0]
    return (position[0], position[1]) if kind.lower() == "point" else None
