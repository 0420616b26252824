"""What a stored plan takes from today's graph: the places and the roads for a map."""

from contextlib import suppress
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
        work = partial(read_sides, reading=context_of(plan).config, size=size)
        clients, facilities = runner.transact(work, write=False)
        sides = as_sides(clients, facilities)
        return with_nodes(
            plan, *nodes_of(sides, sides.positions_for_a_map(context_of(plan).config))
        )

    with suppress(InputError):
        plan = shrinking(read)
    return plan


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
