"""JSON documents: GeoJSON, and the answers of routing engines."""

import json
import re

from siting._files.formats.file import File
from siting._files.formats.geojson import read_geojson
from siting._files.formats.routing import is_routing_table, read_routing_table
from siting._model.errors import InputError
from siting._reading import limits
from siting._reading.table import Table


def recognises(file: File) -> bool:
    starts_so = re.match(r'\{\s*["}]|\[\s*[{\[\]]', file.opening)
    return bool(starts_so) or file.name.lower().endswith("json")


def read(file: File) -> Table:
    text = file.text(limits.DOCUMENT_BYTES)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not valid JSON: {error}.") from None
    if is_routing_table(document):
        with file.parsing("a routing engine's table"):
            return read_routing_table(document, file.notation)
    return read_geojson(document, file.notation)
