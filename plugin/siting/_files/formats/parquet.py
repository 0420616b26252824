"""Parquet and GeoParquet."""

import json
import struct
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from siting._files.formats.file import File
from siting._files.formats.frames import read_frame
from siting._model.errors import InputError
from siting._model.extras import gis
from siting._reading import limits
from siting._reading.column import Column
from siting._reading.geometry import WGS84, Geometry
from siting._reading.table import Table


def recognises(file: File) -> bool:
    return file.head.startswith(b"PAR1")


def read(file: File) -> Table:
    import pyarrow.parquet

    content = pa.BufferReader(file.content(limits.FILE_BYTES))
    with file.parsing("a Parquet file"):
        parquet = pyarrow.parquet.ParquetFile(content)
        limits.check_shape(file.name, parquet.metadata.num_rows, parquet.metadata.num_columns)
        table, geometry, further = parquet.read(), None, []
        if described := (table.schema.metadata or {}).get(b"geo"):
            geo = json.loads(described)
            name = geo["primary_column"]
            geometry = _geometry(table[name].to_pylist(), geo["columns"][name], file.name)
            others = (one for one in geo["columns"] if one != name)
            further = [Column(one, table[one].to_pandas(), file.notation) for one in others]
            table = table.drop_columns(list(geo["columns"]))
        frame = table.to_pandas(integer_object_nulls=True)
        return replace(read_frame(frame, file.notation, geometry), set_aside=tuple(further))


def _geometry(shapes: list[Any], about: dict[str, Any], source: str) -> Geometry:
    system = about.get("crs", WGS84)
    if isinstance(system, dict):
        code = system.get("id")
        system = f"{code['authority']}:{code['code']}" if code else json.dumps(system)
    encoding = about.get("encoding", "WKB")
    if encoding not in ("WKB", "point"):
        raise InputError(f"{source} has its shapes as {encoding}. Save it with the encoding WKB.")
    points = [_point(shape) for shape in shapes]
    if None not in points:
        return Geometry.declared(np.array(points, dtype=float).reshape(-1, 2), system)
    shapely = gis("shapely", f"Reading the shapes in {source}")
    return Geometry.of_shapes(shapely.from_wkb(np.array(shapes, dtype=object)), system, source)


def _point(shape: bytes | dict[str, float] | None) -> tuple[float, ...] | None:
    """Points need no extra. Well-known binary is the byte order, a type that ends in 1, x, y."""
    if shape is None:
        return np.nan, np.nan
    if isinstance(shape, dict):
        return shape["x"], shape["y"]
    order = "<" if shape[0] else ">"
    is_point = struct.unpack_from(f"{order}I", shape, 1)[0] % 1000 == 1
    return struct.unpack_from(f"{order}dd", shape, 5) if is_point else None
