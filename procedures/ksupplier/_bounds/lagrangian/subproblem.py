"""The subproblem, a fractional knapsack: the most valuable legal cluster at each site."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._base.kernel import Lists, kernel, subroutine

_ROUNDING = 1e-7


class Items(NamedTuple):
    """Items by falling multiplier."""

    cell: NDArray[np.uint32]
    colour: Ints
    weight: Floats
    multiplier: Floats


class Colours(NamedTuple):
    """Bounds on a cluster's weight and share of each colour. Colours do not overlap."""

    least: Floats
    most: Floats
    least_share: Floats
    most_share: Floats


class SiteLimits(NamedTuple):
    """The least and most weight of a cluster at each site."""

    least: Floats
    most: Floats
    has_shares: bool
    last_size: Floats
    """Under shares the best size must be searched for. It moves slowly, so it is remembered."""


@kernel
def best_clusters(
    reach: Flags,
    sites: Ints,
    limits: SiteLimits,
    colours: Colours,
    items: Items,
    nudge: float,
    uses: Floats,
    held: Floats,
) -> Floats:
    """The value at each site, or minus infinity. Adds its items, times `uses`, to `held`.

    With a `nudge` of 0 the values are exact. Otherwise only the remembered size and that size times
    `nudge` are tried, which may give too little.
    """
    values, taken = np.zeros(len(sites)), np.zeros(len(items.multiplier))
    within_reach = np.zeros(len(items.multiplier) + 1, dtype=np.uint32)
    scratch = np.zeros((2, len(colours.least)))
    for position, site in enumerate(sites):
        count = 0
        for item in range(len(items.multiplier)):
            within_reach[count] = item
            count += reach[site, items.cell[item]]
        ball = within_reach[:count]
        values[position], used = _best(ball, site, limits, colours, items, nudge, scratch, taken)
        for index in range(used if uses[position] > 0 else 0):
            held[ball[index]] += uses[position] * taken[index]
    return values


@kernel
def best_clusters_in(
    balls: Lists,
    rows: Ints,
    sites: Ints,
    limits: SiteLimits,
    colours: Colours,
    items: Items,
    nudge: float,
    uses: Floats,
    held: Floats,
) -> Floats:
    """The same where the items of each site are listed, rising, in these rows of `balls`."""
    values, taken = np.zeros(len(sites)), np.zeros(len(items.multiplier))
    scratch = np.zeros((2, len(colours.least)))
    for position, site in enumerate(sites):
        ball = balls[1][balls[0][rows[position]] : balls[0][rows[position] + 1]]
        values[position], used = _best(ball, site, limits, colours, items, nudge, scratch, taken)
        for index in range(used if uses[position] > 0 else 0):
            held[ball[index]] += uses[position] * taken[index]
    return values


@kernel
def ranked_items(
    sites_of: Lists, cells: NDArray[np.uint32], ball_starts: Ints
) -> NDArray[np.uint32]:
    """Each site's items, rising, from the sites that reach each item's cell."""
    (starts, sites), filled = sites_of, ball_starts.copy()
    ranked = np.empty(ball_starts[-1], dtype=np.uint32)
    for item, cell in enumerate(cells):
        for site in sites[starts[cell] : starts[cell + 1]]:
            ranked[np.uint64(filled[site])] = item
            filled[site] += 1
    return ranked


@subroutine
def _best(
    ball: NDArray[np.uint32],
    site: int,
    limits: SiteLimits,
    colours: Colours,
    items: Items,
    nudge: float,
    scratch: Floats,
    taken: Floats,
) -> tuple[float, int]:
    least, most = limits.least[site], limits.most[site]
    if limits.has_shares:
        most = _largest_size(ball, items, colours, least, most, scratch[0])
        # The value is concave in the size, so comparing two sizes discards one side.
        while least < most:
            lower = np.floor((least + most) / 2)
            upper = lower + 1
            if nudge and limits.last_size[site]:
                kept = min(most, max(least, limits.last_size[site]))
                least = lower = max(least, min(kept, np.floor(kept * nudge)))
                most = upper = min(most, max(kept, np.ceil(kept * nudge)))
            if lower < upper:
                below, _ = _fill(ball, items, colours, lower, lower, scratch, taken)
                above, _ = _fill(ball, items, colours, upper, upper, scratch, taken)
                rises = above > below or below == -np.inf  # Too small for its floors.
                least, most = (upper, most) if rises else (least, lower)
        limits.last_size[site] = most
    return _fill(ball, items, colours, least, most, scratch, taken)


@subroutine
def _fill(
    ball: NDArray[np.uint32],
    items: Items,
    colours: Colours,
    least: float,
    most: float,
    scratch: Floats,
    taken: Floats,
) -> tuple[float, int]:
    """Greedy is exact here: each colour's best up to its floor, then the best of all.

    Returns the value, and how many of the ball's items have their amounts in `taken`.
    """
    due_to_floor, spare, floors = scratch[0], scratch[1], 0.0
    for colour in range(len(due_to_floor)):
        due_to_floor[colour] = max(colours.least[colour], colours.least_share[colour] * least)
        spare[colour] = (
            min(colours.most[colour], colours.most_share[colour] * most) - due_to_floor[colour]
        )
        floors += due_to_floor[colour]
        if spare[colour] < -_ROUNDING:
            return -np.inf, 0
    value, room, lacking, index = 0.0, most - floors, least - floors, 0
    if room < -_ROUNDING:
        return -np.inf, 0
    while index < len(ball):
        item = ball[index]
        multiplier, colour = items.multiplier[item], items.colour[item]
        wanted = room if multiplier > 0 else min(room, lacking)
        if floors <= _ROUNDING and wanted <= 0:
            break
        due = min(due_to_floor[colour], items.weight[item])
        extra = max(0.0, min(items.weight[item] - due, spare[colour], wanted))
        due_to_floor[colour] -= due
        spare[colour] -= extra
        floors, room, lacking = floors - due, room - extra, lacking - extra
        taken[index] = due + extra
        value += multiplier * (due + extra)
        index += 1
    is_filled = max(floors, lacking) <= 1e-3 + 1e-12 * least
    return (value if is_filled else -np.inf), index


@subroutine
def _largest_size(
    ball: NDArray[np.uint32],
    items: Items,
    colours: Colours,
    least: float,
    most: float,
    within: Floats,
) -> float:
    """The largest size up to `most` that the colours within reach can make up."""
    for colour in range(len(within)):
        within[colour] = 0.0
    for item in ball:
        within[items.colour[item]] += items.weight[item]
    while least < most:
        size, supply = np.ceil((least + most) / 2), 0.0
        for colour in range(len(within)):
            there = min(within[colour], colours.most[colour])
            is_short = colours.least_share[colour] * size > there + _ROUNDING
            supply += -np.inf if is_short else min(there, colours.most_share[colour] * size)
        least, most = (size, most) if supply >= size - _ROUNDING else (least, size - 1)
    return most
