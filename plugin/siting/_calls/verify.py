"""Recount a stored plan against today's graph, and say what has drifted."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

import ksupplier
from siting._model.dataset import Dataset, id_index, objects
from siting._model.errors import InputError, a_few, counted
from siting._model.numbers import percent, readable
from siting._model.objectives import LONGEST, OBJECTIVES
from siting._model.plan import Plan, context_of, importance_of, question_of
from siting._neo4j.plans.run_node import config_as_read
from siting._neo4j.plans.stored import Stored, require_plan
from siting._neo4j.reading.snapshot import read_dataset
from siting._neo4j.runner import Runner
from siting._planning.broken import broken_rules
from siting._planning.problem import build_problem
from siting._planning.solution import assignment_of, served_part, sums_by_cluster

TOLERANCE = 1e-9  # Sums of the same lengths differ in their last digits with the order of adding.


@dataclass(frozen=True)
class Drift:
    """One way in which the graph no longer bears the plan out, and the ids concerned."""

    kind: str
    message: str
    ids: list[Any] = field(default_factory=list)


@dataclass(frozen=True, repr=False)
class Verification:
    """A stored plan, recounted against today's graph. It is true if nothing has drifted.

    Attributes:
        name, run_id, objective: Those of the plan.
        stored_value, stored_radius: Its figures when it was written.
        value, radius, total_distance, mean_distance, served_share: Its figures today. They are None
            if the data is no longer usable.
        drift: Each way in which it has drifted, with a `kind`, a `message` and the `ids` concerned.
        unit: The unit of the distances, if it is known.
    """

    name: str
    run_id: str
    stored_radius: float
    radius: float | None
    drift: list[Drift]
    unit: str | None = None
    objective: str = LONGEST.name
    stored_value: float | None = None
    value: float | None = None
    total_distance: float | None = None
    mean_distance: float | None = None
    served_share: float | None = None

    @property
    def ok(self) -> bool:
        """Whether the graph still bears the plan out."""
        return not self.drift

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """`ok` and the attributes, as plain values."""
        return {"ok": self.ok, **asdict(self)}

    def __repr__(self) -> str:
        if self.ok:
            figures = f"radius {readable(self.stored_radius, self.unit)}"
            if not OBJECTIVES[self.objective].is_radius and self.value is not None:
                figures = f"value {readable(self.value)} under {self.objective}, and {figures}"
            return f"The plan {self.name!r} holds, with {figures}."
        found = (f"- {drift.message}" for drift in self.drift)
        remedy = "Write it again to bring it up to date."
        return "\n".join([f"The plan {self.name!r} has drifted:", *found, remedy])


class _Trips(NamedTuple):
    """The plan's rows whose two ends are still there, as positions, and their lengths today."""

    rows: np.ndarray
    clients: np.ndarray
    sites: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of(cls, plan: Plan, dataset: Dataset) -> Self:
        clients = dataset.clients.positions(plan.assignments["client"])
        sites = dataset.facilities.positions(plan.assignments["facility"])
        rows = np.flatnonzero((clients >= 0) & (sites >= 0))
        ends = clients[rows], sites[rows]
        return cls(rows, *ends, dataset.distances.between(*ends))

    def lengths_under(self, assignment: ksupplier.Assignment, dataset: Dataset) -> np.ndarray:
        """They are these, unless a relationship was moved away from its cluster's site."""
        ends = assignment.clients, assignment.sites[assignment.clusters]
        is_same = np.array_equal(ends, (self.clients, self.sites))
        return self.lengths if is_same else dataset.distances.between(*ends)


def verify_plan(runner: Runner, name: str) -> Verification:
    stored = require_plan(runner, name)
    plan = stored.plan
    drift = list(_tampering(stored))
    today: dict[str, Any] = {"radius": None}
    try:
        dataset = read_dataset(runner, config_as_read(stored.run)).dataset
        drift += _membership(stored, dataset)
        trips = _Trips.of(plan, dataset)
        radius, moved = _distances(plan, trips)
        today["radius"] = radius
        drift += moved
        problem = build_problem(dataset, question_of(plan))
        assignment = assignment_of(plan, dataset, problem.k)
        drift += _rules(plan, dataset, problem, assignment)
        lengths = trips.lengths_under(assignment, dataset)
        measures = ksupplier.measure(problem, *served_part(problem, assignment, lengths))
        today = asdict(measures) | today
        drift += _importance(plan, dataset)
        drift += _figures(stored, measures, is_explained=bool(drift))
    except InputError as error:
        drift.append(Drift("data", f"The data is no longer usable. {error}"))
    return Verification(
        name,
        str(plan.run_id),
        plan.radius,
        drift=drift,
        unit=plan.unit,
        objective=plan.objective,
        stored_value=plan.value,
        **today,
    )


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
            "so the plan's bound may no longer hold.",
        )


