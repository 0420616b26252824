"""The keys that say how a run searches, stores its plan and shows it."""

from dataclasses import dataclass

from siting._model.config import values as v
from siting._model.config.settings import Settings, key


@dataclass(frozen=True, kw_only=True)
class Search(Settings):
    """The search"""

    time_limit: float = key(v.LIMIT, "Seconds to search before the best plan so far is taken.", 60)
    gap: float = key(v.LIMIT, "Stop when the value is within this fraction of the bound.", 0)
    seed: int = key(v.COUNT, "The seed of the random choices.", 0)
    concurrency: int | None = key(
        v.whole(1, 4096), "How many cores to use. The default is all of them."
    )
    max_memory: int | None = key(
        v.BYTES,
        "A problem that would need more memory than this, such as 4GiB, is refused at once. The "
        "default is what the machine or its container has.",
    )
    scheduler: str | None = key(
        v.text("ADDRESS"), "A Dask scheduler whose workers share the search."
    )


@dataclass(frozen=True, kw_only=True)
class Storage(Settings):
    """The stored plan"""

    name: str = key(
        v.NAME,
        "The plan's name. A write replaces the stored plan of that name.",
        "default",
        tentative=True,
    )
    write_relationship_type: str = key(
        v.NAME, "The type of the relationships that a write creates.", "ASSIGNED_TO"
    )


@dataclass(frozen=True, kw_only=True)
class Presentation(Settings):
    """What is shown"""

    breakdown: tuple[str, ...] = key(
        v.NAMES, "Client properties by which the figures are also given. It binds nothing.", ()
    )
    title: str | None = key(v.text("TEXT"), "The heading of a page.")
