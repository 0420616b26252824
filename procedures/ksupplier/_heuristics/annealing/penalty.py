"""The quadratic penalty: how badly given sites break the rules at one radius, approximately.

Every rule is a linear constraint on each cluster, and the violation is the sum of the squared
excesses under the best fractional assignment. Cluster k holds the outliers. As in the partition,
clients with the same options are one type, and a move only splits the types that it touches.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Floats, Ints
from ksupplier._base.kernel import subroutine

WEIGHT, PENALTY, LOAD = range(3)
"""The amounts that add up over the clients of a type. Further loads follow the first."""


class Constraints(NamedTuple):
    """For each kind of client, the linear constraints that it adds to."""

    starts: Ints
    row: Ints
    amount: Ints
    coefficient: Floats
    """Each entry adds this multiple of that amount."""
    need: Ints
    cluster_limit: Floats
    """Clusters by constraints."""
    site_limit: Floats
    """Candidates by the first few constraints; added to the cluster's limit."""
    may_drop: bool


class Flow(NamedTuple):
    """Types, the clusters that each reaches in rising order, and the flow to each."""

    used: Ints
    """Its one entry is the number of types in use."""
    kind: Ints
    key: NDArray[np.uint64]
    amounts: Floats
    degree: Ints
    cluster: Ints
    flow: Floats
    """The entry after a type's last cluster is its flow to the outliers."""

    @classmethod
    def empty(cls, types: int, k: int, n_amounts: int) -> "Flow":
        kind, degree = np.zeros((2, types), dtype=np.int64)
        arcs = np.empty((types, k + 1), dtype=np.int64), np.empty((types, k + 1))
        key, amounts = np.zeros(types, dtype=np.uint64), np.zeros((types, n_amounts))
        return cls(np.zeros(1, dtype=np.int64), kind, key, amounts, degree, *arcs)


@subroutine
def split(
    now: Flow,
    trial: Flow,
    flipped: Floats,
    slot: int,
    salt: np.uint64,
    rules: Constraints,
    child: Ints,
) -> None:
    """Fill `trial`: of each type, the `flipped` part gains or loses the cluster in `slot`."""
    count = 0
    for old in range(now.used[0]):
        whole, need = now.amounts[old, WEIGHT], rules.need[now.kind[old]]
        for flips in range(2):
            weight = flipped[old, WEIGHT] if flips else whole - flipped[old, WEIGHT]
            if weight < 0.5:
                continue
            new = child[old, flips] = count
            count += 1
            for amount in range(now.amounts.shape[1]):
                part = flipped[old, amount]
                trial.amounts[new, amount] = part if flips else now.amounts[old, amount] - part
            trial.kind[new], trial.key[new] = (
                now.kind[old],
                now.key[old] ^ (salt if flips else np.uint64(0)),
            )
            degree, pending = 0, flips == 1
            for arc in range(now.degree[old] + 1):
                cluster = now.cluster[old, arc]
                if pending and cluster >= slot:
                    pending = False
                    if cluster == slot:
                        continue
                    trial.cluster[new, degree], trial.flow[new, degree] = slot, 0.0
                    degree += 1
                trial.cluster[new, degree] = cluster
                trial.flow[new, degree] = now.flow[old, arc] * (weight / whole)
                degree += 1
            degree -= 1
            trial.degree[new] = degree
            if flips:
                dropped = trial.flow[new, degree] if need <= now.degree[old] else 0.0
                _spread(trial, new, weight, need, dropped, rules.may_drop)
    trial.used[0] = count


@subroutine
def _spread(
    state: Flow, own: int, weight: float, need: int, dropped: float, may_drop: bool
) -> None:
    """Make a type's flow add up again, after it has gained or lost a cluster."""
    degree, flow = state.degree[own], state.flow
    short = max(0, need - degree) * weight
    dropped = need * weight if short and may_drop else max(dropped, short)
    flow[own, degree] = dropped
    unplaced = need * weight - dropped
    for arc in range(degree):
        unplaced -= flow[own, arc]
    for arc in range(2 * degree):  # Evenly at first, then wherever there is room.
        at = arc % degree
        wanted = unplaced / max(1, degree - arc)
        placed = max(-flow[own, at], min(weight - flow[own, at], wanted))
        flow[own, at] += placed
        unplaced -= placed


@subroutine
def merge(trial: Flow, now: Flow, merged: Ints, table: Ints) -> None:
    """Fill `now` with the types of `trial`, those of one key joined. `table` is all -1."""
    count, mask = 0, np.uint64(len(table) - 1)
    for old in range(trial.used[0]):
        at = trial.key[old] & mask
        while table[at] >= 0 and now.key[table[at]] != trial.key[old]:
            at = (at + np.uint64(1)) & mask
        is_new = table[at] < 0
        if is_new:
            table[at] = count
            count += 1
        new = merged[old] = table[at]
        now.kind[new], now.key[new], now.degree[new] = (
            trial.kind[old],
            trial.key[old],
            trial.degree[old],
        )
        for amount in range(now.amounts.shape[1]):
            before = 0.0 if is_new else now.amounts[new, amount]
            now.amounts[new, amount] = before + trial.amounts[old, amount]
        for arc in range(trial.degree[old] + 1):
            now.cluster[new, arc] = trial.cluster[old, arc]
            now.flow[new, arc] = trial.flow[old, arc] + (0.0 if is_new else now.flow[new, arc])
    now.used[0] = count
    for new in range(count):
        at = now.key[new] & mask
        while table[at] >= 0:
            table[at] = -1
            at = (at + np.uint64(1)) & mask


