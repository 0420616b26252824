"""Measure an assignment that the user already has, and name the rules that it breaks."""

import time
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

import ksupplier
from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.errors import a_few, counted
from siting._model.given import NOBODY, Given
from siting._model.notes import announce
from siting._model.plan import Plan
from siting._planning import doubts
from siting._planning.broken import broken_rules
from siting._planning.problem import build_problem
from siting._planning.room import Room
from siting._planning.solution import assignment_table, plan_from, served_part


def score(dataset: Dataset, config: Config, given: Given, notes: Sequence[str] = ()) -> Plan:
    """The assignment as a plan. `notes` are those on the reading of it."""
    began = time.perf_counter()
    config = config if config.gives("name") else config.replace(name="today")
    assignment = _clustered(given, config.shares_sites)
    n_open = len(assignment.sites)
    problem = build_problem(dataset, config.with_a_k(n_open))
    Room(dataset, config, problem).require_to_score(n_open)
    k = problem.k or n_open

    trips = dataset.distances.between(assignment.clients, assignment.sites[assignment.clusters])
    is_possible = np.isfinite(trips)
    broken = [] if is_possible.all() else [_no_way(dataset, assignment, ~is_possible)]
    clients, clusters = assignment.clients[is_possible], assignment.clusters[is_possible]
    problem, assignment = _padded_to_k(
        problem, ksupplier.Assignment(assignment.sites, clients, clusters)
    )
    trips = trips[is_possible]

    served, served_trips = served_part(problem, assignment, trips)
    violations = [ksupplier.Violation("k", n_open, k)] if n_open > k else []
    if len(served_trips) < len(trips):
        violations += [
            one for one in ksupplier.check(problem, assignment) if one.rule == "max_distance"
        ]
    violations += ksupplier.check(problem, served)
    broken += broken_rules(violations, served, dataset, config)

    figures = asdict(ksupplier.measure(problem, served, served_trips))
    del figures["radius"]
    unserved = np.delete(np.arange(len(dataset.clients)), served.clients)
    solution = ksupplier.Solution(served, served_trips, unserved, None, **figures)
    millis = round(1000 * (time.perf_counter() - began))
    plan = replace(
        plan_from(solution, problem, dataset, config, millis, assignment.sites >= 0),
        status="given",
        bound=None,
        broken=broken,
        read=[*dataset.read, given.read],
        # Those who are sent too far keep their rows, as they were given.
        assignments=assignment_table(assignment, trips, dataset),
        outliers=np.delete(dataset.clients.ids, assignment.clients).tolist(),
    )
    notes = [
        *dataset.notes,
        *notes,
        *doubts.on_groups(dataset, config),
        *doubts.after_solving(dataset, config, plan),
    ]
    announce(notes, config.strict)
    return replace(plan, notes=notes)


def _clustered(given: Given, shares_sites: bool) -> ksupplier.Assignment:
    """A cluster for each site, or for each that the rows tell apart there. A repeat counts once."""
    is_open = given.sites != NOBODY
    places = np.column_stack([given.sites, given.clusters * shares_sites])[is_open]
    places, clusters = np.unique(places, axis=0, return_inverse=True)
    rows = np.unique(np.column_stack([given.clients[is_open], clusters.ravel()]), axis=0)
    return ksupplier.Assignment(places[:, 0], *rows[rows[:, 0] != NOBODY].T)


def _no_way(dataset: Dataset, assignment: ksupplier.Assignment, cut_off: np.ndarray) -> str:
    clients = dataset.clients.ids[assignment.clients[cut_off]]
    sites = dataset.facilities.ids[assignment.sites[assignment.clusters[cut_off]]]
    return (
        f"The data has no way from the client to the site in {counted(len(clients), 'assignment')}"
        f", which the figures count as not made: {a_few(list(zip(clients, sites, strict=True)))}."
    )


def _padded_to_k(
    problem: ksupplier.Problem, assignment: ksupplier.Assignment
) -> tuple[ksupplier.Problem, ksupplier.Assignment]:
    """Make the two agree on the number of clusters, as `ksupplier.check` needs.

    Where the sizes are lists, the clusters are numbered so that as many as possible fit theirs.
    """
    assert problem.k
    count = max(problem.k, len(assignment.sites))

    def for_each_cluster(sizes: object, free: float) -> np.ndarray:
        bounds = np.asarray(free if sizes is None else sizes, dtype=float)
        if bounds.ndim:
            return np.r_[bounds, np.full(count - len(bounds), free)]
        return np.full(count, bounds)

    least, most = for_each_cluster(problem.min_size, 0), for_each_cluster(problem.max_size, np.inf)
    sites = np.r_[assignment.sites, np.full(count - len(assignment.sites), -1)]
    numbers = np.arange(count)
    if np.ndim(problem.min_size) or np.ndim(problem.max_size or 0):
        sizes = np.bincount(assignment.clusters, minlength=count)[:, None]
        numbers = linear_sum_assignment((sizes < least) | (sizes > most))[1]
    return (
        replace(problem, k=count, min_size=least, max_size=most),
        ksupplier.Assignment(
            sites[np.argsort(numbers)], assignment.clients, numbers[assignment.clusters]
        ),
    )
