"""Choose k sites, and who goes to which, so that the longest trip is shortest."""

import importlib
from typing import TYPE_CHECKING, Any

from siting._errors import DatabaseError, InfeasibleError, InputError, SitingError, TimeLimitError
from siting._plan import Plan

if TYPE_CHECKING:
    from siting._compare import compare
    from siting._export import export
    from siting._frames import solve, sweep
    from siting._graph import Graph, connect
    from siting._report import write_report as report

__all__ = [
    "DatabaseError",
    "Graph",
    "InfeasibleError",
    "InputError",
    "Plan",
    "SitingError",
    "TimeLimitError",
    "compare",
    "connect",
    "export",
    "report",
    "solve",
    "sweep",
]

# Imported on first use, so that no job pays for the driver or the plots unless it needs them.
_LAZY = {
    "Graph": ("_graph", "Graph"),
    "compare": ("_compare", "compare"),
    "connect": ("_graph", "connect"),
    "export": ("_export", "export"),
    "report": ("_report", "write_report"),
    "solve": ("_frames", "solve"),
    "sweep": ("_frames", "sweep"),
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'siting' has no attribute {name!r}")
    module, attribute = _LAZY[name]
    return getattr(importlib.import_module(f"siting.{module}"), attribute)


def __dir__() -> list[str]:
    return __all__
