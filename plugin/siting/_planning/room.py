"""Whether a problem fits in the memory that it may take, and what would if it does not."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

import ksupplier
from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.errors import InputError, counted
from siting._model.memory import Run, against_the_limit, memory_limit

_SAMPLED_PAIRS = 20_000
_SAMPLED_ROADS = 16  # On a network, the trips to each site take a search.


class Room:
    """It builds nothing larger than the data, whatever the problem would."""

    def __init__(
        self, dataset: Dataset, config: Config, problem: ksupplier.Problem, earlier_plans: int = 0
    ) -> None:
        self._dataset, self._config, self._problem = dataset, config, problem
        self._limit = memory_limit(config)
        size = ksupplier.Size.of(problem)
        if dataset.kind == "edges":
            size = replace(size, reach=min(1, dataset.n_edges / (size.clients * size.sites)))
        self._at_any_distance = Run(
            config, size, dataset.distances.same_nodes, dataset.n_edges, earlier_plans
        )

    @property
    def need(self) -> int:
        """The bytes that a solve takes."""
        return self._run.bytes_to_solve

    @property
    def is_enough(self) -> bool:
        return self._fits(self._at_any_distance) or self._fits(self._run)

    @property
    def is_enough_to_count(self) -> bool:
        """Whether the rules can at least be added up, which may show that there is no plan."""
        return self._run.bytes_to_count(self._run.size.k) <= self._limit

    def require(self) -> None:
        if not self.is_enough:
            raise InputError(self.shortage())

    def require_to_score(self, n_open: int) -> None:
        """A score takes no search, but it lists each cluster that lacks a group's members."""
        problem, run = self._problem, self._at_any_distance
        k = max(problem.k or 0, n_open)
        floors = [(g.min_count, g.min_share, np.size(g.members)) for g in problem.groups]
        lacking = sum(
            max(0, (k if count else n_open if share else 0) - members * run.size.seats)
            for count, share, members in floors
        )
        listed = k if np.ndim(problem.min_size) or np.ndim(problem.max_size or 0) else 0
        if (need := run.bytes_to_count(k, int(lacking), listed)) > self._limit:
            fits_plainly = run.bytes_to_count(n_open) <= self._limit
            raise InputError(
                f"Scoring this would need about {against_the_limit(need, self._config)}. "
                + "It would fit without k and the rules on sizes and groups. " * fits_plainly
                + self._more_memory
            )

    def shortage(self) -> str:
        """The need and the limit, and each change that would be enough by itself."""
        changes = ", or with ".join(self._changes())
        return (
            f"This problem would need about {against_the_limit(self.need, self._config)}. "
            + f"It would fit with {changes}. " * bool(changes)
            + self._more_memory
        )

    @property
    def _more_memory(self) -> str:
        if self._config.max_memory:
            return "To run it as it is, raise max_memory."
        return "To run it as it is, use a machine with more memory."

    @cached_property
    def _run(self) -> Run:
        limit = self._problem.max_distance
        return self._at_any_distance if limit is None else self._within(limit)

    def _within(self, limit: float) -> Run:
        run = self._at_any_distance
        share = (np.searchsorted(self._lengths, limit, side="right") + 1) / len(self._lengths)
        return replace(run, size=replace(run.size, reach=min(run.size.reach, float(share))))

    @cached_property
    def _lengths(self) -> np.ndarray:
        """Of some pairs of a client and a site, rising."""
        distances, random = self._dataset.distances, np.random.default_rng(0)
        n_sites = _SAMPLED_ROADS if self._dataset.kind == "paths" else _SAMPLED_PAIRS
        sites = np.resize(random.integers(distances.n_sites, size=n_sites), _SAMPLED_PAIRS)
        clients = random.integers(distances.n_clients, size=_SAMPLED_PAIRS)
        return np.sort(distances.between(clients, sites))

    def _fits(self, run: Run) -> bool:
        return run.bytes_to_solve <= self._limit

    def _changes(self) -> Iterator[str]:
        run, config = self._run, self._config
        size = run.size

        def resized(**counts: float) -> Run:
            return replace(run, size=replace(size, **counts))  # type: ignore[arg-type]

        def with_groups(count: int) -> Run:
            share_groups = min(count, size.share_groups)
            profiles = (
                size.profiles if size.profiles > size.groups + 1 else min(count + 1, size.profiles)
            )
            return resized(groups=count, share_groups=share_groups, profiles=profiles)

        def with_places(clients: int, sites: int) -> Run:
            """A table of trips shrinks with its places. A network does not."""
            part = clients * sites / (size.clients * size.sites)
            links = int(run.links * part) if self._dataset.kind == "edges" else run.links
            same_nodes = run.same_nodes and clients == sites
            smaller = resized(clients=clients, sites=sites, profiles=min(size.profiles, clients))
            return replace(smaller, links=links, same_nodes=same_nodes)

        def with_threads(count: int) -> Run:
            return replace(run, config=config.replace(concurrency=count))

        if k := self._fitting(size.k, lambda k: resized(k=k)):
            yield f"k={k:.0f}"
        if groups := self._fitting(size.groups, lambda count: with_groups(int(count))):
            yield f"a rule on {counted(int(groups), 'group')} in place of {size.groups:,}"
        lengths = self._lengths[np.isfinite(self._lengths) & (self._lengths > 0)]
        if len(lengths) and (limit := self._fitting(lengths[-1], self._within, lengths[0])):
            yield f"max_distance={limit:.15g}"
        if sites := self._fitting(size.sites, lambda count: with_places(size.clients, int(count))):
            yield f"{counted(int(sites), 'site')} in place of {size.sites:,}"
        if clients := self._fitting(
            size.clients, lambda n: with_places(int(n), int(n) if run.same_nodes else size.sites)
        ):
            yield f"{counted(int(clients), 'client')} in place of {size.clients:,}"
        if fewer := self._fitting(run.threads, lambda count: with_threads(int(count))):
            yield f"concurrency={fewer:.0f}"

    def _fitting(
        self, now: float, run_at: Callable[[float], Run], least: float = 1
    ) -> float | None:
        """The largest round number below the present one at which the run fits.

        All are tried, since less is not always smaller: a lower k lengthens the trips.
        """
        if now <= least:
            return None
        for power in range(math.floor(math.log10(now)), math.floor(math.log10(least)) - 1, -1):
            for digit in range(9, 0, -1):
                number = float(f"{digit}e{power}")
                if least <= number < now and self._fits(run_at(number)):
                    return number
        return None
