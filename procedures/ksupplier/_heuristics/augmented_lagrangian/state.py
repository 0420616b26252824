"""What the compiled loops know of the problem, and what they change."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._base.kernel import Lists, subroutine


class Data(NamedTuple):
    """The problem at one radius."""

    clients_of: Lists
    sites_of: Lists
    neighbours: Ints
    """For each site, the nearest others."""
    demand: Floats
    site_limit: Floats
    slot_limit: Floats
    is_fixed: Flags
    outliers: int
    per_load: float
    """The penalty's units in one unit of load."""


class State(NamedTuple):
    """Slot k holds the outliers. If none is allowed, a client out of reach stays in its slot."""

    site: Ints
    home: Ints
    weight: Floats
    """What it costs to leave each client out of reach."""
    multiplier: Floats
    load: Floats
    limit: Floats
    room: Ints
    """How many more clusters each site may take."""
    degree: NDArray[np.int32]
    options: NDArray[np.int32]
    """The first `degree` of each client's row are slots that reach it."""


@subroutine
def put(state: State, data: Data, client: int, slot: int) -> None:
    state.load[state.home[client]] -= data.demand[client]
    state.load[slot] += data.demand[client]
    state.home[client] = slot


@subroutine
def penalty(state: State, data: Data, slot: int, more: float) -> float:
    """What the slot would pay with this much more load."""
    excess = (state.load[slot] + more - state.limit[slot]) * data.per_load
    return max(0.0, excess + state.multiplier[slot]) ** 2


@subroutine
def marginal(state: State, data: Data, slot: int, more: float) -> float:
    return penalty(state, data, slot, more) - penalty(state, data, slot, 0.0)


@subroutine
def cheapest_option(state: State, data: Data, client: int, but: int) -> tuple[int, float]:
    """Of the slots that reach the client, but one, the cheapest to join and its cost. Or -1."""
    best, least = -1, np.inf
    for index in range(state.degree[client]):
        slot = state.options[client, index]
        if slot != but:
            cost = marginal(state, data, slot, data.demand[client])
            if cost < least:
                best, least = slot, cost
    return best, least


@subroutine
def add_option(state: State, client: int, slot: int) -> None:
    if state.degree[client] < state.options.shape[1]:
        state.options[client, state.degree[client]] = slot
        state.degree[client] += 1


@subroutine
def drop_option(state: State, client: int, slot: int) -> None:
    for index in range(state.degree[client]):
        if state.options[client, index] == slot:
            state.degree[client] -= 1
            state.options[client, index] = state.options[client, state.degree[client]]
            break
