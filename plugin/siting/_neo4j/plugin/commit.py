"""Whether the caller's transaction has the memory to commit the plans that were written in it.

A commit takes about as much again as the changes. It comes after the call, where a lack of memory
is a transient error to Neo4j, and so drivers would solve again and again.
"""

from functools import lru_cache

from siting._neo4j.plugin.transaction import REMEMBERED_TRANSACTIONS, CallersRunner
from siting._neo4j.queries import query

# What the commit takes for a relationship, as measured on Community Edition, and rounded up.
_CREATED_BYTES, _DELETED_BYTES, _BYTES_PER_BYTE_OF_NAME = 3200, 3600, 2
_KILOBYTE = "\u0100" * 470  # two bytes each, however Java holds them, and the objects around them


def require_room_to_commit(runner: CallersRunner, name: str, created: int, deleted: int) -> None:
    """Claim that memory for a moment. If it is not there, this raises TooLargeError."""
    changes = _changes_in(runner.transaction_ids[0])
    # Replacing a plan that is not yet committed leaves nothing more to delete.
    changes[name] = created, changes[name][1] if name in changes else deleted
    needed = sum(_bytes_to_commit(plan, *counts) for plan, counts in changes.items())
    runner.planned_apart().read(query("plan/claim_memory"), count=needed // 1000, text=_KILOBYTE)


def _bytes_to_commit(name: str, created: int, deleted: int) -> int:
    for_name = _BYTES_PER_BYTE_OF_NAME * len(name.encode())
    return created * (_CREATED_BYTES + for_name) + deleted * (_DELETED_BYTES + for_name)


@lru_cache(maxsize=REMEMBERED_TRANSACTIONS)
def _changes_in(transaction_id: str) -> dict[str, tuple[int, int]]:
    """By the plan's name, how many relationships were created and how many deleted."""
    return {}
