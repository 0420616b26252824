"""Choose k sites, and who goes to which, so that the longest trip is shortest."""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from siting._errors import DatabaseError, InfeasibleError, InputError, SitingError, TimeLimitError
from siting._plan import Plan

if TYPE_CHECKING:
    from siting._compare import Comparison, compare
    from siting._export import export
    from siting._frames import solve, sweep
    from siting._graph import Graph, connect
    from siting._report import write_report as report
    from siting._sweep import Sweep
    from siting._verify import Verification

__all__ = [
    "Comparison",
    "DatabaseError",
    "Graph",
    "InfeasibleError",
    "InputError",
    "Plan",
    "SitingError",
    "Sweep",
    "TimeLimitError",
    "Verification",
    "compare",
    "connect",
    "export",
    "report",
    "solve",
    "sweep",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())

# Imported on first use, so that no job pays for the driver or the plots unless it needs them.
_LAZY = {
    "Comparison": ("_compare", "Comparison"),
    "Graph": ("_graph", "Graph"),
    "Sweep": ("_sweep", "Sweep"),
    "Verification": ("_verify", "Verification"),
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
