"""Opening a source. A file's format is told from its first bytes, whatever it is called."""

import contextlib
import gzip
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from siting._config import Sources
from siting._errors import InputError, did_you_mean
from siting._files import geometry, limits
from siting._files.delimited import read_delimited
from siting._files.encoding import decode
from siting._files.numerals import Notation
from siting._files.table import Geometry, Table

_CHUNK_BYTES = 2**24


def open_table(sources: Sources, role: str) -> Table | None:
    """The clients, facilities, distances or network, if that one is given."""
    source = getattr(sources, role)
    if source is None:
        return None
    if not isinstance(source, str | os.PathLike):
        return _from_frame(source, Notation(f"the {role} table", sources.decimal))
    name = os.fspath(source)
    notation = Notation(name, sources.decimal)
    data = _read_bytes(Path(os.path.expanduser(name)), name)  # noqa: PTH111 (Path's can raise)
    if data.startswith(b"PAR1"):
        with _parsing(name, "a Parquet file"):
            return _from_parquet(data, notation)
    if data.startswith(b"PK\x03\x04"):
        from siting._files.workbook import read_workbook

        with _parsing(name, "an xlsx workbook"):
            return read_workbook(data, name, role, sources.sheet, sources.decimal)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or locked Excel file. Save it as plain xlsx or CSV.")
    text = decode(data, name, sources.encoding)
    del data
    if re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', text) or name.lower().endswith("json"):
        limits.check_bytes(name, len(text), limits.DOCUMENT_BYTES)
        return geometry.read_geojson(text, notation)
    return read_delimited(text, name, sources.decimal)


def _read_bytes(path: Path, name: str) -> bytes:
    try:
        limits.check_bytes(name, path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks: list[bytes] = []
            with _parsing(name, "a gzip file") if packed else contextlib.nullcontext():
                while chunk := stream.read(_CHUNK_BYTES):  # a pipe or an archive hides its size
                    chunks.append(chunk)
                    limits.check_bytes(name, sum(map(len, chunks)), limits.FILE_BYTES)
            return b"".join(chunks)
    except FileNotFoundError:
        hint = did_you_mean(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(f"There is no file {name}.{hint}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None


@contextlib.contextmanager
def _parsing(name: str, kind: str) -> Iterator[None]:
    """Parsers raise all manner of errors on a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name} is damaged, or is not {kind}: {error}") from error


def _from_parquet(data: bytes, notation: Notation) -> Table:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    limits.check_shape(notation.source, file.metadata.num_rows, file.metadata.num_columns)
    table, points = file.read(), None
    if described := (table.schema.metadata or {}).get(b"geo"):
        geo = json.loads(described)
        column = geo["primary_column"]
        shapes = table[column].to_pylist()
        points = geometry.from_geoparquet(shapes, geo["columns"][column], notation.source)
        table = table.drop_columns(list(geo["columns"]))
    return _from_frame(table.to_pandas(integer_object_nulls=True), notation, points)


def _from_frame(frame: Any, notation: Notation, points: Geometry | None = None) -> Table:
    if isinstance(frame, np.ndarray):
        frame = pd.DataFrame(frame)
    elif not isinstance(frame, pd.DataFrame):
        frame = pa.table(frame).to_pandas()  # Arrow's and Polars' tables
    if shapes := [label for label, kind in frame.dtypes.items() if kind.name == "geometry"]:
        active = getattr(frame, "active_geometry_name", None)
        if active is not None:
            points = geometry.from_geoseries(frame[active], notation.source)
            frame = pd.DataFrame(frame.drop(columns=shapes))
    # A named index is a column that was set aside.
    index = frame.index
    levels = [name for name in index.names if name is not None and name not in frame.columns]
    labels = [*levels, *frame.columns.get_level_values(-1)]
    cells = [index.get_level_values(name).to_series() for name in levels]
    cells += [column for _, column in frame.items()]
    cells = [one.astype(object) if one.dtype == "category" else one for one in cells]
    rows = index if index.nlevels == 1 else pd.RangeIndex(len(index))
    return Table.of(labels, cells, notation, index=rows, geometry=points)
