"""Writes siting/_calls/keywords.py from the keys. Run this file after you change one."""

import textwrap
from pathlib import Path

import siting
from siting._calls.procedures import camel_case
from siting._model.config import Config, Scoring, Sources
from siting._planning.sweep.ranges import SWEPT

TARGET = Path(siting.__file__).parent / "_calls" / "keywords.py"
POSITIONAL = ("clients", "facilities", "distances")

HEAD = '''\
"""The keys as keyword arguments, for editors and type checkers, which cannot read `Config`.

tests/calls/write_keywords.py writes this file from the keys' definitions. Do not edit it.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, SupportsFloat, TypedDict

Number = SupportsFloat
'''
CALLS = {
    "GraphKeys(_Fixed, _Unswept)": "Of a solve or an estimate on a graph.",
    "GraphSweepKeys(_Fixed, _Swept)": "Of a sweep on a graph.",
    "SolveKeys(GraphKeys, _Files)": "Of a solve on files and frames.",
    "SweepKeys(GraphSweepKeys, _Files)": "Of a sweep on files and frames.",
    "ScoreKeys(SolveKeys, _Assignments)": "Of a score.",
    "LoadKeys(SolveKeys, _Tables)": "Of a load.",
}


def source():
    keys = Scoring.keys() | Config.keys()

    def part(name, chosen, without=(), hint=None):
        fields = (field(keys[one], hint) for one in chosen if one not in without)
        return f"class {name}(TypedDict, total=False):\n" + "".join(fields)

    parts = [
        part("_Fixed", Config.keys(), without=SWEPT),
        part("_Unswept", SWEPT),
        part("_Swept", SWEPT, hint="Number | Iterable[Number | str]"),
        part("_Tables", POSITIONAL),
        part("_Files", Sources.keys(), without=POSITIONAL),
        part("_Assignments", Scoring.keys(), without=Sources.keys()),
        *(f'class {name}:\n    """{meaning}"""\n' for name, meaning in CALLS.items()),
    ]
    return "\n\n".join([HEAD, *parts])


def field(key, hint):
    """With its help, which editors show, and again in camel case."""
    hint = hint or key.kind.hint
    annotation = hint if hint == "Any" else f"{hint} | None"
    lines = [f"{key.name}: {annotation}", *textwrap.wrap(f'"""{key.help}"""', 96)]
    lines += [f"{camel_case(key.name)}: {annotation}"] * ("_" in key.name)
    return "".join(f"    {line}\n" for line in lines)


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
