"""Simulated annealing on one region: shifts and swaps of seats, and relocations of clusters.

A broken limit costs a penalty, whose rate rises while it stays broken and falls while it holds. The
outliers are one more cluster, the last, with limits of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._base.kernel import kernel_in_place, subroutine
from ksupplier._base.xorshift import advance, below, fraction
from ksupplier._model.resources import FIRST_LOAD
from ksupplier._tuning import Penalties


class Region(NamedTuple):
    costs: Floats
    """Seats by sites. The last site is that of the outliers."""
    opening: Floats
    least_loads: Floats
    most_loads: Floats
    """Sites by loads."""
    may_share: bool
    """Whether two clusters may be at one site."""
    client_starts: Ints
    client_ends: Ints
    """For each seat, the range of the seats of its client."""
    add_starts: Ints
    add_amounts: Ints
    adds: Floats
    least: Floats
    most: Floats
    """Clusters by amounts. The limits on the loads follow a cluster's site."""
    is_fixed: Flags


class State(NamedTuple):
    site: Ints
    home: Ints
    """A seat whose home is -1 is placed first."""
    rates: Floats
    """Clusters by amounts: the penalty for each unit beyond a limit."""
    amounts: Floats
    penalty: Floats
    costs: Floats
    """Seats by clusters."""
    totals: Floats
    """Clusters by sites."""
    members: Ints
    starts: Ints
    """The seats of each cluster, as they were at the start of the sweep."""

    @classmethod
    def of(cls, region: Region, site: Ints, home: Ints, rates: Floats) -> "State":
        costs, totals = np.empty((len(home), len(site))), np.empty((len(site), len(region.opening)))
        sums = np.zeros(rates.shape), np.zeros(len(site))
        lists = np.empty_like(home), np.empty(len(site) + 2, dtype=np.int64)
        return cls(site.copy(), home.copy(), rates, *sums, costs, totals, *lists)


