"""The dearest legal cluster at each site, with fractions of clients allowed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ksupplier._arrays import Flags, Floats, Ints
from ksupplier._search.kernel import kernel


class Offer(NamedTuple):
    """Items by falling price."""

    cell: NDArray[np.uint32]
    colour: Ints
    weight: Floats
    price: Floats


class Stalls(NamedTuple):
    """What each site may hold."""

    reach: Flags
    sizes: Floats
    """Each site's least and most weight."""
    colours: Floats
    """For colours that do not overlap: the least and most weight, and the least and most share."""
    last_size: Floats
    """Under shares the best size must be searched for. It moves slowly, so it is remembered."""


@kernel
def dearest_clusters(
    sites: Ints, stalls: Stalls, offer: Offer, nudge: float, uses: Floats, held: Floats
) -> Floats:
    """The value at each site, or minus infinity. Adds its items, times `uses`, to `held`.

    With a `nudge` of 0 the values are exact. Otherwise only the remembered size and that size times
    `nudge` are tried, which may give too little.
    """
    reach, sizes, colours, last_size = stalls
    n_items, n_colours = len(offer.price), len(colours)
    values = np.full(len(sites), -np.inf)
    ball = np.zeros(n_items + 1, dtype=np.uint32)
    taken = np.zeros(n_items)
    owed, spare, within = np.zeros(n_colours), np.zeros(n_colours), np.zeros(n_colours)
    has_shares = False
    for colour in range(n_colours):
        has_shares |= colours[colour, 2] > 0 or colours[colour, 3] < 1

    def fill(count: int, least: float, most: float) -> tuple[float, int]:
        """Greedy is exact here: each colour's dearest up to its floor, then the dearest of all."""
        floors = 0.0
        for colour in range(n_colours):
            owed[colour] = max(colours[colour, 0], colours[colour, 2] * least)
            spare[colour] = min(colours[colour, 1], colours[colour, 3] * most) - owed[colour]
            floors += owed[colour]
            if spare[colour] < -1e-7:
                return -np.inf, 0
        value, room, lacking, index = 0.0, most - floors, least - floors, 0
        if room < -1e-7:
            return -np.inf, 0
        while index < count:
            item = ball[index]
            price, colour = offer.price[item], offer.colour[item]
            wanted = room if price > 0 else min(room, lacking)
            if floors <= 1e-7 and wanted <= 0:
                break
            due = min(owed[colour], offer.weight[item])
            extra = max(0.0, min(offer.weight[item] - due, spare[colour], wanted))
            owed[colour] -= due
            spare[colour] -= extra
            floors, room, lacking = floors - due, room - extra, lacking - extra
            taken[index] = due + extra
            value += price * (due + extra)
            index += 1
        return (value if max(floors, lacking) <= 1e-6 + 1e-12 * least else -np.inf), index

    for position in range(len(sites)):
        site, count = sites[position], 0
        for item in range(n_items):
            ball[count] = item
            count += reach[site, offer.cell[item]]
        least, most = sizes[site, 0], sizes[site, 1]
        if has_shares:
            for colour in range(n_colours):
                within[colour] = 0.0
            for index in range(count):
                within[offer.colour[ball[index]]] += offer.weight[ball[index]]
            low, high = least, most
            while low < high:  # The largest size that the colours within reach can make up.
                middle, supply = np.ceil((low + high) / 2), 0.0
                for colour in range(n_colours):
                    there = min(within[colour], colours[colour, 1])
                    supply += min(there, colours[colour, 3] * middle)
                    supply -= np.inf if colours[colour, 2] * middle > there + 1e-7 else 0.0
                low, high = (middle, high) if supply >= middle - 1e-7 else (low, middle - 1)
            most = low
            if nudge and last_size[site] and least < most:
                kept = min(most, max(least, last_size[site]))
                other = kept * nudge
                other = min(most, max(least, np.ceil(other) if nudge > 1 else np.floor(other)))
                if other != kept and fill(count, other, other)[0] > fill(count, kept, kept)[0]:
                    kept = other
                least = most = kept
            while least < most:  # The value is concave in the size.
                middle = np.floor((least + most) / 2)
                rising = fill(count, middle + 1, middle + 1)[0] > fill(count, middle, middle)[0]
                least, most = (middle + 1, most) if rising else (least, middle)
            last_size[site] = most
        values[position], used = fill(count, least, most)
        if uses[position] > 0:
            for index in range(used):
                held[ball[index]] += uses[position] * taken[index]
    return values
