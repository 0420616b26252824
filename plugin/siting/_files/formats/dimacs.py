"""The road networks of the DIMACS shortest-path challenge: arcs in .gr, coordinates in .co."""

import io
import re

import pandas as pd

from siting._files.formats.file import File
from siting._reading import limits
from siting._reading.table import Table

_PROBLEM_LINE = re.compile(r"(?:c\b.*\n|[ \t\r]*\n)*p (?:sp \d+|(aux sp co)) (\d+)\s")
_MILLIONTHS = 1e6  # of a degree


def recognises(file: File) -> bool:
    return bool(_PROBLEM_LINE.match(file.opening))


def read(file: File) -> Table:
    problem = _PROBLEM_LINE.match(file.opening)
    assert problem
    limits.check_shape(file.name, int(problem[2]), 3)
    content = io.BytesIO(file.content(limits.FILE_BYTES))
    for line in content:  # The rows start after the problem line.
        if re.match(rb"\W*p ", line):
            break
    labels = ["id", "longitude", "latitude"] if problem[1] else ["source", "target", "length"]
    with file.parsing("in the DIMACS format"):
        rows = pd.read_csv(
            content, sep=r"\s+", comment="c", names=["line", *labels], usecols=labels, dtype="int64"
        )
        if len(rows) != int(problem[2]):
            raise ValueError(f"it announces {int(problem[2]):,} rows, and has {len(rows):,}.")
    cells = [rows[name] / _MILLIONTHS if name.endswith("itude") else rows[name] for name in labels]
    return Table.of(labels, cells, file.notation)
