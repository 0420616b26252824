"""The size of a job, and about how much memory it takes, without solving it."""

from typing import Any

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.groups import Groups
from siting._model.memory import UnreadError
from siting._model.notes import announce
from siting._planning import doubts
from siting._planning.problem import build_problem
from siting._planning.room import Room


def estimate(dataset: Dataset, config: Config) -> dict[str, Any]:
    """The keys are checked as for a solve, except that `k` may be left out."""
    problem = build_problem(dataset, config.with_a_k() if config.goal.needs_k else config)
    notes = doubts.before_solving(dataset, config)
    announce(notes, config.strict)
    room = Room(dataset, config, problem)
    return dataset.counts | {
        "unit": dataset.unit,
        "read": list(dataset.read),
        "columns": dict(dataset.columns),
        "notes": notes + ([] if room.is_enough else [_would_be_refused(room.shortage())]),
        "groups": len(Groups(dataset.clients, config)) if config.group_rules else 0,
        "memory_bytes": room.need,
        "read_millis": dataset.read_millis,
    }


def estimate_unread(refusal: UnreadError) -> dict[str, Any]:
    """The same for data that is too large to read, from its counts alone."""
    run = refusal.run
    unknown = " The data was only counted, so the estimate leaves out whatever it holds besides."
    return {
        "clients": run.size.clients,
        "facilities": run.size.sites,
        "edges": run.links,
        "distance": run.config.distance or "not read",
        "unit": run.config.unit,
        "read": ["Counted the clients, the sites and their links, and read none"],
        "columns": {},
        "notes": [_would_be_refused(str(refusal) + unknown)],
        "groups": 0,
        "memory_bytes": run.bytes_to_solve,
        "read_millis": 0,
    }


def _would_be_refused(why: str) -> str:
    """The note is the estimate's answer and no doubt on the input, so `strict` lets it pass."""
    note = f"A solve would be refused. {why}"
    announce([note], strict=False)
    return note
