"""A problem under its users' names, in the terms that the counting arguments share."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

import ksupplier
from siting._model.config import Config, Question, Reading
from siting._model.config.loads import Balance, Load
from siting._model.dataset import Dataset
from siting._model.errors import counted
from siting._model.numbers import readable
from siting._planning.problem import build_problem

_TABLE_CELLS = 1_000_000
_TABLE_SECONDS = 1.0
_ROUNDING = 1e-8
_ALL = slice(None)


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


@dataclass(frozen=True)
class Amounts:
    """A load on the data: what each client adds, and the least and the most at each site."""

    load: Load
    each: np.ndarray
    least: np.ndarray
    most: np.ndarray
    for_what: str  # words that tell it from the other loads, if there are any

    @property
    def keys(self) -> tuple[str, str]:
        """Those that set the least and the most."""
        is_balance = isinstance(self.load, Balance)
        return ("balance", "balance") if is_balance else ("min_load", "capacity")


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
    """One question on the data, with each bound spread over its clients, sites or clusters."""

    def __init__(self, dataset: Dataset, config: Config, geography: Geography) -> None:
        self.dataset, self.geography = dataset, geography
        self.question: Question = config
        self.reading: Reading = config
        self.problem = problem = build_problem(dataset, config)
        self.n_clients, self.n_sites = len(dataset.clients), len(dataset.facilities)
        self.copies = _spread(problem.redundancy, self.n_clients, 1)
        self.required = np.asarray(problem.required, dtype=np.int64)
        self.has_k = config.k is not None
        self.k = config.k or self.most_clusters
        own = ksupplier.Load(
            1 if problem.demand is None else problem.demand, problem.capacity, problem.min_load
        )
        self.loads = [
            Amounts(
                load,
                _spread(posed.demand, self.n_clients, 1),
                _spread(posed.min_load, self.n_sites, 0),
                _spread(posed.capacity, self.n_sites, math.inf),
                f" for {load.name!r}" if load.name and problem.loads else "",
            )
            for load, posed in zip(config.loads, (own, *problem.loads), strict=True)
        ]
        self.min_size = _spread(config.min_size, self.k, 0)
        self.max_size = _spread(problem.max_size, self.k, math.inf)
        self.max_distance = math.inf if problem.max_distance is None else problem.max_distance
        weights = own.demand if problem.importance is None else problem.importance
        self.importance = _spread(weights, self.n_clients, 1)
        self.outliers = self.most_left_out()

    @property
    def most_clusters(self) -> int:
        """How many clusters any plan can open, whatever k is."""
        if self.problem.colocate:
            return int(self.copies.sum()) + len(self.required)
        return self.n_sites

    @property
    def n_bound(self) -> int:
        """How many clusters the least sizes and counts bind: all k, or those that must open."""
        return self.k if self.has_k else max(len(self.required), min(1, self.must_serve))

    @property
    def usable(self) -> int:
        """How many clusters can have a site."""
        return self.k if self.problem.colocate else min(self.k, self.n_sites)

    @property
    def must_fill(self) -> int:
        """How many clusters may not stay empty."""
        if self.question.balance or any(group.min_count for group in self.problem.groups):
            return self.n_bound
        return int(np.count_nonzero(self.min_size[: self.n_bound]))

    @property
    def whole(self) -> str:
        """What `load_share` takes shares of, in words."""
        name = self.question.first_demand
        return repr(name) if name else "the number of clients"

    @property
    def must_serve(self) -> int:
        return self.n_clients - self.outliers

    @property
    def despite_outliers(self) -> str:
        limits = {
            "outliers": self.question.most_outliers,
            "unserved_share": self.question.unserved_share,
        }
        given = " and ".join(f"{key}={figure(value)}" for key, value in limits.items() if value)
        return f", even with {given}" if given and self.outliers else ""

    @property
    def service(self) -> str:
        """Whom every plan must serve, in words. Empty if that is nobody."""
        allowed, share, parts = self.question.most_outliers, self.question.unserved_share, []
        if allowed is not None and allowed < self.n_clients:
            parts.append(f"{counted(self.n_clients - allowed, 'client')} of {self.n_clients:,}")
        if share is not None and share < 1:
            parts.append(f"{percent(1 - share)} of the importance")
        return " and ".join(parts)

    @cached_property
    def _spare_importance(self) -> float:
        """How much may go unserved, rounded up so that no proof rests on a last digit."""
        share = self.question.unserved_share
        return math.inf if share is None else (share + _ROUNDING) * self.importance.sum()

    def most_left_out(self, who: Any = _ALL) -> int:
        """How many of these clients can go unserved."""
        weights = self.importance[who]
        count = len(weights)
        if math.isfinite(self._spare_importance):
            count = int(np.searchsorted(np.sort(weights).cumsum(), self._spare_importance, "right"))
        allowed = self.question.most_outliers
        return count if allowed is None else min(count, allowed)

    def can_leave_out(self, who: np.ndarray) -> bool:
        """Whether all of these clients can go unserved together."""
        return self.most_left_out(who) == len(self.importance[who])

    def is_too_important(self, who: np.ndarray) -> bool:
        """Whether leaving all of these clients out would break `unserved_share`."""
        return bool(self.importance[who].sum() > self._spare_importance)

    def share_of(self, who: np.ndarray) -> float:
        return float(self.importance[who].sum() / self.importance.sum())

    def least_total(self, amounts: np.ndarray, who: Any = _ALL) -> float:
        """A lower bound on the sum of these clients' amounts, over those of them who are served."""
        amounts, weights = amounts[who], self.importance[who]
        by_count = float(np.sort(amounts)[: len(amounts) - self.most_left_out(who)].sum())
        if math.isinf(self._spare_importance):
            return by_count
        # A fractional knapsack: those with the most amount for their importance are left out.
        amounts, weights = amounts[weights > 0], weights[weights > 0]
        order = np.argsort(-amounts / weights)
        spent, saved = (np.r_[0, one[order].cumsum()] for one in (weights, amounts))
        by_share = float(saved[-1] - np.interp(self._spare_importance, spent, saved))
        return max(by_count, math.ceil(by_share) if (amounts % 1 == 0).all() else by_share)

    def clients(self, which: Any) -> list[Any]:
        return self.dataset.clients.ids[which].tolist()

    def sites(self, which: Any) -> list[Any]:
        return self.dataset.facilities.ids[which].tolist()


def exceeds(amount: Any, limit: Any) -> Any:
    """Whether a load is above a bound by more than rounding: 0.1 and 0.2 fit in 0.3."""
    return amount > limit * (1 + _ROUNDING)


def figure(number: float, beside: float | None = None, unit: str | None = None) -> str:
    """A number that was worked out is rounded, but not onto the one that it is set `beside`.

    Any other is the user's own, or a count, and stands as it is.
    """
    if beside is not None:
        return readable(float(number), unit, beside=float(beside))
    return f"{number:,.10g} {unit or ''}".rstrip()


def percent(share: Fraction | float, beside: Fraction | float | None = None) -> str:
    return figure(100 * float(share), 100 * float(share if beside is None else beside)) + "%"


def _spread(given: Any, count: int, default: float) -> np.ndarray:
    return np.broadcast_to(np.asarray(default if given is None else given, dtype=float), count)
