"""Figures that earlier releases did not store, from today's graph as far as it bears them out."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from siting._model.dataset import Dataset
from siting._model.errors import InputError
from siting._model.nearest import Nearest, nearest_open
from siting._model.plan import Plan, context_of, importance_of, question_of
from siting._neo4j.plans.run_node import config_as_read
from siting._neo4j.reading.snapshot import read_dataset
from siting._neo4j.runner import Runner


def completed(runner: Runner, plan: Plan, run: Mapping[str, Any]) -> Plan:
    """`plan` is that of the run, and has today's nodes."""
    plan = _with_importance(plan)
    if context_of(plan).nearest is not None or not plan.outliers:
        return plan
    with suppress(InputError):
        if nearest := _nearest(plan, read_dataset(runner, config_as_read(run)).dataset):
            return replace(plan, _context=replace(context_of(plan), nearest=nearest))
    note = (
        "This run did not store the nearest open site of those whom it leaves out, and the graph "
        "has changed since. Write the plan again to see them."
    )
    return replace(plan, notes=[*plan.notes, note])


def _with_importance(plan: Plan) -> Plan:
    context = context_of(plan)
    name, clients = question_of(plan).weighs_by, context.clients
    if context.importance is not None or not isinstance(name, str):
        return plan
    planned = [*plan.assignments["client"], *plan.outliers]
    if clients is not None and (clients.positions(planned) >= 0).all():
        with suppress(InputError):
            weighed = replace(context, importance=clients.importance_by_id(name))
            return replace(plan, total_distance=math.nan, _context=weighed)
    note = (
        f"This run did not store each client's {name!r}, and the graph no longer has them all, so "
        "every client counts as 1 in its means and shares. Write the plan again to weigh them."
    )
    return replace(plan, notes=[*plan.notes, note])


def _nearest(plan: Plan, dataset: Dataset) -> Nearest | None:
    """None unless the graph still has the plan's places, and gives the trips that were stored."""
    rows, clients, sites = plan.assignments, dataset.clients, dataset.facilities
    served, theirs = clients.positions(rows["client"]), sites.positions(rows["facility"])
    opened = sites.positions(plan.clusters["facility"])
    if np.r_[served, theirs, opened, clients.positions(plan.outliers)].min() < 0:
        return None
    trips = dataset.distances.between(served, theirs)
    if not np.allclose(trips, rows["distance"], rtol=1e-9, atol=0):
        return None
    return nearest_open(dataset, opened, served, trips, importance_of(plan, clients.ids))
