"""The size of a job, and about how much memory it takes, without solving it."""

from typing import Any

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.notes import announce
from siting._planning import doubts
from siting._planning.problem import build_problem

# Fitted to the peak memory of whole runs, reading included.
_BASE_BYTES, _NODE_BYTES, _EDGE_BYTES = 250 * 2**20, 1100, 200
_PAIR_BYTES = 28

MOST_PAIRS = 20_000_000
"""The most pairs of a client and a site that the solver keeps for an objective that is a sum."""


def estimate(dataset: Dataset, config: Config) -> dict[str, Any]:
    """The keys are checked as for a solve, except that `k` may be left out."""
    problem = build_problem(dataset, config.with_a_k() if config.needs_k else config)
    notes = doubts.before_solving(dataset, config)
    announce(notes, config.strict)
    return dataset.counts | {
        "unit": dataset.unit,
        "read": list(dataset.read),
        "notes": notes,
        "groups": len(problem.groups),
        "memory_bytes": _memory_bytes(dataset, config),
        "read_millis": dataset.read_millis,
    }


def _memory_bytes(dataset: Dataset, config: Config) -> int:
    n_clients, n_sites = len(dataset.clients), len(dataset.facilities)
    nodes = n_clients + (0 if dataset.distances.same_nodes else n_sites)
    memory = _BASE_BYTES + nodes * _NODE_BYTES + dataset.n_edges * _EDGE_BYTES
    if config.objective == "longest":
        return memory
    # This errs on the high side: a large k or a short max_distance lets the solver keep fewer.
    pairs = dataset.n_edges if dataset.kind == "edges" else n_clients * n_sites
    return memory + min(pairs, MOST_PAIRS) * _PAIR_BYTES
