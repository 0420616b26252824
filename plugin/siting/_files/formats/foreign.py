"""Formats that are not read: each is refused with what it is, and what to give in its place."""

import re
from typing import NoReturn

from siting._files.formats.file import File
from siting._model.errors import InputError, a_few

_UNPACK = "Unpack it, and give the table that is in it"
_AS_LAYER = "Save its layer as GeoPackage or GeoJSON, as QGIS and ogr2ogr can"
_AS_TABLE = "Save the table as CSV, xlsx or Parquet"
_AS_XLSX = "Save it as plain xlsx or CSV"
_AS_GRAPH = "Make a graph of its roads, as OSMnx can, and give that or its GraphML as the network"
_FROM_GTFS = (
    "Give its stops.txt as clients or facilities, and as distances the travel times from a "
    "router such as r5py or OpenTripPlanner"
)

_BY_MEMBER = (
    (r"(^|/)(stop_times|stops)\.txt$", "a GTFS timetable", _FROM_GTFS),
    (r"\.kml$", "a KMZ file", _AS_LAYER),
    (r"^content\.xml$", "an OpenDocument file", _AS_TABLE),
    (r"^xl/workbook\.bin$", "a binary Excel workbook", _AS_XLSX),
    (r"^(word|ppt)/", "a Word or PowerPoint document", _AS_TABLE),
)
_BY_START = (
    (rb"\xd0\xcf\x11\xe0", "an old or locked Excel file", _AS_XLSX),
    (rb"%PDF", "a PDF document", _AS_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]", "an image or a raster", "Give points or areas"),
    (rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar", "an archive", _UNPACK),
    (rb"SQLite format 3", "an SQLite database, but no GeoPackage", _AS_TABLE),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", _AS_TABLE),
    (
        rb"\x93NUMPY|\x80[\x02-\x05]|\x89HDF|CDF\x01|RDX\d|X\n\0\0",
        "a program's saved data",
        _AS_TABLE,
    ),
    (rb".{4}\n\tOSMHeader", "an OpenStreetMap PBF extract", _AS_GRAPH),
    (rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0", "the .dbf of a shapefile", "Give the .shp beside it"),
)
_BY_TAG = (
    (r"<osm\b", "OpenStreetMap XML", _AS_GRAPH),
    (r"<kml\b", "a KML file", _AS_LAYER),
    (r"<gpx\b", "a GPX file", _AS_LAYER),
    (r"(?i)<html\b|<!doctype html", "a web page", "If it is a download, it may have failed"),
    (r"<\?xml\b", "an XML document", _AS_TABLE),
)


def recognises(file: File) -> bool:
    return _identified(file) is not None


def read(file: File) -> NoReturn:
    what, remedy = _identified(file) or ("", "")
    raise InputError(f"{file.name} is {what}, which cannot be read. {remedy}.")


def _identified(file: File) -> tuple[str, str] | None:
    for pattern, what, remedy in _BY_MEMBER:
        if any(re.search(pattern, member) for member in file.members):
            return what, remedy
    if file.members:
        return f"a zip archive of {a_few(file.members)}", _UNPACK
    for start, what, remedy in _BY_START:
        if re.match(start, file.head, re.DOTALL):
            return what, remedy
    for tag, what, remedy in _BY_TAG if file.opening.startswith("<") else ():
        if re.search(tag, file.opening):
            return what, remedy
    return None