@subroutine
def relax(
    state: Flow,
    rules: Constraints,
    sites: Ints,
    excess: Floats,
    enough: float,
    hopeless_above: float,
    moves: tuning.SiteMoves,
) -> tuple[float, int]:
    """Coordinate descent on the flow. Returns the violation, and the steps that this took."""
    violation, steps = _measure(state, rules, sites, excess), 0
    for _ in range(moves.most_sweeps):
        if violation <= enough:
            break
        before = violation
        for own in range(state.used[0]):
            kind, degree = state.kind[own], state.degree[own]
            arcs = degree + rules.may_drop
            if degree >= rules.need[kind] and arcs != rules.need[kind]:
                steps += (arcs + 2) * (rules.starts[kind + 1] - rules.starts[kind] + 1)
                violation += _descend(state, own, rules, excess, moves.overshoot)
        gain = before - violation
        if gain < 0.01 * violation or violation - 4 * gain > hopeless_above:
            break
    return max(0.0, violation), steps + state.used[0] * 12 + excess.size


@subroutine
def _measure(state: Flow, rules: Constraints, sites: Ints, excess: Floats) -> float:
    """Fill in each cluster's excess in each row, and return the violation."""
    k = len(sites)
    for slot in range(k + 1):
        for row in range(excess.shape[1]):
            excess[slot, row] = -rules.cluster_limit[slot, row]
            if slot < k and row < rules.site_limit.shape[1]:
                excess[slot, row] -= rules.site_limit[sites[slot], row]
    for own in range(state.used[0]):
        kind, each = state.kind[own], 1 / state.amounts[own, WEIGHT]
        for arc in range(state.degree[own] + 1):
            flow = state.flow[own, arc]
            if flow > 0:
                for entry in range(rules.starts[kind], rules.starts[kind + 1]):
                    factor = _factor(state, own, rules, entry, each)
                    excess[state.cluster[own, arc], rules.row[entry]] += factor * flow
    violation = 0.0
    for slot in range(k + 1):
        for row in range(excess.shape[1]):
            violation += max(0.0, excess[slot, row]) ** 2
    return violation


@subroutine
def _factor(state: Flow, own: int, rules: Constraints, entry: int, each: float) -> float:
    """What a mean client of the type adds."""
    return rules.coefficient[entry] * state.amounts[own, rules.amount[entry]] * each


@subroutine
def _descend(state: Flow, own: int, rules: Constraints, excess: Floats, overshoot: float) -> float:
    """Shift a type's flow from its steepest arc to its flattest. Returns the violation's change."""
    row_of = rules.row
    cluster, flow, degree = state.cluster, state.flow, state.degree[own]
    first, last = rules.starts[state.kind[own]], rules.starts[state.kind[own] + 1]
    weight = state.amounts[own, WEIGHT]
    each = 1 / weight

    giver, taker, highest, lowest = -1, -1, -np.inf, np.inf
    for arc in range(degree + rules.may_drop):
        slope = 0.0
        for entry in range(first, last):
            over = max(0.0, excess[cluster[own, arc], row_of[entry]])
            slope += _factor(state, own, rules, entry, each) * over
        if slope > highest and flow[own, arc] > 1e-9:
            giver, highest = arc, slope
        if slope < lowest and (arc == degree or flow[own, arc] < weight - 1e-9):
            taker, lowest = arc, slope
    if highest - lowest < 1e-6:
        return 0.0

    source, sink, curvature = cluster[own, giver], cluster[own, taker], 0.0
    for entry in range(first, last):
        tight = (excess[source, row_of[entry]] > 0) + (excess[sink, row_of[entry]] > 0)
        curvature += tight * _factor(state, own, rules, entry, each) ** 2
    shift = min(flow[own, giver], overshoot * (highest - lowest) / curvature)
    if taker < degree:
        shift = min(shift, weight - flow[own, taker])
    for _ in range(6):  # Backtrack: a constraint that becomes tight can make the step too long.
        change = 0.0
        for entry in range(first, last):
            moved = _factor(state, own, rules, entry, each) * shift
            left, right = excess[source, row_of[entry]], excess[sink, row_of[entry]]
            change += max(0.0, left - moved) ** 2 - max(0.0, left) ** 2
            change += max(0.0, right + moved) ** 2 - max(0.0, right) ** 2
        if change < -0.2 * shift * (highest - lowest):
            for entry in range(first, last):
                moved = _factor(state, own, rules, entry, each) * shift
                excess[source, row_of[entry]] -= moved
                excess[sink, row_of[entry]] += moved
            flow[own, giver] -= shift
            flow[own, taker] += shift
            return change
        shift *= 0.45
    return 0.0
