"""Parquet and GeoParquet."""

import json
import struct
from typing import Any

import numpy as np
import pyarrow as pa

from siting._files import limits
from siting._files.formats.file import File
from siting._files.formats.frames import read_frame
from siting._files.formats.geojson import not_a_point
from siting._files.numerals import Notation
from siting._files.table import Geometry, Table


def recognises(file: File) -> bool:
    return file.data.startswith(b"PAR1")


def read(file: File) -> Table:
    with file.parsing("a Parquet file"):
        return _from_parquet(file.data, file.notation)


def _from_parquet(data: bytes, notation: Notation) -> Table:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    limits.check_shape(notation.source, file.metadata.num_rows, file.metadata.num_columns)
    table, points = file.read(), None
    if described := (table.schema.metadata or {}).get(b"geo"):
        geo = json.loads(described)
        column = geo["primary_column"]
        shapes = table[column].to_pylist()
        points = _from_geoparquet(shapes, geo["columns"][column], notation.source)
        table = table.drop_columns(list(geo["columns"]))
    return read_frame(table.to_pandas(integer_object_nulls=True), notation, points)


def _from_geoparquet(
    shapes: list[bytes | None], description: dict[str, Any], name: str
) -> Geometry:
    points = np.array([_unpack(shape, name, number) for number, shape in enumerate(shapes, 1)])
    system = description.get("crs", {"type": "GeographicCRS"}) or {}
    code = system.get("id", {}).get("code")
    return Geometry(
        points.reshape(-1, 2), system.get("type") == "GeographicCRS", code and str(code)
    )


def _unpack(shape: bytes | None, name: str, number: int) -> tuple[float, float]:
    """A point in well-known binary: the byte order, a type that ends in 1, then x and y."""
    if shape is None:
        return np.nan, np.nan
    order = "<" if shape[0] else ">"
    if struct.unpack_from(f"{order}I", shape, 1)[0] % 1000 != 1:
        raise not_a_point(name, number, "line or an area")
    x, y = struct.unpack_from(f"{order}dd", shape, 5)
    return x, y
