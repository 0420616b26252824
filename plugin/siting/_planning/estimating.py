"""The size of a job, and about how much memory it takes, without solving it."""

from typing import Any

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.notes import announce
from siting._planning import doubts
from siting._planning.problem import build_problem

# Fitted to the peak memory of whole runs, reading included.
_BASE_BYTES, _NODE_BYTES, _EDGE_BYTES = 250 * 2**20, 1100, 200


def estimate(dataset: Dataset, config: Config) -> dict[str, Any]:
    """The keys are checked as for a solve, except that `k` may be left out."""
    problem = build_problem(dataset, config.with_a_k() if config.needs_k else config)
    nodes = len(dataset.clients) + (0 if dataset.distances.same_nodes else len(dataset.facilities))
    memory = _BASE_BYTES + nodes * _NODE_BYTES + dataset.n_edges * _EDGE_BYTES
    notes = doubts.before_solving(dataset, config)
    announce(notes, config.strict)
    return dataset.counts | {
        "unit": dataset.unit,
        "read": list(dataset.read),
        "notes": notes,
        "groups": len(problem.groups),
        "memory_bytes": memory,
        "read_millis": dataset.read_millis,
    }
