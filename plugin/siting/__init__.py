"""Choose sites, and who goes to which, under real rules and with a proved bound."""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from siting._model.errors import (
    DatabaseError,
    InfeasibleError,
    InputError,
    SitingError,
    SitingWarning,
    TimeLimitError,
)
from siting._model.plan import Plan

if TYPE_CHECKING:
    from siting._calls.frames import score, solve, sweep
    from siting._calls.graph import Graph, connect
    from siting._calls.verify import Verification
    from siting._planning.sweep import Sweep
    from siting._views.compare import Comparison, compare
    from siting._views.export import export
    from siting._views.report import write_report as report

__all__ = [
    "Comparison",
    "DatabaseError",
    "Graph",
    "InfeasibleError",
    "InputError",
    "Plan",
    "SitingError",
    "SitingWarning",
    "Sweep",
    "TimeLimitError",
    "Verification",
    "compare",
    "connect",
    "export",
    "report",
    "score",
    "solve",
    "sweep",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())

# Imported on first use, so that no job pays for the driver or the plots unless it needs them.
_LAZY = {
    "Comparison": ("_views.compare", "Comparison"),
    "Graph": ("_calls.graph", "Graph"),
    "Sweep": ("_planning.sweep", "Sweep"),
    "Verification": ("_calls.verify", "Verification"),
    "compare": ("_views.compare", "compare"),
    "connect": ("_calls.graph", "connect"),
    "export": ("_views.export", "export"),
    "report": ("_views.report", "write_report"),
    "score": ("_calls.frames", "score"),
    "solve": ("_calls.frames", "solve"),
    "sweep": ("_calls.frames", "sweep"),
}


if not TYPE_CHECKING:  # To a type checker, this would make every misspelt name exist.

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'siting' has no attribute {name!r}")
        module, attribute = _LAZY[name]
        return getattr(importlib.import_module(f"siting.{module}"), attribute)


def __dir__() -> list[str]:
    return __all__
