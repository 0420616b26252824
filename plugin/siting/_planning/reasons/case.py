"""A problem under its users' names, in the terms that the counting arguments share."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._planning.problem import build_problem

_TABLE_CELLS = 1_000_000
_TABLE_SECONDS = 1.0


@dataclass(frozen=True)
class Reason:
    """A fact that rules out every plan: the key at fault, whom it concerns, and two numbers."""

    rule: str
    message: str
    found: float | None = None
    limit: float | None = None
    clients: list[Any] = field(default_factory=list)
    facilities: list[Any] = field(default_factory=list)
    group: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        return {
            name: v.item() if isinstance(v, np.generic) else v for name, v in vars(self).items()
        }


Reasons = Iterator[Reason]


class Geography:
    """What the distances say. No key changes it, so every what-if shares one."""

    def __init__(self, dataset: Dataset, deadline: float) -> None:
        self._distances = dataset.distances
        self._deadline = deadline

    @cached_property
    def nearest(self) -> tuple[np.ndarray, np.ndarray]:
        return self._distances.nearest_sites()

    @cached_property
    def parts(self) -> tuple[np.ndarray, np.ndarray]:
        return self._distances.parts()

    @cached_property
    def table(self) -> np.ndarray | None:
        """Clients by sites, if that is small and quick to make."""
        distances = self._distances
        if distances.n_clients * distances.n_sites > _TABLE_CELLS:
            return None
        by_site = distances.n_sites <= distances.n_clients
        rows = distances.from_sites if by_site else distances.from_clients
        count = min(distances.n_sites, distances.n_clients)
        deadline = min(self._deadline, time.monotonic() + _TABLE_SECONDS)
        blocks = []
        for block in np.array_split(np.arange(count), math.ceil(count / 16)):
            if time.monotonic() > deadline:
                return None
            blocks.append(rows(block))
        return np.vstack(blocks).T if by_site else np.vstack(blocks)


class Case:
    """One configuration on the data, with each bound spread over its clients, sites or clusters."""

    def __init__(self, dataset: Dataset, config: Config, geography: Geography) -> None:
        self.dataset, self.config, self.geography = dataset, config, geography
        self.problem = problem = build_problem(dataset, config)
        self.k, self.outliers = problem.k, problem.outliers
        self.n_clients, self.n_sites = len(dataset.clients), len(dataset.facilities)
        self.copies = _spread(problem.redundancy, self.n_clients, 1)
        self.demand = _spread(problem.demand, self.n_clients, 1)
        self.capacity = _spread(problem.capacity, self.n_sites, math.inf)
        self.min_load = _spread(problem.min_load, self.n_sites, 0)
        self.min_size = _spread(problem.min_size, self.k, 0)
        self.max_size = _spread(problem.max_size, self.k, math.inf)
        self.required = np.asarray(problem.required, dtype=np.int64)
        self.max_distance = math.inf if problem.max_distance is None else problem.max_distance

    @property
    def usable(self) -> int:
        """How many clusters can have a site."""
        return self.k if self.problem.colocate else min(self.k, self.n_sites)

    @property
    def must_fill(self) -> int:
        """How many clusters may not stay empty."""
        has_counts = any(group.min_count for group in self.problem.groups)
        return self.k if has_counts else int(np.count_nonzero(self.min_size))

    @property
    def must_serve(self) -> int:
        return self.n_clients - self.outliers

    @property
    def despite_outliers(self) -> str:
        return f", even with outliers={self.outliers}" if self.outliers else ""

    def least_total(self, amounts: np.ndarray) -> float:
        """The sum of these clients' amounts, with the largest left out as outliers."""
        return float(np.sort(amounts)[: max(0, len(amounts) - self.outliers)].sum())

    def clients(self, which: Any) -> list[Any]:
        return self.dataset.clients.ids[which].tolist()

    def sites(self, which: Any) -> list[Any]:
        return self.dataset.facilities.ids[which].tolist()


def exceeds(amount: Any, limit: Any) -> Any:
    """Whether a load is above a bound by more than rounding: 0.1 and 0.2 fit in 0.3."""
    return amount > limit * (1 + 1e-8)


def figure(number: float) -> str:
    """A number with enough digits to tell it from a limit that it just misses."""
    return f"{number:,.10g}"


def _spread(given: Any, count: int, default: float) -> np.ndarray:
    return np.broadcast_to(np.asarray(default if given is None else given, dtype=float), count)
