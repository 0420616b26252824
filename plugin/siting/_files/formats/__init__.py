"""Opening a source. A file's format is told from its first bytes, whatever it is called.

A format is a module with `recognises(file)` and `read(file)`, listed in `_FORMATS`.
"""

import os

from siting._files.formats import delimited, geojson, parquet, workbook
from siting._files.formats.file import File
from siting._files.formats.frames import read_frame
from siting._files.numerals import Notation
from siting._files.table import Table
from siting._model.config import Sources

_FORMATS = (parquet, workbook, geojson, delimited)  # The last takes any text.


def open_table(sources: Sources, role: str) -> Table | None:
    """The clients, facilities, distances or network, if that one is given."""
    source = getattr(sources, role)
    if source is None:
        return None
    if not isinstance(source, str | os.PathLike):
        return read_frame(source, Notation(f"the {role} table", sources.decimal))
    file = File(os.fspath(source), role, sources)
    return next(format for format in _FORMATS if format.recognises(file)).read(file)