def _distances(plan: Plan, trips: _Trips) -> tuple[float, list[Drift]]:
    """Today's longest trip, and the trips whose length has changed."""
    rows = plan.assignments.iloc[trips.rows]
    ids, then, now = objects(rows["client"]), rows["distance"].to_numpy(), trips.lengths
    radius, cut_off = float(now.max(initial=0)), np.isinf(now)
    changed = ~cut_off & ~np.isclose(now, then, rtol=TOLERANCE, atol=0)
    drift = [
        *_about("unreachable", ids[cut_off], "client", "Cut off from their site"),
        *_about("distances", ids[changed], "client", "The distance to their site has changed"),
    ]
    if not cut_off.any() and not np.isclose(radius, plan.radius, rtol=TOLERANCE, atol=0):
        length = partial(readable, unit=plan.unit)
        drift.append(_changed("radius", "radius", radius, plan.radius, length))
    return radius, drift


def _importance(plan: Plan, dataset: Dataset) -> Iterator[Drift]:
    question = question_of(plan)
    then, name = context_of(plan).importance, question.weighs_by
    if then is None or not isinstance(name, str) or not question.speaks_of_importance:
        return
    clients = dataset.clients
    now = clients.importance_by_id(name).to_numpy()
    changed = ~np.isclose(now, importance_of(plan, clients.ids), rtol=TOLERANCE, atol=0)
    planned = id_index(clients.ids).isin(then.index)
    yield from _about(
        "importance", clients.ids[changed & planned], "client", f"{name!r} has changed"
    )


def _figures(stored: Stored, today: ksupplier.Measures, *, is_explained: bool) -> Iterator[Drift]:
    """A changed value. Other changed figures only if no other drift explains them."""
    plan = stored.plan
    question = question_of(plan)
    figures: list[tuple[str, str, Callable[..., str]]] = []
    if not question.goal.is_radius:  # The radius is checked with the trips.
        unit = question.value_unit(plan.unit)
        figures.append(("value", question.goal.value_name, partial(readable, unit=unit)))
    if not is_explained and "totalDistance" in stored.run:
        unit = question.travel_unit(plan.unit)
        figures += [
            ("total_distance", "total distance", partial(readable, unit=unit)),
            ("mean_distance", "mean trip", partial(readable, unit=plan.unit)),
            ("served_share", "share that is served", percent),
        ]
    for name, words, spelled in figures:
        now, then = getattr(today, name), getattr(plan, name)
        if np.isfinite(now) and not np.isclose(now, then, rtol=TOLERANCE, atol=0):
            yield _changed(name, words, now, then, spelled)


def _changed(kind: str, words: str, now: float, then: float, spelled: Callable[..., str]) -> Drift:
    was = spelled(then, beside=now)
    return Drift(kind, f"The {words} is now {spelled(now, beside=then)}; it was {was}.")


def _rules(
    plan: Plan, dataset: Dataset, problem: ksupplier.Problem, assignment: ksupplier.Assignment
) -> Iterator[Drift]:
    question = question_of(plan)
    if len(assignment.clients) == plan.relationships_written:
        sums = sums_by_cluster(dataset.clients, question, assignment)
        subjects = {"load": "load"} if question.demands else {}
        subjects |= {column: f"sum of {name!r}" for column, name in question.further_sums.items()}
        for column, subject in subjects.items():
            today = sums[column][plan.clusters["cluster"].to_numpy(dtype=int)]
            changed = ~np.isclose(today, plan.clusters[column], rtol=TOLERANCE, atol=0)
            sites = plan.clusters["facility"][changed]
            yield from _about("loads", sites, "site", f"The {subject} has changed")

    # Trips that cannot be made are named with the distances.
    violations = [one for one in ksupplier.check(problem, assignment) if one.rule != "unreachable"]
    for sentence in broken_rules(violations, assignment, dataset, question):
        yield Drift("rule", sentence)
