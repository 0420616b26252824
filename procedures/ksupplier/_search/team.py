"""Which lanes suit an instance."""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ksupplier._clock import Budget, Clock
from ksupplier._distances import Matrix
from ksupplier._instance import Instance
from ksupplier._search.crew import Crew, take_step
from ksupplier._search.exact import Exact
from ksupplier._search.lane import Lane
from ksupplier._search.schedule import Search

_TINY_PAIRS, _TINY_SITES, _TINY_EFFORT = 1_000, 30, 2.0


def settle_if_tiny(search: Search, seed: int, clock: Clock) -> None:
    """The integer program ends a tiny search sooner than the compiled lanes could load."""
    if _is_tiny(search.instance) and not search.is_finished:
        budget = Budget(clock, _TINY_EFFORT)
        take_step(search.instance, Exact(seed), replace(search.standing), budget, search.take)


def _is_tiny(instance: Instance) -> bool:
    n_sites, n_clients = instance.n_sites, instance.n_clients
    return n_sites * n_clients <= _TINY_PAIRS or (n_sites <= _TINY_SITES and n_clients <= 5_000)


def staff(search: Search, crew: Crew, seed: int, provers_only: bool = False) -> None:
    """Start a whole team here, and more lanes on the other cores and the remote workers."""
    finders, provers = _kinds(search.instance)
    team = provers if provers_only else [*finders, *provers]
    spare = 0 if provers_only else max(0, crew.n_threads + 1 - len(team))
    remote = 0 if provers_only or crew.remote is None else crew.remote.slots
    seeds = np.random.SeedSequence(seed).generate_state(len(team) + spare + remote).tolist()
    for kind in [*team, *itertools.islice(itertools.cycle(finders), spare)]:
        search.add(kind(seeds.pop(0)))
    for kind in itertools.islice(itertools.cycle([*finders, *provers[:1]]), remote):
        search.add(kind(seeds.pop(0)), is_remote=True)


Kind = Callable[[int], Lane]


def _kinds(instance: Instance) -> tuple[list[Kind], list[Kind]]:
    # Importing these loads numba, which a tiny search never needs.
    from ksupplier._search.annealing import Annealing
    from ksupplier._search.covering import CoverProof, CoverSearch
    from ksupplier._search.pricing import Pricing

    def cover_search(seed: int) -> Lane:
        return CoverSearch(instance, seed)

    def cover_proof(seed: int) -> Lane:
        return CoverProof(instance, seed)

    if instance.goes_to_nearest and not instance.outliers:
        if isinstance(instance.distances, Matrix):
            return [cover_search, cover_search], [cover_proof]
        return [cover_search], [cover_proof, Pricing]
    finders: list[Kind] = [Annealing, cover_search if instance.goes_to_nearest else Annealing]
    return finders, [Pricing, cover_proof, *([Exact] if instance.is_coupled else [])]
