"""The libraries of the optional extras, which are imported only when they are needed."""

import importlib
from typing import Any

from siting._model.errors import InputError

_REMEDY = "Install the {0} extra, as with pip install '.[{0}]' in a clone."
GIS_REMEDY = _REMEDY.format("gis")


def gis(module: str, purpose: str) -> Any:
    return required(module, purpose, extra="gis")


def required(module: str, purpose: str, extra: str) -> Any:
    """The module, or an error that says what it was wanted for, such as `Reading a.shp`."""
    found = _if_installed(module, purpose)
    if found is None:
        library = module.partition(".")[0]
        raise InputError(f"{purpose} needs {library}, which is missing. {_REMEDY.format(extra)}")
    return found


def has(module: str) -> bool:
    """A broken library is an error: to go on without it would change the result unasked."""
    return _if_installed(module, "This data") is not None


def _if_installed(module: str, purpose: str) -> Any:
    library = module.partition(".")[0]
    try:
        importlib.import_module(library)
        return importlib.import_module(module)
    except Exception as error:  # One that was built for another NumPy may raise anything.
        if isinstance(error, ModuleNotFoundError) and error.name == library:
            return None
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(
            f"{purpose} needs {library}, which is installed but fails to import ({cause}). "
            f"Upgrade it and what it depends on, as with pip install --upgrade {library}."
        ) from error
