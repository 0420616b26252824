"""A problem in the form that the algorithms use: every rule is an array."""

import sys
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, ints, number
from ksupplier._distances import Oracle, SubsetOracle, oracle_of
from ksupplier._model.groups import GroupRules, profiles_and_rules
from ksupplier._model.loads import SLACK, ScaledLoad, loads_of
from ksupplier._model.problem import Problem, each, importance_of, opening_cost_of
from ksupplier._model.resources import Resources
from ksupplier._model.rules import NO_RULES, Rule


@dataclass(frozen=True, eq=False)
class Instance:
    distances: Oracle
    k: int
    outliers: int
    colocate: bool
    required: Ints
    ceiling: float
    """The largest radius allowed. It is finite, so an unreachable pair is never within it."""
    min_size: Ints
    max_size: Ints
    need: Ints
    """The number of clusters that each served client is in."""
    loads: tuple[ScaledLoad, ...]
    profile: Ints
    groups: GroupRules
    importance: Floats
    opening_cost: Floats
    most_unserved: float
    """The importance that may go unserved."""
    has_fixed_k: bool
    """Whether floors bind all k clusters. If not, k is only more than any plan needs."""

    @classmethod
    def of(cls, problem: Problem) -> "Instance":
        n, n_sites = problem.distances.n_clients, problem.distances.n_sites
        need, required = each(problem.redundancy, n, 1), np.unique(ints(problem.required))
        seats = int(need.sum()) + len(required)
        k = int(problem.k or (seats if problem.colocate else min(seats, n_sites)))
        importance = importance_of(problem)
        share = np.inf if problem.unserved_share is None else problem.unserved_share
        allowed = float(share * importance.sum() * (1 + SLACK))
        outliers, most_unserved = unserved_limits(importance, problem.most_outliers, allowed)
        profile, groups = profiles_and_rules(problem.groups, n)
        limit = np.inf if problem.max_distance is None else float(problem.max_distance)
        return cls(
            distances=oracle_of(problem.distances),
            k=k,
            outliers=outliers,
            colocate=bool(problem.colocate),
            required=required,
            ceiling=min(limit, sys.float_info.max),
            min_size=ints(np.minimum(each(problem.min_size, k, 0), n + 1)),
            max_size=ints(np.minimum(each(problem.max_size, k, n), n)),
            need=ints(np.minimum(need, k + 1)),
            loads=loads_of(problem),
            profile=profile,
            groups=groups,
            importance=importance,
            opening_cost=opening_cost_of(problem),
            most_unserved=most_unserved,
            has_fixed_k=problem.k is not None,
        )

    @property
    def n_clients(self) -> int:
        return self.distances.n_clients

    @property
    def n_sites(self) -> int:
        return self.distances.n_sites

    @property
    def n_pairs(self) -> int:
        return self.n_clients * self.n_sites

    @property
    def load(self) -> ScaledLoad:
        """The first, for the searches that keep only one and for those that it merely guides."""
        return self.loads[0]

    @cached_property
    def resources(self) -> Resources:
        return Resources.of((self.min_size, self.max_size), self.loads, self.profile, self.groups)

    @cached_property
    def rules(self) -> Rule:
        """The kinds of rule that can bind."""
        groups, found = self.groups, NO_RULES
        for load in self.loads:
            found |= load.rules
        binds = {
            Rule.REQUIRED_SITES: len(self.required),
            Rule.MAX_DISTANCE: self.ceiling < sys.float_info.max,
            Rule.OUTLIERS: self.outliers,
            Rule.UNSERVED_SHARE: np.isfinite(self.most_unserved),
            Rule.REDUNDANCY: self.need.max() > 1,
            Rule.MAX_SIZE: self.max_size.min() < self.n_clients,
            Rule.MIN_SIZE: self.min_size.any(),
            Rule.UNEQUAL_SIZES: self.tier.any(),
            Rule.UNEQUAL_DEMANDS: any(np.any(one.demand != 1) for one in self.loads),
            Rule.SEVERAL_LOADS: len(self.loads) > 1,
            Rule.MAX_COUNTS: np.any(groups.max_count < self.n_clients),
            Rule.MIN_COUNTS: groups.min_count.any(),
            Rule.SHARES: groups.has_share.any(),
        }
        for rule in filter(binds.get, binds):
            found |= rule
        return found

    def has(self, rules: Rule) -> bool:
        """Whether it has any of these."""
        return bool(self.rules & rules)

    def has_only(self, rules: Rule) -> bool:
        return self.rules in rules

    @cached_property
    def kind(self) -> Ints:
        """Clients of one kind differ only in where they are."""
        return number(self.profile, self.need, *(load.demand for load in self.loads))

    @cached_property
    def tier(self) -> Ints:
        """Clusters of one tier have the same bounds on their size."""
        return number(self.min_size, self.max_size)

    @cached_property
    def must_open(self) -> Flags:
        """The clusters that cannot stay empty."""
        return ((self.min_size > 0) | self.groups.min_count.any()) & self.has_fixed_k

    @cached_property
    def is_coupled(self) -> bool:
        """Whether one client's choice of cluster limits another's."""
        return not self.has_only(Rule.SEPARABLE)

    @cached_property
    def goes_to_nearest(self) -> bool:
        """Whether the best partition simply sends each client to its nearest open site."""
        return not self.is_coupled and not self.has(Rule.REDUNDANCY)

    @cached_property
    def most_open(self) -> int:
        """No plan needs more open clusters: each has a client of its own, or a required site."""
        return min(self.k, int(self.need.sum()) + len(self.required))

    @cached_property
    def copies(self) -> int:
        """The most clusters that it can pay to put on one site."""
        if not self.colocate:
            return 1
        return self.most_open if self.is_coupled else min(self.k, int(self.need.max()))

    @cached_property
    def has_equal_importance(self) -> bool:
        return bool(self.importance.min() == self.importance.max())

    def may_go_unserved(self, is_out: Flags) -> bool:
        is_few = is_out.sum() <= self.outliers
        return bool(is_few and self.importance[is_out].sum() <= self.most_unserved)

    def with_k(self, k: int) -> "Instance":
        """The same rules for exactly this many clusters, which are no more than now."""
        least, most = self.min_size[:k], self.max_size[:k]
        return replace(self, k=k, has_fixed_k=True, min_size=least, max_size=most)

    def restricted(self, clients: Ints | None = None, sites: Ints | None = None) -> "Instance":
        """The same rules for only these clients and sites, numbered in the order given."""
        clients = np.arange(self.n_clients) if clients is None else clients
        distances = self.distances.subset(clients, sites)
        sites = np.arange(self.n_sites) if sites is None else sites
        return replace(
            self,
            distances=distances or SubsetOracle(self.distances, clients, sites),
            required=np.flatnonzero(np.isin(sites, self.required)),
            need=self.need[clients],
            loads=tuple(load.restricted(clients, sites) for load in self.loads),
            profile=self.profile[clients],
            importance=self.importance[clients],
            opening_cost=self.opening_cost[sites],
        )


def unserved_limits(importance: Floats, outliers: int, allowed: float) -> tuple[int, float]:
    """The most clients and the most importance that may go unserved, each tightened by the other.

    The second is infinite wherever the first implies it, as it does if all count the same.
    """
    outliers = min(outliers, len(importance))
    if np.isinf(allowed):
        return outliers, allowed
    rising = np.sort(importance)
    outliers = min(outliers, int(np.searchsorted(np.cumsum(rising), allowed, side="right")))
    return outliers, np.inf if rising[len(rising) - outliers :].sum() <= allowed else allowed
