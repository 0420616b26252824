"""What a stored plan takes from today's graph: places and roads for a map, and missing weights."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from siting._model.errors import InputError
from siting._model.plan import Plan, context_of, with_nodes
from siting._neo4j.batches import shrinking
from siting._neo4j.reading.sides import as_sides, read_sides
from siting._neo4j.reading.snapshot import read_dataset
from siting._neo4j.runner import Runner
from siting._reading.dataset import nodes_of


def with_current_nodes(runner: Runner, plan: Plan) -> Plan:
    """Add today's clients and sites, for a map. A plan stays readable when they are not."""

    def read(size: int) -> Plan:
        work = partial(read_sides, config=context_of(plan).config, size=size)
        clients, facilities = runner.transact(work, write=False)
        sides = as_sides(clients, facilities)
        return with_nodes(
            plan, *nodes_of(sides, sides.positions_for_a_map(context_of(plan).config))
        )

    with suppress(InputError):
        plan = shrinking(read)
    return _with_importance(plan)


def _with_importance(plan: Plan) -> Plan:
    """Weigh an early run, which did not store its clients' demands, by those of today."""
    context = context_of(plan)
    name, clients = context.config.weighs_by, context.clients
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


def with_current_roads(runner: Runner, plan: Plan) -> Plan:
    """Add today's network too, if the plan's trips follow one."""
    clients = context_of(plan).clients
    if plan.distance != "paths" or (clients and clients.roads):
        return plan
    try:
        dataset = read_dataset(runner, context_of(plan).config, for_a_map=True).dataset
    except InputError:
        return plan
    return with_nodes(plan, dataset.clients, dataset.facilities)
