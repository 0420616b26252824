"""The dearest legal cluster at each site, with fractions of clients allowed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ksupplier._arrays import Flags, Floats, Ints
from ksupplier._search.kernel import kernel

_ROUNDING = 1e-7


class Offer(NamedTuple):
    """Items by falling price."""

    cell: NDArray[np.uint32]
    colour: Ints
    weight: Floats
    price: Floats


class Colours(NamedTuple):
    """Bounds on a cluster's weight and share of each colour. Colours do not overlap."""

    least: Floats
    most: Floats
    least_share: Floats
    most_share: Floats


class Stalls(NamedTuple):
    """What each site reaches, and the least and most weight of a cluster there."""

    reach: Flags
    least: Floats
    most: Floats
    has_shares: bool
    last_size: Floats
    """Under shares the best size must be searched for. It moves slowly, so it is remembered."""


@kernel
def dearest_clusters(
    sites: Ints,
    stalls: Stalls,
    colours: Colours,
    offer: Offer,
    nudge: float,
    uses: Floats,
    held: Floats,
) -> Floats:
    """The value at each site, or minus infinity. Adds its items, times `uses`, to `held`.

    With a `nudge` of 0 the values are exact. Otherwise only the remembered size and that size times
    `nudge` are tried, which may give too little.
    """
    values, taken = np.zeros(len(sites)), np.zeros(len(offer.price))
    items = np.zeros(len(offer.price) + 1, dtype=np.uint32)
    scratch = np.zeros((2, len(colours.least)))
    for position, site in enumerate(sites):
        count = 0
        for item in range(len(offer.price)):
            items[count] = item
            count += stalls.reach[site, offer.cell[item]]
        ball, least, most = items[:count], stalls.least[site], stalls.most[site]
        if stalls.has_shares:
            most = _largest_size(ball, offer, colours, least, most, scratch[0])
            # The value is concave in the size, so comparing two sizes discards one side.
            while least < most:
                lower = np.floor((least + most) / 2)
                upper = lower + 1
                if nudge and stalls.last_size[site]:
                    kept = min(most, max(least, stalls.last_size[site]))
                    least = lower = max(least, min(kept, np.floor(kept * nudge)))
                    most = upper = min(most, max(kept, np.ceil(kept * nudge)))
                if lower < upper:
                    below, _ = _fill(ball, offer, colours, lower, lower, scratch, taken)
                    above, _ = _fill(ball, offer, colours, upper, upper, scratch, taken)
                    rises = above > below or below == -np.inf  # Too small for its floors.
                    least, most = (upper, most) if rises else (least, lower)
            stalls.last_size[site] = most
        values[position], used = _fill(ball, offer, colours, least, most, scratch, taken)
        if uses[position] > 0:
            for index in range(used):
                held[ball[index]] += uses[position] * taken[index]
    return values


@kernel
def _fill(
    ball: NDArray[np.uint32],
    offer: Offer,
    colours: Colours,
    least: float,
    most: float,
    scratch: Floats,
    taken: Floats,
) -> tuple[float, int]:
    """Greedy is exact here: each colour's dearest up to its floor, then the dearest of all.

    Returns the value, and how many of the ball's items have their amounts in `taken`.
    """
    owed, spare, floors = scratch[0], scratch[1], 0.0
    for colour in range(len(owed)):
        owed[colour] = max(colours.least[colour], colours.least_share[colour] * least)
        spare[colour] = min(colours.most[colour], colours.most_share[colour] * most) - owed[colour]
        floors += owed[colour]
        if spare[colour] < -_ROUNDING:
            return -np.inf, 0
    value, room, lacking, index = 0.0, most - floors, least - floors, 0
    if room < -_ROUNDING:
        return -np.inf, 0
    while index < len(ball):
        item = ball[index]
        price, colour = offer.price[item], offer.colour[item]
        wanted = room if price > 0 else min(room, lacking)
        if floors <= _ROUNDING and wanted <= 0:
            break
        due = min(owed[colour], offer.weight[item])
        extra = max(0.0, min(offer.weight[item] - due, spare[colour], wanted))
        owed[colour] -= due
        spare[colour] -= extra
        floors, room, lacking = floors - due, room - extra, lacking - extra
        taken[index] = due + extra
        value += price * (due + extra)
        index += 1
    is_filled = max(floors, lacking) <= 1e-3 + 1e-12 * least
    return (value if is_filled else -np.inf), index


@kernel
def _largest_size(
    ball: NDArray[np.uint32],
    offer: Offer,
    colours: Colours,
    least: float,
    most: float,
    within: Floats,
) -> float:
    """The largest size up to `most` that the colours within reach can make up."""
    for colour in range(len(within)):
        within[colour] = 0.0
    for item in ball:
        within[offer.colour[item]] += offer.weight[item]
    while least < most:
        size, supply = np.ceil((least + most) / 2), 0.0
        for colour in range(len(within)):
            there = min(within[colour], colours.most[colour])
            is_short = colours.least_share[colour] * size > there + _ROUNDING
            supply += -np.inf if is_short else min(there, colours.most_share[colour] * size)
        least, most = (size, most) if supply >= size - _ROUNDING else (least, size - 1)
    return most
