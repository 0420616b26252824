"""Work on an existing Dask cluster. Dask is optional, so it is imported only on use."""

from __future__ import annotations

from contextlib import AbstractContextManager
from importlib.util import find_spec
from typing import TYPE_CHECKING

from siting._model.errors import InputError

if TYPE_CHECKING:
    from siting._planning.scheduler.workers import Workers


def remote(address: str, data: object) -> AbstractContextManager[Workers]:
    """The workers of the scheduler at `address`, each holding `data` until the block ends."""
    if find_spec("distributed") is None:
        raise InputError(
            "scheduler needs Dask, which is not installed. "
            "Run pip install '.[dask]' in a clone, or leave scheduler out."
        )
    from siting._planning.scheduler.session import session

    return session(address, data)
