"""The layers of a GIS: shapefiles, zipped or not, GeoPackage, FlatGeobuf and geodatabases."""

import re
import warnings
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from siting._files.formats.encoding import decode, tidy
from siting._files.formats.file import File
from siting._files.formats.parts import chosen_part
from siting._model.dataset import objects
from siting._model.errors import InputError, a_few
from siting._model.extras import gis
from siting._reading import limits
from siting._reading.column import Column
from siting._reading.geometry import Geometry
from siting._reading.numerals import Notation
from siting._reading.table import Table, filled_rows

_SHAPEFILE, _FLATGEOBUF, _SQLITE = b"\0\0\x27\x0a", b"fgb\x03", b"SQLite format 3"
_IN_AN_ARCHIVE = re.compile(r"(?!__MACOSX/)(.*\.(?:shp|gpkg)$|.*?\.gdb(?=/))", re.IGNORECASE)
_ZONE = re.compile(r":.*[Z+-]")
_LATIN_1 = "ISO-8859-1"  # what GDAL takes a shapefile to be in when it does not say


def recognises(file: File) -> bool:
    if file.path.is_dir():
        return file.path.suffix.lower() == ".gdb"
    is_geopackage = file.head.startswith(_SQLITE) and file.head[68:70] == b"GP"
    return is_geopackage or file.head.startswith((_SHAPEFILE, _FLATGEOBUF)) or bool(_packed(file))


def read(file: File) -> Table:
    pyogrio = gis("pyogrio", f"Reading {file.name}")
    shapely = gis("shapely", f"Reading {file.name}")
    limits.check_bytes(file.name, _size(file), limits.FILE_BYTES)
    with file.parsing("a layer that can be read"), warnings.catch_warnings(action="ignore"):
        layers = _layers(pyogrio, file)
        if not layers:
            raise InputError(f"{file.name} has no layers, and may be damaged. Save it again.")
        title = chosen_part(file, list(layers), "layer", file.part, lambda one: layers[one][2])
        path, layer, _ = layers[title]
        about = pyogrio.read_info(path, layer=layer, force_feature_count=True)
        name = file.name if file.part or len(layers) == 1 else f"{file.name}#{title}"
        limits.check_features(name, about["features"], len(about["fields"]))
        is_shapefile = about["driver"] == "ESRI Shapefile"
        is_unsaid = is_shapefile and (about["encoding"] == _LATIN_1 or bool(file.sources.encoding))
        meta, numbers, shapes, fields = pyogrio.raw.read(
            path,
            layer=layer,
            return_fids=True,
            force_2d=True,
            datetime_as_string=True,  # which alone has the zone
            encoding=_LATIN_1 if is_unsaid else None,
        )
        fields = [
            _times(field, kind) if str(kind).startswith("datetime") else field
            for field, kind in zip(fields, meta["dtypes"], strict=True)
        ]
        system = None if re.search("LOCAL_CS|Undefined", meta["crs"] or "") else meta["crs"]
        geometry = None
        if shapes is not None:
            geometry = Geometry.of_shapes(shapely.from_wkb(shapes), system, name)
            geometry = replace(geometry, from_layer=True)
    if is_unsaid:
        _decode_in_place([meta["fields"], *fields], file)
    labels = list(meta["fields"])
    cells = [_column(field, kind) for field, kind in zip(fields, meta["dtypes"], strict=True)]
    kinds = ["date" if field.dtype == "datetime64[D]" else None for field in fields]
    if about["fid_column"] not in ("", "fid", *labels):  # The user chose this key.
        labels, cells = [about["fid_column"], *labels], [pd.Series(numbers), *cells]
        kinds = [None, *kinds]
    notation = Notation(name, file.decimal)
    table = Table.of(labels, cells, notation, geometry=geometry, given_as=kinds)
    if about["fid_column"] != "fid" or "fid" in labels:
        return replace(table, cuts_names=is_shapefile)
    numbers = numbers[filled_rows(cells, geometry, len(numbers))]
    return replace(table, row_key=Column("fid", pd.Series(numbers), notation))


def _packed(file: File) -> list[str]:
    found = (_IN_AN_ARCHIVE.match(member) for member in file.members)
    return list(dict.fromkeys(one[1] for one in found if one))


def _size(file: File) -> int:
    """With the files that belong to it, and unpacked."""
    if file.path.is_dir():
        return sum(one.stat().st_size for one in file.path.iterdir())
    paths = {file.path}
    if file.head.startswith(_SHAPEFILE):
        paths.add(_require_shapefile_parts(file)[".dbf"])
    return sum(file.members.values()) or sum(one.stat().st_size for one in paths)


def _require_shapefile_parts(file: File) -> dict[str, Path]:
    """The files beside a .shp that share its name, by their endings."""
    beside = {
        one.suffix.lower(): one for one in file.path.parent.iterdir() if one.stem == file.path.stem
    }
    if lacking := [ending for ending in (".shx", ".dbf") if ending not in beside]:
        raise InputError(
            f"{file.name} is one part of a shapefile, and {a_few(lacking)} must lie beside it. "
            "Copy all its files, or give the zip that holds them."
        )
    return beside


def _layers(pyogrio: Any, file: File) -> dict[str, tuple[str, str, bool]]:
    """Each layer's path for GDAL, its name there, and whether it has shapes."""
    path = file.path.absolute().as_posix()
    packed = [] if file.path.is_dir() else _packed(file)
    layers = {}
    for source in [f"/vsizip/{{{path}}}/{member}" for member in packed] or [path]:
        for layer, shape in pyogrio.list_layers(source):
            title = layer if layer not in layers else f"{source.rpartition('}/')[2]}/{layer}"
            layers[title] = source, layer, shape is not None
    return layers


def _decode_in_place(fields: list[np.ndarray], file: File) -> None:
    """Text that was read byte for byte, in the encoding that is named or that it shows."""
    texts = [
        (field, row)
        for field in fields
        if field.dtype == object
        for row, cell in enumerate(field)
        if isinstance(cell, str) and not cell.isascii()
    ]
    if texts:
        raw = "\n\x1f".join(field[row] for field, row in texts).encode(_LATIN_1)
        decoded = decode(raw, file.name, file.sources.encoding).split("\n\x1f")
        for (field, row), text in zip(texts, decoded, strict=True):
            field[row] = text


def _times(field: np.ndarray, kind: Any) -> np.ndarray:
    """NumPy's dates or times, or Python's if any has a zone."""
    if field.dtype != object:
        return field
    texts = [one.replace("/", "-") if one else None for one in field]
    if any(one and _ZONE.search(one) for one in texts):
        return objects(one and datetime.fromisoformat(one) for one in texts)
    return np.array(texts, dtype=kind)


def _column(field: np.ndarray, kind: Any) -> pd.Series:
    """Whole numbers and booleans with gaps come as floats, and are put back."""
    if field.dtype == object:
        tidied = [(tidy(one).strip() or None) if isinstance(one, str) else one for one in field]
        return pd.Series(tidied, dtype=object)
    if field.dtype.kind == "f" and str(kind).startswith(("int", "bool")):
        return pd.Series(field).astype("boolean" if str(kind) == "bool" else "Int64")
    return pd.Series(field)
