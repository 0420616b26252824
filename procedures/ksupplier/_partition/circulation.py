"""The paper's circulation with lower bounds, on client types.

type -> (slot, colour) -> slot -> sink, and type -> outliers -> sink.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from ksupplier._base.arrays import Ints, ints
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition.types import Allocation, Types

Arcs = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike, ArrayLike]
"""Tails, heads, least flow, most flow and unit cost, broadcast against each other."""


@dataclass(frozen=True)
class Quotas:
    """Bounds on each slot's size, and on its clients of each colour (slots by colours)."""

    colour_of_profile: Ints
    least_of_colour: Ints
    most_of_colour: Ints
    least: Ints
    most: Ints


_QUOTAS = Rule.MAX_SIZE | Rule.MIN_SIZE | Rule.CAPACITY | Rule.MIN_LOAD
_QUOTAS |= Rule.MAX_COUNTS | Rule.MIN_COUNTS


def can_flow(instance: Instance) -> bool:
    """Whether a unit of flow can stand for a client's seat in a cluster."""
    counted = Rule.COVERING | Rule.REDUNDANCY | _QUOTAS | Rule.UNEQUAL_SIZES | Rule.SHARES
    return instance.has_only(counted) and Rule.OUTLIERS | Rule.REDUNDANCY not in instance.rules


def quotas_of(instance: Instance, sites: Ints) -> Quotas | None:
    """The rules as quotas for these slots, or None if they say more than quotas can."""
    groups = instance.groups
    all_open = bool(instance.must_open.all())
    if (
        not can_flow(instance)
        or not instance.has_only(Rule.SEPARABLE | _QUOTAS)
        or len(groups.layers) > 1
        or (instance.load.min_load[sites].any() and not all_open)
        or len(sites) > instance.k
        or (len(sites) < instance.k and all_open)
    ):
        return None
    shape = len(sites), len(groups) + 1
    return Quotas(
        colour_of_profile=groups.layers[0] + 1,  # Colour 0 is "in no group".
        least_of_colour=np.broadcast_to(np.append(0, groups.min_count), shape),
        most_of_colour=np.broadcast_to(np.append(instance.n_clients, groups.max_count), shape),
        least=np.maximum(instance.min_size[0], ints(instance.load.min_load[sites])),
        most=np.minimum(instance.max_size[0], ints(instance.load.capacity[sites])),
    )


def circulate(types: Types, quotas: Quotas, outliers: int, costs: Ints | int) -> Allocation | None:
    """The cheapest allocation within the quotas, or None if there is none."""
    n_slots, n_colours = quotas.least_of_colour.shape
    # A (slot, colour) gets a node only if some arc leads to it: there may be thousands of colours.
    arc_colour = quotas.colour_of_profile[types.profile[types.arc_type]]
    pairs, arc_pair = np.unique(types.arc_slot * n_colours + arc_colour, return_inverse=True)
    pair = np.divmod(pairs, n_colours)
    if quotas.least_of_colour[pair].sum() < quotas.least_of_colour.sum():
        return None
    slots = len(types) + np.arange(n_slots)
    colours = len(types) + n_slots + np.arange(len(pairs))
    dropped = len(types) + n_slots + colours.size
    sink = dropped + 1
    supply = np.zeros(sink + 1, dtype=np.int64)
    supply[: len(types)] = types.units * types.need
    supply[sink] = -supply.sum()

    droppable = np.flatnonzero(types.may_drop)
    flows = cheapest_flow(
        supply,
        (types.arc_type, colours[arc_pair], 0, types.units[types.arc_type], costs),
        (colours, slots[pair[0]], quotas.least_of_colour[pair], quotas.most_of_colour[pair], 0),
        (slots, sink, quotas.least, quotas.most, 0),
        (droppable, dropped, 0, types.units[droppable], 0),
        (dropped, sink, 0, outliers, 0),
    )
    if flows is None:
        return None
    return Allocation(flows[: len(types.arc_type)], np.zeros(n_slots, dtype=np.int64))


def cheapest_flow(supply: Ints, *families: Arcs) -> Ints | None:
    """The flow on each arc, or None. A lower bound is sent first, by shifting the supplies."""
    columns = [ints(np.broadcast_arrays(*family)).reshape(5, -1) for family in families]
    tails, heads, least, most, costs = np.hstack(columns)
    if np.any(least > most):
        return None
    shifted = supply + ints(
        np.bincount(heads, least, len(supply)) - np.bincount(tails, least, len(supply))
    )
    # OR-Tools usually copes with far larger costs than it promises to, and says when it does not.
    promised = max(1, 2**62 // len(supply) ** 2)
    for divisor in (1, 1 << (int(np.abs(costs).max(initial=0)) // promised).bit_length()):
        solver = SimpleMinCostFlow()
        arcs = solver.add_arcs_with_capacity_and_unit_cost(
            tails, heads, most - least, costs // divisor
        )
        solver.set_nodes_supplies(np.arange(len(supply)), shifted)
        if (status := solver.solve()) != solver.BAD_COST_RANGE:
            break
    if status == solver.INFEASIBLE:
        return None
    if status != solver.OPTIMAL:
        raise RuntimeError(f"the flow solver failed: {status}")
    return solver.flows(arcs) + least
