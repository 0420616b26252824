"""Small seeded problems, and their answers by trying everything. It uses none of the solver."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ksupplier import Group, Load, Paths, Points, Problem, Table

PAPER_RULES = [
    "plain",
    "r-gather",
    "r-capacity",
    "balanced",
    "per-cluster",
    "chromatic",
    "fault-tolerant",
    "strongly-private",
    "diversity",
    "fair",
]
FIELD_RULES = ["capacity", "demand", "min-load", "required", "max-distance"]
LOAD_RULES = ["loads", "loads-and-more"]
METRICS = ["points", "paths", "metric-table"]
NON_METRICS = ["table", "sparse", "one-way"]
SIZES = [1e-9, 1e-3, 1, 1, 1e3, 1e15]


def random_problem(seed, rules, kinds=METRICS + NON_METRICS, **fixed):
    """A problem with one named rule, or with a "mix" of the paper's, or with "any" few."""
    draw = random.Random(f"{rules} {seed}")
    n, k = draw.randint(3, 6), draw.choice([1, 2, 2, 3, 3])
    names = {"mix": PAPER_RULES, "any": PAPER_RULES + FIELD_RULES * 2}.get(rules)
    names = draw.sample(names, draw.randint(2, 3)) if names else [rules]
    if rules == "loads-and-more":
        names = [draw.choice(PAPER_RULES + FIELD_RULES), draw.choice(["plain", "demand"]), "loads"]
    n = min(n, 5) if "fault-tolerant" in names else n
    distances = _distances(draw, draw.choice(kinds), n, draw.choice([None, draw.randint(2, 5)]))
    keys = {"outliers": draw.choice([0, 0, 1, 2]), "colocate": draw.random() < 0.5, "groups": []}
    for name in names:
        rule = _rule(draw, name, n, distances.n_sites, k, keys.get("demand"))
        keys |= rule | {"groups": keys["groups"] + rule.get("groups", [])}
    return Problem(distances, k, **keys | fixed)


def random_question(seed, rules, objective):
    """Such a problem under an objective, with importance, a share or costs, and perhaps no k."""
    draw, problem = random.Random(f"{objective} {rules} {seed}"), random_problem(seed, rules)
    n, m = problem.distances.n_clients, problem.distances.n_sites
    unit, keys = draw.choice([1, 1, 0.1, math.pi]), {"objective": objective}
    if draw.random() < 0.7:
        keys["importance"] = [unit * draw.choice([0, 1, 1, 2, 5, 9]) for _ in range(n - 1)] + [unit]
    if draw.random() < 0.4:
        keys["unserved_share"] = draw.choice([0.1, 0.25, 0.5])
    if (objective == "coverage" or "unserved_share" in keys) and draw.random() < 0.7:
        keys["outliers"] = n
    if objective == "coverage" or (objective == "sites" and draw.random() < 0.8):
        keys["max_distance"] = draw.randint(2, 9)
    if objective in ("total", "sites") and draw.random() < 0.5:
        keys["opening_cost"] = draw.choice([4, [unit * draw.randint(0, 12) for _ in range(m)]])
    seats = np.sum(np.broadcast_to(problem.redundancy, n))
    is_small = seats <= 4 if problem.colocate else m ** (m + seats) <= 4**9
    may_leave_out_k = objective == "sites" or "opening_cost" in keys
    if may_leave_out_k and is_small and not np.ndim(problem.min_size):
        keys["k"] = None
    return replace(problem, **keys)


def extreme_problem(seed):
    """Ties, many dimensions, exact fits, very unequal numbers, or more clusters than clients."""
    draw = random.Random(f"extreme {seed}")
    n = draw.randint(2, 5)
    k, m = draw.randint(1, 3 + (n < 4)), draw.choice([None, draw.randint(2, 5)])
    keys = {"outliers": draw.choice([0, 0, 1]), "colocate": draw.random() < 0.5}
    distances = _extreme_distances(draw, n, m)
    if draw.random() < 0.7:
        demand = [draw.choice(SIZES) * draw.choice([math.pi, 2**0.5, 1, 0]) for _ in range(n)]
        sums = [sum(draw.sample(demand, draw.randint(1, n))) for _ in range(2 * distances.n_sites)]
        keys |= {"demand": demand, "capacity": sums[::2]}
        if draw.random() < 0.3:
            keys["min_load"] = np.minimum(sums[::2], sums[1::2])
    return Problem(distances, k, **keys)


def _extreme_distances(draw, n, m):
    def length():
        return draw.choice(SIZES) * draw.choice([0, 0.37, 1, 1, draw.random()])

    match draw.choice(["points", "paths", "table"]):
        case "points":
            grid = np.array([[draw.randrange(3) / 10 for _ in range(12)] for _ in range(n + 5)])
            return Points(grid[:n], m and grid[n : n + m])
        case "paths":
            tails, heads = draw.choices(range(4), k=9), draw.choices(range(4), k=9)
            places = draw.choices(range(4), k=n), m and draw.choices(range(4), k=m)
            return Paths(tails, heads, [length() for _ in tails], 4, *places, draw.random() < 0.5)
    matrix = [[length() for _ in range(m or n)] for _ in range(n)]
    return Table.from_matrix(matrix, same_nodes=m is None)


