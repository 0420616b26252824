"""Seeded problems of 15 to 80 clients, and their answers by HiGHS. It uses none of the solver."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from ksupplier import Assignment, Group, Load, Paths, Points, Problem, Table
from tests.solver.brute_force import importances
from tests.solver.recount import each, recount, value

RULES = [
    "sizes",
    "per-cluster",
    "counts",
    "shares",
    "redundancy",
    "colocate",
    "capacity",
    "min-load",
    "required",
    "max-distance",
    "outliers",
    "unserved-share",
]
UNITS = [1, 1, 0.1, math.pi]


@cache
def best_value(problem):
    """The optimum as `Solution.value` has it; None if there is no plan."""
    lengths = problem.distances.from_clients(range(problem.distances.n_clients))
    limit = math.inf if problem.max_distance is None else problem.max_distance
    plan = _best_plan(problem, lengths, limit)
    if plan is None:
        return None
    best = value(problem, plan)
    if problem.objective == "longest":
        radii = np.unique([0, *lengths.ravel()])
        while len(radii := radii[radii < best]):
            middle = radii[len(radii) // 2]
            if (plan := _best_plan(problem, lengths, middle)) is None:
                radii = radii[radii > middle]
            else:
                best = value(problem, plan)
    return best


def _best_plan(problem, lengths, limit):
    """With no trip over the limit. Under "longest", any such plan will do.

    A slot is a place for one cluster at a site. It opens as one kind of cluster, and a kind is a
    pair of bounds on the size.
    """
    (n, m), k, objective = lengths.shape, problem.k, problem.objective
    need, importance = each(problem.redundancy, n, 1), importances(problem)
    sizes = [
        *zip(each(problem.min_size, k or 1, 0), each(problem.max_size, k or 1, n), strict=True)
    ]
    kinds, least_count = Counter(sizes), max((g.min_count for g in problem.groups), default=0)
    copies = k or max(1, sum(need) // max(1, sizes[0][0], least_count))
    slots = [*range(m)] * (copies if problem.colocate else 1)
    cost = each(problem.opening_cost, m, int(objective == "sites"))

    model = _Model()
    out = [model.binary(weight * (objective == "coverage")) for weight in importance]
    opens = [{kind: model.binary(cost[site]) for kind in kinds} for site in slots]
    joins = [
        {
            c: model.binary(importance[c] * lengths[c, site] * (objective == "total"))
            for c in range(n)
            if lengths[c, site] <= limit and lengths[c, site] < math.inf
        }
        for site in slots
    ]

    for c in range(n):
        homes = {join[c]: 1 for join in joins if c in join}
        model.add(homes | {out[c]: need[c]}, need[c], need[c])
    model.add(dict.fromkeys(out, 1), most=problem.most_outliers)
    if problem.unserved_share is not None:
        most = problem.unserved_share * sum(importance)
        model.add(dict(zip(out, importance, strict=True)), most=most)
    for kind, count in kinds.items() if k else ():
        must_fill = kind[0] or least_count
        model.add({one[kind]: 1 for one in opens}, count if must_fill else 0, count)
    for site in problem.required:
        model.add(dict.fromkeys(opens[site].values(), 1), least=1)
    for slot, site in enumerate(slots):
        _add_cluster(model, problem, site, opens[slot], joins[slot])
        if slot >= m:  # The slots of a site open in order.
            earlier = dict.fromkeys(opens[slot - m].values(), -1)
            model.add(dict.fromkeys(opens[slot].values(), 1) | earlier, most=0)

    if (chosen := model.solve()) is None:
        return None
    sites, rows = [-1] * (k or len(slots)), []
    for slot, site in enumerate(slots):
        members = [c for c, join in joins[slot].items() if chosen[join]]
        for kind, is_open in opens[slot].items():
            if chosen[is_open] and (members or site in problem.required):
                free = (i for i, s in enumerate(sites) if s < 0 and (not k or sizes[i] == kind))
                sites[cluster := next(free)] = site
                rows += [(c, cluster) for c in members]
    plan = Assignment(sites, [c for c, _ in rows], [cluster for _, cluster in rows])
    assert recount(problem, plan) == [], "the model's own plan is illegal"
    return plan


def _add_cluster(model, problem, site, opens, joins):
    n, m = problem.distances.n_clients, problem.distances.n_sites

    def bound(amounts, least, most):
        terms = {join: amounts[c] for c, join in joins.items()}
        if least:
            model.add(terms | dict.fromkeys(opens.values(), -least), least=0)
        if most is not None and most < math.inf:
            model.add(terms | dict.fromkeys(opens.values(), -most), most=0)

    def bound_share(amounts, wholes, least, most):
        if least:
            model.add({join: amounts[c] - least * wholes[c] for c, join in joins.items()}, least=0)
        if most is not None:
            model.add({join: amounts[c] - most * wholes[c] for c, join in joins.items()}, most=0)

    model.add(dict.fromkeys(opens.values(), 1), most=1)
    for join in joins.values():
        model.add({join: 1} | dict.fromkeys(opens.values(), -1), most=0)
    size = dict.fromkeys(joins.values(), 1)
    model.add(size | {one: -least for (least, _), one in opens.items()}, least=0)
    model.add(size | {one: -min(most, n) for (_, most), one in opens.items()}, most=0)
    for group in problem.groups:
        is_member = np.isin(range(n), group.members).tolist()
        bound(is_member, group.min_count, group.max_count)
        bound_share(is_member, [1] * n, group.min_share, group.max_share)
    demand = each(problem.demand, n, 1)
    for measure in (problem, *problem.loads):
        least, most = each(measure.min_load, m, 0), each(measure.capacity, m, math.inf)
        bound(each(measure.demand, n, 1), least[site], most[site])
    for further in problem.loads:
        bound_share(each(further.demand, n, 1), demand, further.min_share, further.max_share)


class _Model:
    """Binary variables, and rows that map variables to their coefficients."""

    def __init__(self):
        self.costs, self.entries, self.limits = [], [], []

    def binary(self, cost):
        self.costs.append(cost)
        return len(self.costs) - 1

    def add(self, terms, least=-math.inf, most=math.inf):
        self.entries += [(len(self.limits), column, float(x)) for column, x in terms.items()]
        self.limits.append((least, most))

    def solve(self):
        rows, columns, values = zip(*self.entries, strict=True)
        matrix = coo_array((values, (rows, columns)), shape=(len(self.limits), len(self.costs)))
        constraints = LinearConstraint(matrix, *np.transpose(self.limits))
        options = {"mip_rel_gap": 0}
        result = milp(
            self.costs, integrality=1, bounds=Bounds(0, 1), constraints=constraints, options=options
        )
        assert result.status in (0, 2), result.message
        return result.x > 0.5 if result.status == 0 else None


@cache
def medium_problem(seed, objective, loads=False):
    """Two to five rules, drawn tightly around a hidden plan whose clusters are of even size.

    That makes them bind and leaves a plan. A few have limits that cut the hidden plan off, and are
    then often infeasible. With `loads`, one of the rules is one or two further loads.
    """
    draw = random.Random(f"{'loads' if loads else 'medium'} {objective} {seed}")
    names = draw.sample(RULES, draw.randint(2, 5))
    if loads:
        names[0] = "loads"
    # Many rules, or clusters that can swap, take minutes to prove among many clients.
    is_crowded = "colocate" in names
    n = draw.randint(15, 30 if is_crowded or len(names) > 3 else 80)
    k = draw.randint(2, 3 if is_crowded else 5)
    same_nodes = n <= 20 and not is_crowded and draw.random() < 0.5
    distances = _distances(draw, n, None if same_nodes else draw.randint(k + 1, 2 * k + 2))
    m, unit = distances.n_sites, draw.choice(UNITS)

    keys = {"objective": objective, "colocate": is_crowded, "groups": []}
    if "redundancy" in names:
        keys["redundancy"] = [draw.choice([1, 1, 1, 2, 2, min(k, 3)]) for _ in range(n)]
    if draw.random() < (0.8 if {"capacity", "min-load", "loads"} & {*names} else 0.2):
        keys["demand"] = _amounts(draw, n)
    if draw.random() < 0.6:
        keys["importance"] = _amounts(draw, n)
    if objective in ("total", "sites") and draw.random() < 0.6:
        keys["opening_cost"] = [unit * draw.randint(1, 10 * n) for _ in range(m)]
    if objective in ("coverage", "sites"):
        names.append("max-distance")
    hidden = _Hidden(draw, Problem(distances, k, max_distance=math.inf, **keys), names)
    for name in names:
        rule = hidden.rule(name)
        keys |= rule | {"groups": keys["groups"] + rule.get("groups", [])}
    if hidden.unserved and objective != "coverage" and "unserved_share" not in keys:
        keys |= hidden.rule("outliers")

    least, most = keys.get("min_size", 0), keys.get("max_size", n)
    are_alike = not np.ndim(least) and not np.ndim(most)
    few_can_share = not is_crowded or np.min(least) >= n / 4
    may_leave_out_k = objective == "sites" or "opening_cost" in keys
    if may_leave_out_k and few_can_share and are_alike and draw.random() < 0.7:
        k = None
    return Problem(distances, k, **keys)


class _Hidden:
    """A plan in which the clusters take turns to pick a near client, and rules that it keeps."""

    def __init__(self, draw, problem, names):
        self.draw, self.problem = draw, problem
        n, m, k = problem.distances.n_clients, problem.distances.n_sites, problem.k
        self.lengths = lengths = problem.distances.from_clients(range(n))
        self.sites = (draw.choices if problem.colocate else draw.sample)(range(m), k=k)
        self.slacks = draw.choice([[0], [0, 1], [0, 1, 2], [1, 2], [-1, -1, 0]])
        if n > 40:  # Exact fits among so many are slow to prove.
            self.slacks = [1, 2, 3]
        need, clusters = each(problem.redundancy, n, 1), [[] for _ in range(k)]
        for _ in range(n):
            for site, members in zip(self.sites, clusters, strict=True):
                free = [c for c in np.argsort(lengths[:, site], stable=True) if c not in members]
                for c in [c for c in free if need[c] and lengths[c, site] < math.inf][:1]:
                    members.append(c)
                    need[c] -= 1
        trips = [
            max((lengths[c, s] for s, members in self._pairs(clusters) if c in members), default=0)
            for c in range(n)
        ]
        spared = draw.randint(1, n // 6) if {"outliers", "unserved-share"} & {*names} else 0
        spared = n // 2 if problem.objective == "coverage" else spared
        self.reach = sorted(trips)[n - 1 - spared]
        self.unserved = [c for c in range(n) if need[c] or trips[c] > self.reach]
        self.clusters = [[c for c in members if c not in self.unserved] for members in clusters]

    def _pairs(self, clusters):
        return zip(self.sites, clusters, strict=True)

    def rule(self, name):
        draw, problem = self.draw, self.problem
        n, sizes = problem.distances.n_clients, [len(members) for members in self.clusters]
        demand = each(problem.demand, n, 1)
        match name:
            case "sizes":
                return self._some(min_size=self._under(min(sizes)), max_size=self._over(max(sizes)))
            case "per-cluster":
                floors = [self._under(size) * draw.choice([0, 1, 1]) for size in sizes]
                return {"min_size": floors, "max_size": [self._over(size) for size in sizes]}
            case "counts":
                return {"groups": [self._counted() for _ in range(draw.randint(1, 3))]}
            case "shares":
                return {"groups": [self._shared() for _ in range(draw.randint(1, 2))]}
            case "capacity":
                return {"capacity": self._limits(demand, max, self._over)}
            case "min-load":
                return {"min_load": self._limits(demand, min, self._under)}
            case "loads":
                return {"loads": [self._load(demand) for _ in range(draw.choice([1, 1, 2]))]}
            case "required":
                return {"required": sorted({*draw.choices(self.sites, k=2)})}
            case "max-distance":
                return {"max_distance": self.reach}
            case "outliers":
                return {"outliers": self._over(len(self.unserved))}
            case "unserved-share":
                importance = importances(problem)
                lost = self._over(sum(importance[c] for c in self.unserved), max(importance))
                return {"unserved_share": min(1, lost / sum(importance))}
        return {}

    def _over(self, amount, step=1):
        return max(0, amount + step * self.draw.choice(self.slacks))

    def _under(self, amount, step=1):
        return self._over(amount, -step)

    def _some(self, **bounds):
        return dict(self.draw.sample([*bounds.items()], self.draw.randint(1, len(bounds))))

    def _limits(self, amounts, loosest, loosen):
        """One for all sites, or one for each. Sites outside the hidden plan get the tightest."""
        sums = [sum(amounts[c] for c in members) for members in self.clusters]
        step = min(filter(None, amounts))
        if self.draw.random() < 0.3:
            return loosen(loosest(sums), step)
        limits = [-loosest(-one for one in sums)] * self.problem.distances.n_sites
        for site in self.sites:
            limits[site] = loosest(one for s, one in self._pairs(sums) if s == site)
        return [loosen(limit, step) for limit in limits]

    def _load(self, demand):
        amounts = _amounts(self.draw, len(demand))
        sums = [
            [sum(one[c] for c in members) for one in (amounts, demand)] for members in self.clusters
        ]
        shares = [amount / load for amount, load in sums if load] or [1]
        bounds = {
            "capacity": self._limits(amounts, max, self._over),
            "min_load": self._limits(amounts, min, self._under),
            "min_share": self._under(min(shares), min(shares) / 20),
            "max_share": self._over(max(shares), max(shares) / 20),
        }
        return Load(amounts, **self._some(**bounds))

    def _group(self):
        """The same part of each cluster, from one side of it, and how many each cluster holds."""
        side, part = self.draw.choice(self.lengths.T), self.draw.uniform(0.2, 0.6)
        members = set()
        for cluster in self.clusters:
            members.update(sorted(cluster, key=side.__getitem__)[: math.ceil(part * len(cluster))])
        return sorted(members), [len(members & {*cluster}) for cluster in self.clusters]

    def _counted(self):
        members, counts = self._group()
        least, most = self._under(min(counts)), self._over(max(counts))
        return Group(members, **self._some(min_count=least, max_count=most))

    def _shared(self):
        members, counts = self._group()
        pairs = zip(counts, self.clusters, strict=True)
        shares = [Fraction(count, len(cluster)) for count, cluster in pairs if cluster]
        step = Fraction(1, 30)
        least, most = min(1, self._under(min(shares), step)), min(1, self._over(max(shares), step))
        return Group(members, **self._some(min_share=least, max_share=most))


def _amounts(draw, n):
    unit = draw.choice(UNITS)
    return [unit * draw.choice([0, 1, 1, 2, 3, 5, 9]) for _ in range(n - 1)] + [unit]


def _distances(draw, n, m):
    """Places in three towns. Without `m`, the clients are the sites."""
    towns = [(draw.randrange(60), draw.randrange(60)) for _ in range(3)]
    homes = draw.choices(towns, [1, 2, 4], k=n + (m or 0))
    places = np.array([[x + draw.randrange(40) for x in town] for town in homes], float)
    points = Points(places[:n], m and places[n:])
    match draw.choice(["points", "one-way", "sparse"]):
        case "points":
            return points
        case "one-way":
            nodes, apart = len(places), np.linalg.norm(places[:, None] - places, axis=2)
            near = np.argsort(apart, stable=True)[:, 1:6].tolist()
            arcs = [(v, w) for v in range(nodes) for w in draw.sample(near[v], 3)]
            arcs += [(v, (v + 1) % nodes) for v in range(nodes)]
            lengths = [round(apart[arc] * draw.uniform(1, 1.5), 1) for arc in arcs]
            sites = m and range(n, nodes)
            return Paths(*np.transpose(arcs), lengths, nodes, range(n), sites, directed=True)
    matrix = points.from_clients(range(n))
    pairs = [pair for pair in np.ndindex(matrix.shape) if draw.random() < 0.75]
    lengths = [round(matrix[pair] * draw.uniform(0.5, 2)) for pair in pairs]
    return Table(*np.transpose(pairs), lengths, matrix.shape, same_nodes=m is None)
