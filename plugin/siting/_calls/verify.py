"""Recount a stored plan against today's graph, and say what has drifted."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

import ksupplier
from siting._model.dataset import Dataset, objects
from siting._model.errors import InputError, a_few, counted
from siting._model.groups import named_groups
from siting._model.plan import Plan, context_of, readable, shown_unit
from siting._neo4j.plans.run_node import config_as_read
from siting._neo4j.plans.stored import Stored, require_plan
from siting._neo4j.reading.snapshot import read_dataset
from siting._neo4j.runner import Runner
from siting._planning.problem import build_problem
from siting._planning.solving import assignment_of

TOLERANCE = 1e-9  # Sums of the same lengths differ in their last digits with the order of adding.


@dataclass(frozen=True)
class Drift:
    """One way in which the graph no longer bears the plan out, and the ids concerned."""

    kind: str
    message: str
    ids: list[Any] = field(default_factory=list)


@dataclass(frozen=True, repr=False)
class Verification:
    """`ok`, which is also its truth value, says that nothing has drifted."""

    name: str
    run_id: str
    stored_radius: float
    radius: float | None  # on today's distances; None if the data cannot be read
    drift: list[Drift]
    unit: str | None = None  # as the plan's key `unit` gave it

    @property
    def ok(self) -> bool:
        return not self.drift

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}

    def __repr__(self) -> str:
        if self.ok:
            radius = readable(self.stored_radius, self.unit)
            return f"The plan {self.name!r} holds, with radius {radius}."
        found = (f"- {drift.message}" for drift in self.drift)
        remedy = "Write it again to bring it up to date."
        return "\n".join([f"The plan {self.name!r} has drifted:", *found, remedy])


def verify_plan(runner: Runner, name: str) -> Verification:
    stored = require_plan(runner, name)
    plan = stored.plan
    drift, radius = list(_tampering(stored)), None
    try:
        dataset = read_dataset(runner, config_as_read(stored.run)).dataset
        drift += _membership(stored, dataset)
        radius, moved = _distances(plan, dataset)
        drift += moved
        drift += _rules(plan, dataset)
    except InputError as error:
        drift.append(Drift("data", f"The data is no longer usable. {error}"))
    return Verification(name, str(plan.run_id), plan.radius, radius, drift, shown_unit(plan))


def _about(kind: str, ids: Any, noun: str, what: str) -> Iterator[Drift]:
    if distinct := list(dict.fromkeys(objects(ids))):
        yield Drift(kind, f"{what}: {counted(len(distinct), noun)} ({a_few(distinct)}).", distinct)


def _tampering(stored: Stored) -> Iterator[Drift]:
    """The relationships against the run node that describes them."""
    rows, clusters, written = stored.assignments, stored.plan.clusters, stored.run["relationships"]
    if len(rows) != written:
        found = counted(len(rows), "relationship")
        yield Drift("relationships", f"The plan has {found}, but {written:,} were written.")
    site_of = dict(zip(clusters["cluster"], clusters["facility"], strict=True))
    pairs = zip(rows["client"], rows["cluster"], rows["facility"], strict=True)
    astray = [client for client, cluster, site in pairs if site_of.get(cluster) != site]
    yield from _about("reassigned", astray, "client", "Assigned to a site that is not the plan's")


def _membership(stored: Stored, dataset: Dataset) -> Iterator[Drift]:
    plan, facility_count = stored.plan, stored.run["facilityCount"]
    clients, sites = dataset.clients, objects(plan.clusters["facility"])
    planned = objects([*stored.assignments["client"], *plan.outliers])
    positions = clients.positions(planned)
    yield from _about("clients_gone", planned[positions < 0], "client", "No longer a client")
    unplanned = np.delete(clients.ids, positions[positions >= 0])
    yield from _about("unassigned", unplanned, "client", "Neither assigned nor an outlier")
    gone = sites[dataset.facilities.positions(sites) < 0]
    yield from _about("sites_gone", gone, "open site", "No longer a facility")
    if len(dataset.facilities) > facility_count:
        yield Drift(
            "sites_added",
            f"There are {len(dataset.facilities):,} candidate sites, up from {facility_count:,}, "
            "so the plan's lower bound may no longer hold.",
        )


def _distances(plan: Plan, dataset: Dataset) -> tuple[float, list[Drift]]:
    """Today's longest trip, and the trips whose length has changed."""
    rows = plan.assignments
    clients = dataset.clients.positions(rows["client"])
    sites = dataset.facilities.positions(rows["facility"])
    known = (clients >= 0) & (sites >= 0)
    ids, then = objects(rows["client"])[known], rows["distance"].to_numpy()[known]
    now = dataset.distances.between(clients[known], sites[known])
    radius, cut_off = float(now.max(initial=0)), np.isinf(now)
    changed = ~cut_off & ~np.isclose(now, then, rtol=TOLERANCE, atol=0)
    drift = [
        *_about("unreachable", ids[cut_off], "client", "Cut off from their site"),
        *_about("distances", ids[changed], "client", "The distance to their site has changed"),
    ]
    if not cut_off.any() and not np.isclose(radius, plan.radius, rtol=TOLERANCE, atol=0):
        unit = shown_unit(plan)
        message = (
            f"The radius is now {readable(radius, unit)}; it was {readable(plan.radius, unit)}."
        )
        drift.append(Drift("radius", message))
    return radius, drift


def _rules(plan: Plan, dataset: Dataset) -> Iterator[Drift]:
    config = context_of(plan).config
    problem = build_problem(dataset, config)
    assignment = assignment_of(plan, dataset, problem.k)
    if config.demand_property and len(assignment.clients) == plan.relationships_written:
        demands = dataset.clients.amounts(config.demand_property)[assignment.clients]
        loads = np.bincount(assignment.clusters, demands, problem.k)[plan.clusters["cluster"]]
        changed = ~np.isclose(loads, plan.clusters["load"], rtol=TOLERANCE, atol=0)
        yield from _about(
            "loads", plan.clusters["facility"][changed], "site", "The load has changed"
        )

    by_rule: dict[str, list[ksupplier.Violation]] = {}
    for violation in ksupplier.check(problem, assignment):
        if violation.rule != "unreachable":  # Those are named with the distances.
            by_rule.setdefault(violation.rule, []).append(violation)
    for rule, (first, *others) in by_rule.items():
        places = []
        if first.client is not None:
            places.append(f"client {dataset.clients.ids[first.client]!r}")
        if first.group is not None:
            places.append(f"group {named_groups(dataset.clients, config)[first.group].label}")
        if first.cluster is not None:
            places.append(f"cluster {first.cluster}")
        if first.site is not None:
            places.append(f"site {dataset.facilities.ids[first.site]!r}")
        where = f" at {', '.join(places)}" if places else ""
        more = f", and {counted(len(others), 'more time')}" if others else ""
        numbers = f"{readable(float(first.found))} against {readable(float(first.limit))}"
        yield Drift("rule", f"The rule {rule} is broken{where} ({numbers}){more}.")