def _distances(draw, kind, n, m):
    def grid(rows, columns, values):
        return np.array([[draw.choice(values) for _ in range(columns)] for _ in range(rows)], float)

    if kind in ("points", "metric-table"):
        points = Points(grid(n, 2, range(12)), m and grid(m, 2, range(12)))
        table = Table.from_matrix(points.from_clients(range(n)), same_nodes=m is None)
        return points if kind == "points" else table
    if kind in ("paths", "one-way"):
        nodes = n + 3
        tails = [*range(1, nodes), *draw.choices(range(nodes), k=2 * nodes)]
        heads = [*map(draw.randrange, range(1, nodes)), *draw.choices(range(nodes), k=2 * nodes)]
        lengths = [draw.randrange(40) / 10 for _ in tails]
        sites = m and draw.sample(range(nodes), m)
        return Paths(tails, heads, lengths, nodes, range(n), sites, directed=kind == "one-way")
    matrix = grid(n, m or n, [*range(15), *[math.inf] * (6 if kind == "sparse" else 0)])
    clients, sites = np.nonzero(np.isfinite(matrix))
    return Table(clients, sites, matrix[clients, sites], matrix.shape, same_nodes=m is None)


def _rule(draw, name, n, m, k, demand=None):
    def colours(count, **bounds):
        colour = np.array(draw.sample([i % count for i in range(n)], n))
        return [Group(np.flatnonzero(colour == c), **bounds) for c in range(count)]

    least, most = draw.randint(1, max(1, n // k)), -(-n // k) + draw.randint(-1, 1)
    match name:
        case "r-gather":
            return {"min_size": least}
        case "r-capacity":
            return {"max_size": most}
        case "balanced":
            return {"min_size": least, "max_size": most}
        case "per-cluster":
            floors = [draw.randint(0, least) for _ in range(k)]
            return {"min_size": floors, "max_size": [f + draw.randint(0, most + 1) for f in floors]}
        case "chromatic":
            return {"groups": colours(-(-n // k), max_count=1)}
        case "fault-tolerant":
            return {"redundancy": [draw.randint(1, min(k, 2 + (n < 5))) for _ in range(n)]}
        case "strongly-private":
            return {"groups": colours(2, min_count=1, max_count=draw.choice([None, 2]))}
        case "diversity":
            return {"groups": colours(3, max_share=draw.choice([0.5, 0.4, 2 / 3]))}
        case "fair":
            return {"groups": colours(2, min_share=0.3) + colours(2, max_share=Fraction(5, 7))}
        case "capacity":
            return {"capacity": [draw.randint(0, n) for _ in range(m)]}
        case "demand":
            unit = draw.choice([1, 0.1, 1 / 3])
            capacity = [unit * draw.randint(2 * n // k, 3 * n // k + 2) for _ in range(m)]
            return {"demand": [unit * draw.randint(0, 4) for _ in range(n)], "capacity": capacity}
        case "min-load":
            return {"min_load": [draw.randint(0, 3) for _ in range(m)]}
        case "required":
            return {"required": draw.sample(range(m), draw.randint(1, min(k, m)))}
        case "max-distance":
            return {"max_distance": draw.randint(3, 10)}
        case "loads":
            wholes = _each(demand, n, 1)
            return {"loads": [_load(draw, wholes, m, k) for _ in range(draw.choice([1, 1, 2]))]}
    return {}


def _load(draw, wholes, m, k):
    """Each limit is met exactly by some clients."""
    n, unit = len(wholes), draw.choice([1, 0.1, math.pi])
    amounts = [unit * draw.randint(0, 4) for _ in range(n)] if draw.random() < 0.9 else unit
    parts = _each(amounts, n, 0)

    def some(least, most):
        chosen = draw.sample(range(n), draw.randint(least, most))
        return sum(parts[c] for c in chosen), sum(wholes[c] for c in chosen)

    def limits(least, most):
        sums = [some(least, most)[0] for _ in range(m)]
        return draw.choice([sums, sums, sums[0]])

    samples = [some(1, n), some(1, n), (sum(parts), sum(wholes))]
    shares = [part / whole for part, whole in samples if whole] or [unit]
    bounds = {
        "capacity": limits(-(-n // k), min(n, n // k + 2)),
        "min_load": limits(0, n // k),
        "min_share": min(shares),
        "max_share": max(shares),
    }
    return Load(amounts, **dict(draw.sample([*bounds.items()], draw.randint(1, 2))))


class Outcome(NamedTuple):
    radius: float
    unserved: float
    """Importance, as in the travel."""
    travel: float
    opening: float


def importances(problem):
    given = problem.demand if problem.importance is None else problem.importance
    return _each(
        given if given is not None and np.any(given) else 1, problem.distances.n_clients, 1
    )


def plans(problem, allowed=None, slack=1e-12):
    """The outcome of every legal plan on the allowed sites."""
    n, m = problem.distances.n_clients, problem.distances.n_sites
    lengths = problem.distances.from_clients(range(n)).tolist()
    limit = math.inf if problem.max_distance is None else problem.max_distance
    demand, need = _each(problem.demand, n, 1), _each(problem.redundancy, n, 1)
    required, importance = set(problem.required), importances(problem)
    k = problem.k or (int(sum(need)) + len(required) if problem.colocate else m)
    capacity, min_load = _each(problem.capacity, m, math.inf), _each(problem.min_load, m, 0)
    min_size, max_size = _each(problem.min_size, k, 0), _each(problem.max_size, k, n)
    cost = _each(problem.opening_cost, m, int(problem.objective == "sites"))
    share = 1 if problem.unserved_share is None else problem.unserved_share

    def holds(further, members, site, load):
        amount = sum(_each(further.demand, n, 0)[c] for c in members)
        least = max(_each(further.min_load, m, 0)[site], further.min_share * load)
        most = math.inf if further.max_share is None else further.max_share * load
        most = min(_each(further.capacity, m, math.inf)[site], most)
        return least * (1 - slack) <= amount <= most * (1 + slack)

    @cache
    def placements(cluster, members):
        closed = [] if members else [(None, 0, 0, 0)]
        is_legal = min_size[cluster] <= len(members) <= max_size[cluster]
        if not (is_legal and all(_group_holds(group, members) for group in problem.groups)):
            return [] if problem.k else closed
        load, found = sum(demand[c] for c in members), closed
        for site in range(m) if allowed is None else set(allowed):
            trips = [lengths[c][site] for c in members]
            fits = min_load[site] * (1 - slack) <= load <= capacity[site] * (1 + slack)
            if (
                fits
                and all(holds(one, members, site, load) for one in problem.loads)
                and (members or site in required)
                and all(t <= limit and t < math.inf for t in trips)
            ):
                travel = sum(importance[c] * lengths[c][site] for c in members)
                found.append((site, max(trips, default=0), travel, cost[site]))
        return found

    choices = [[(), *itertools.combinations(range(k), int(need[c]))] for c in range(n)]
    for homes in itertools.product(*choices):
        unserved = sum(weight for weight, home in zip(importance, homes, strict=True) if not home)
        if homes.count(()) > problem.most_outliers or unserved > share * sum(importance) * (
            1 + slack
        ):
            continue
        members = [tuple(c for c in range(n) if cluster in homes[c]) for cluster in range(k)]
        if not problem.k and members != sorted(members):  # The clusters are all alike.
            continue
        for placed in itertools.product(*map(placements, range(k), members)):
            sites, radii, travel, opening = zip(*placed, strict=True)
            sites = [site for site in sites if site is not None]
            if allowed is not None and any(sites.count(s) > allowed.count(s) for s in sites):
                continue
            if required <= set(sites) and (problem.colocate or len(set(sites)) == len(sites)):
                yield Outcome(max(radii), unserved, sum(travel), sum(opening))


def optimum(problem, slack=1e-12):
    """The least radius; infinite if there is no plan."""
    return min((plan.radius for plan in plans(problem, slack=slack)), default=math.inf)


def ranked(problem, outcome):
    """The value and the two tie-breaks, such that lower is better and rounding makes no order."""
    value = {
        "longest": outcome.radius,
        "total": outcome.travel + outcome.opening,
        "coverage": outcome.unserved,
        "sites": outcome.opening,
    }[problem.objective]
    return tuple(float(f"{one:.11g}") for one in (value, outcome.unserved, outcome.travel))


def best_rank(problem, allowed=None, slack=1e-12):
    """None if there is no plan."""
    return min(
        (ranked(problem, plan) for plan in set(plans(problem, allowed, slack))), default=None
    )


def outcome_of(problem, solution):
    importance, sites = np.array(importances(problem)), solution.assignment.sites
    cost = _each(problem.opening_cost, problem.distances.n_sites, int(problem.objective == "sites"))
    travel = importance[solution.assignment.clients] @ solution.distances
    opening = sum(cost[site] for site in sites if site >= 0)
    return Outcome(solution.radius, importance[solution.outliers].sum(), travel, opening)


def _group_holds(group, members):
    count = len(set(members) & set(np.asarray(group.members).tolist()))
    if count < group.min_count or (group.max_count is not None and count > group.max_count):
        return False
    return group.min_share * len(members) <= count <= group.max_share * len(members)


def _each(given, count, default):
    return np.broadcast_to(default if given is None else given, count).tolist()
