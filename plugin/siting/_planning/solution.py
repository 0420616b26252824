"""From the solver's arrays to a plan under the user's own ids, and from a plan back to arrays."""

import math

import numpy as np
import pandas as pd

import ksupplier
from siting._model.config import Config, LoadRules
from siting._model.config.loads import Balance
from siting._model.dataset import Dataset, Nodes, id_column
from siting._model.nearest import nearest_open
from siting._model.objectives import OBJECTIVES
from siting._model.plan import Context, Plan
from siting._planning.problem import amounts_of, importance_by_id, target_of


def plan_from(
    solution: ksupplier.Solution,
    problem: ksupplier.Problem,
    dataset: Dataset,
    config: Config,
    compute_millis: int = 0,
    is_open: np.ndarray | None = None,
) -> Plan:
    """A solution under the users' own ids. By default an empty cluster is open only if required."""
    assignment = solution.assignment
    clusters, trips = assignment.clusters, np.asarray(solution.distances, dtype=float)
    sizes = np.bincount(clusters, minlength=len(assignment.sites))
    radii = np.zeros(len(sizes))
    np.maximum.at(radii, clusters, trips)
    if is_open is None:
        is_open = (sizes > 0) | np.isin(assignment.sites, problem.required)
    opened = np.flatnonzero(is_open)
    sums = {
        name: column[opened]
        for name, column in sums_by_cluster(dataset.clients, config, assignment).items()
    }
    targets = {
        load.column: target_of(dataset.clients, load, config.with_a_k(len(opened)).k)
        for load in config.loads
        if isinstance(load, Balance)
    }

    importance = importance_by_id(dataset.clients, config)
    weights = np.asarray(config.weighs_by if importance is None else importance, dtype=float)
    nearest = nearest_open(dataset, assignment.sites[opened], assignment.clients, trips, weights)
    return Plan(
        status=solution.status,
        radius=float(solution.radius),
        cost=_power(float(solution.radius), config.power),
        lower_bound=solution.lower_bound,
        objective=config.objective,
        value=float(solution.value),
        bound=float(solution.bound),
        total_distance=float(solution.total_distance),
        mean_distance=float(solution.mean_distance),
        served_share=float(solution.served_share),
        guarantee=solution.guarantee,
        clusters=pd.DataFrame(
            {
                "cluster": opened,
                "facility": id_column(dataset.facilities.ids[assignment.sites[opened]]),
                "size": sizes[opened],
                "load": sums.pop("load"),
                "radius": radii[opened],
                **sums,
            }
        ),
        assignments=assignment_table(assignment, trips, dataset),
        outliers=dataset.clients.ids[solution.outliers].tolist(),
        distance=dataset.kind,
        unit=dataset.unit,
        read=list(dataset.read),
        read_millis=dataset.read_millis,
        compute_millis=compute_millis,
        interrupted=solution.interrupted,
        _context=Context(
            config, dataset.clients, dataset.facilities, importance, nearest, targets=targets
        ),
    )


def sums_by_cluster(
    clients: Nodes, rules: LoadRules, assignment: ksupplier.Assignment
) -> dict[str, np.ndarray]:
    """Each measure's sum in every cluster, under the name of its column."""
    rows, k = assignment.clients, len(assignment.sites)
    return {
        load.column: _loads(assignment.clusters, amounts_of(clients, load)[rows], k)
        for load in rules.loads
    }


def assignment_table(
    assignment: ksupplier.Assignment, trips: np.ndarray, dataset: Dataset
) -> pd.DataFrame:
    order = np.lexsort((assignment.clusters, assignment.clients))
    clients, clusters = assignment.clients[order], assignment.clusters[order]
    return pd.DataFrame(
        {
            "client": id_column(dataset.clients.ids[clients]),
            "facility": id_column(dataset.facilities.ids[assignment.sites[clusters]]),
            "cluster": clusters,
            "distance": trips[order],
        }
    )


def served_part(
    problem: ksupplier.Problem, assignment: ksupplier.Assignment, trips: np.ndarray
) -> tuple[ksupplier.Assignment, np.ndarray]:
    """The rows that count, and their trips: under coverage, none of a client sent too far."""
    clients, clusters = assignment.clients, assignment.clusters
    reach = problem.max_distance if OBJECTIVES[problem.objective].covers else np.inf
    kept = ~np.isin(clients, clients[trips > reach])
    return ksupplier.Assignment(assignment.sites, clients[kept], clusters[kept]), trips[kept]


def assignment_of(plan: Plan, dataset: Dataset, k: int | None) -> ksupplier.Assignment:
    """An earlier plan on today's data, without the nodes and clusters that are gone."""
    numbers = plan.clusters["cluster"].to_numpy(dtype=np.int64)
    highest = int(numbers.max(initial=0))
    k = k or highest + 1
    sites = np.full(max(k, highest + 1), -1)
    sites[numbers] = dataset.facilities.positions(plan.clusters["facility"])
    clients = dataset.clients.positions(plan.assignments["client"])
    clusters = plan.assignments["cluster"].to_numpy(dtype=np.int64)
    if len(sites) > k:  # k has shrunk, so the open clusters take the first numbers
        order = np.argsort(sites < 0, kind="stable")
        sites, clusters = sites[order], np.argsort(order)[clusters]
    kept = (clients >= 0) & (clusters < k) & (sites[clusters] >= 0)
    return ksupplier.Assignment(sites[:k], clients[kept], clusters[kept])


def _loads(clusters: np.ndarray, demands: np.ndarray, k: int) -> np.ndarray:
    loads = np.bincount(clusters, weights=demands, minlength=k)
    if (demands % 1 == 0).all() and loads.max(initial=0) < 2**53:
        return loads.astype(np.int64)
    return np.array([float(f"{load:.12g}") for load in loads])  # 0.1 + 0.2 shows as 0.3


def _power(radius: float, power: float) -> float:
    try:
        return radius**power
    except OverflowError:
        return math.inf
