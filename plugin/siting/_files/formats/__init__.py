"""Opening a source. A file's format is told from its first bytes, whatever it is called.

A format is a module with `recognises(file)` and `read(file)`, listed in `_FORMATS`.
"""

import os

from siting._files.formats import (
    delimited,
    dimacs,
    documents,
    foreign,
    graphs,
    layers,
    parquet,
    workbook,
)
from siting._files.formats.file import File
from siting._files.formats.frames import read_frame
from siting._files.formats.trimming import trimmed
from siting._model.config import Reading, Sources
from siting._model.errors import InputError
from siting._reading.numerals import Notation
from siting._reading.table import Table

_WITH_PARTS = (workbook, layers)
_FORMATS = (*_WITH_PARTS, parquet, graphs, foreign, documents, dimacs, delimited)


def open_table(sources: Sources, reading: Reading, role: str) -> Table | None:
    """The table that a key such as `clients` names, if it is given."""
    source = getattr(sources, role)
    if source is None:
        return None
    if not isinstance(source, str | os.PathLike):
        notation = Notation(f"the {role} table", reading.decimal)
        read = graphs.read_graph if hasattr(source, "is_directed") else read_frame
        return _data_of(read(source, notation))
    file = File(os.fspath(source), role, sources, reading.decimal)
    format = next(one for one in _FORMATS if one.recognises(file))
    if file.part and format not in (*_WITH_PARTS, foreign):
        raise InputError(f"{file.path} has no sheets or layers. Leave out #{file.part}.")
    return _data_of(format.read(file))


def _data_of(table: Table) -> Table:
    """A graph and a routing engine's answer hold nothing else."""
    return trimmed(table) if type(table) is Table else table
