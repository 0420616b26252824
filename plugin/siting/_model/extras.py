"""The libraries of the optional `gis` extra, which are imported only when the data needs them."""

import importlib
from typing import Any

from siting._model.errors import InputError

GIS_REMEDY = "Install the gis extra, as with pip install '.[gis]' in a clone."


def gis(module: str, purpose: str) -> Any:
    """The module, or an error that says what it was wanted for, such as `Reading a.shp`."""
    try:
        return importlib.import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise InputError(f"{purpose} needs {library}, which is missing. {GIS_REMEDY}") from None


def has(module: str) -> bool:
    try:
        importlib.import_module(module)
    except ImportError:
        return False
    return True