@kernel_in_place
def anneal(
    region: Region,
    state: State,
    site: Ints,
    home: Ints,
    temperatures: Floats,
    seed: int,
    tuning: Penalties,
) -> tuple[bool, int]:
    """Leave the best legal state in `site` and `home`, or else the last.

    Returns whether it is legal, and the work.
    """
    n_seats, n_clusters = len(home), len(site)
    for cluster in range(n_clusters):
        _move(region, state, cluster, site[cluster])
    for seat in range(n_seats):
        if home[seat] < 0:
            state.home[seat] = _cheapest(region, state, seat)
        _add(region, state, seat, state.home[seat], 1.0)
    least, work, bits, n_sweeps = math.inf, 0, np.uint64(seed), len(temperatures)

    for sweep in range(n_sweeps + tuning.extra_sweeps):
        temperature = temperatures[min(sweep, n_sweeps - 1)]
        is_late = sweep >= tuning.falling_until * n_sweeps
        is_legal = _adapt(region, state, 1.0 if is_late else tuning.fall, tuning.rise)
        cost = _cost(region, state) if is_legal else math.inf
        if cost < least or least == math.inf:
            least = cost
            _copy(site, state.site)
            _copy(home, state.home)
        if is_legal and sweep >= n_sweeps:
            break
        _list_members(state.home, state.members, state.starts)
        for seat in range(n_seats):
            bits = advance(bits)
            allowance = -temperature * math.log(fraction(bits))
            work += _try_seat(region, state, seat, allowance, bits)
        bits = _relocate(region, state, temperature, bits)
        work += n_seats * (8 + n_clusters + len(region.opening) // 4)
    return least < math.inf, work


@subroutine
def _try_seat(
    region: Region,
    state: State,
    seat: int,
    allowance: float,
    bits: np.uint64,
) -> int:
    """Make the first shift or swap that adds less than the allowance. Returns the work."""
    source, n_clusters, work = state.home[seat], len(state.site), 0
    members, starts, target = state.members, state.starts, below(bits, n_clusters)
    for _ in range(n_clusters):
        target = target + 1 if target + 1 < n_clusters else 0
        delta = state.costs[seat, target] - state.costs[seat, source]
        before = state.penalty[source] + state.penalty[target]
        if delta >= allowance + before or target == source or _is_in(region, state, seat, target):
            continue
        shifted = delta + _shift(region, state, seat, source, target)
        work += 30
        if shifted < allowance:
            return work
        for _ in range(min(3, starts[target + 1] - starts[target])):
            bits = advance(bits)
            other = members[starts[target] + below(bits, starts[target + 1] - starts[target])]
            back = state.costs[other, source] - state.costs[other, target]
            if delta + back >= allowance + before or state.home[other] != target:
                continue
            if _is_in(region, state, other, source):
                continue
            work += 30
            if shifted + back + _shift(region, state, other, target, source) < allowance:
                return work
            _shift(region, state, other, source, target)
        _shift(region, state, seat, target, source)
    return work


@subroutine
def _relocate(region: Region, state: State, temperature: float, bits: np.uint64) -> np.uint64:
    """Give each cluster a site, drawn from the Boltzmann distribution of its costs there."""
    totals, n_sites = state.totals, len(region.opening) - 1
    for cluster in range(len(state.site)):
        _copy(totals[cluster], region.opening)
    for seat in range(len(state.home)):
        total, costs = totals[state.home[seat]], region.costs[seat]
        for site in range(n_sites):
            total[site] += costs[site]
    for cluster in range(len(state.site) - 1):
        if region.is_fixed[cluster]:
            continue
        for other in range(0 if region.may_share else len(state.site)):
            if other != cluster:
                totals[cluster, state.site[other]] = math.inf
        best, least = state.site[cluster], math.inf
        worth_a_draw = totals[cluster, best] + state.penalty[cluster] + 8 * temperature
        for site in range(n_sites):
            if totals[cluster, site] <= worth_a_draw:
                bits = advance(bits)
                misfit = _misfit(region, state, cluster, site)
                gumbel = math.log(-math.log(fraction(bits)))
                cost = totals[cluster, site] + misfit + temperature * gumbel
                if cost < least:
                    best, least = site, cost
        if best != state.site[cluster]:
            _move(region, state, cluster, best)
    return bits


@subroutine
def _misfit(region: Region, state: State, cluster: int, site: int) -> float:
    """The penalty for the cluster's loads, if it were at this site."""
    penalty = 0.0
    for load in range(region.least_loads.shape[1]):
        held = state.amounts[cluster, FIRST_LOAD + load]
        least, most = region.least_loads[site, load], region.most_loads[site, load]
        penalty += state.rates[cluster, FIRST_LOAD + load] * max(held - most, least - held, 0.0)
    return penalty


@subroutine
def _adapt(region: Region, state: State, fall: float, rise: float) -> bool:
    """Change the rates, and add the penalties up afresh. True if no limit is broken."""
    is_legal = True
    for cluster in range(len(state.site)):
        state.penalty[cluster] = 0.0
        for amount in range(state.amounts.shape[1]):
            excess = _excess(region, state, cluster, amount)
            state.rates[cluster, amount] *= rise if excess else fall
            state.penalty[cluster] += state.rates[cluster, amount] * excess
            is_legal &= not excess
    return is_legal


@subroutine
def _excess(region: Region, state: State, cluster: int, amount: int) -> float:
    found = state.amounts[cluster, amount]
    return max(found - region.most[cluster, amount], region.least[cluster, amount] - found, 0.0)


@subroutine
def _add(region: Region, state: State, seat: int, cluster: int, sign: float) -> float:
    """Returns what it adds to the penalty."""
    change = 0.0
    for entry in range(np.uint64(region.add_starts[seat]), np.uint64(region.add_starts[seat + 1])):
        amount = region.add_amounts[entry]
        before = _excess(region, state, cluster, amount)
        state.amounts[cluster, amount] += sign * region.adds[entry]
        change += state.rates[cluster, amount] * (_excess(region, state, cluster, amount) - before)
    state.penalty[cluster] += change
    return change


@subroutine
def _shift(region: Region, state: State, seat: int, source: int, target: int) -> float:
    state.home[seat] = target
    return _add(region, state, seat, source, -1.0) + _add(region, state, seat, target, 1.0)


@subroutine
def _move(region: Region, state: State, cluster: int, site: int) -> None:
    state.site[cluster] = site
    for load in range(region.least_loads.shape[1]):
        region.least[cluster, FIRST_LOAD + load] = region.least_loads[site, load]
        region.most[cluster, FIRST_LOAD + load] = region.most_loads[site, load]
    for seat in range(len(state.home)):
        state.costs[seat, cluster] = region.costs[seat, site]


@subroutine
def _is_in(region: Region, state: State, seat: int, cluster: int) -> bool:
    """Whether the seat's client has a seat in this cluster. The outliers may hold them all."""
    is_in = False
    for other in range(region.client_starts[seat], region.client_ends[seat]):
        is_in |= state.home[other] == cluster
    return is_in and cluster < len(state.site) - 1


@subroutine
def _cheapest(region: Region, state: State, seat: int) -> int:
    best, least = len(state.site) - 1, math.inf
    for cluster in range(len(state.site) - 1):
        if state.costs[seat, cluster] < least and not _is_in(region, state, seat, cluster):
            best, least = cluster, state.costs[seat, cluster]
    return best


@subroutine
def _cost(region: Region, state: State) -> float:
    cost = 0.0
    for site in state.site:
        cost += region.opening[site]
    for seat in range(len(state.home)):
        cost += state.costs[seat, state.home[seat]]
    return cost


@subroutine
def _list_members(home: Ints, members: Ints, starts: Ints) -> None:
    for cluster in range(len(starts)):
        starts[cluster] = 0
    for cluster in home:
        starts[cluster + 2] += 1
    for cluster in range(1, len(starts)):
        starts[cluster] += starts[cluster - 1]
    for seat in range(len(home)):
        members[starts[home[seat] + 1]] = seat
        starts[home[seat] + 1] += 1


@subroutine
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]
