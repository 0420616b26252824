"""Work on an existing Dask cluster. Dask is optional, so it is imported only on use."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from siting._model import extras

if TYPE_CHECKING:
    from siting._planning.scheduler.workers import Workers


def remote(address: str, data: object) -> AbstractContextManager[Workers]:
    """The workers of the scheduler at `address`, each holding `data` until the block ends."""
    extras.required("distributed", "The key scheduler", extra="dask")
    from siting._planning.scheduler.session import session

    return session(address, data)
