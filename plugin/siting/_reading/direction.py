"""Which way links are followed: as the key says, or else as their shape shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from siting._model.config import Reading
from siting._model.errors import counted
from siting._model.notes import note
from siting._model.units import Unit
from siting._reading.lengths import in_asked_unit
from siting._reading.links import Links

_WORDS = {
    "undirected": "either way",
    "to_facility": "from client to site",
    "from_facility": "from site to client",
}


@dataclass(frozen=True)
class Travel:
    """Links in one unit. If `directed`, each points the way from a client towards a site."""

    links: Links
    directed: bool
    words: str


def travel_over(kinds: Sequence[Links], reading: Reading) -> Travel:
    """Join the kinds of link, such as roads and ferries. Each is found one-way or not by itself."""
    kinds, unit = in_one_unit(kinds, reading)
    if reading.direction is None:
        one_way = [_shown_one_way(links) for links in kinds]
    else:
        follows = reading.direction != "undirected"
        one_way = [links if follows and not links.two_way else None for links in kinds]
    directed = any(links is not None for links in one_way)
    if directed:
        kinds = [
            links.plus(links.turned()) if arcs is None else arcs
            for links, arcs in zip(kinds, one_way, strict=True)
        ]
    links = kinds[0].plus(*kinds[1:]) if kinds[1:] else kinds[0]
    direction = reading.direction or ("to_facility" if directed else "undirected")
    links = replace(links.turned() if direction == "from_facility" else links, unit=unit)
    sources = " and ".join(dict.fromkeys(one.source for one in kinds))
    return Travel(links, directed, f"by {sources}, {_WORDS[direction]} ({direction})")


def _shown_one_way(links: Links) -> Links | None:
    """The links as they are to be followed, or None if each can be followed both ways."""
    if links.two_way or not links.may_have_twins():
        return links if links.directed and not links.two_way else None
    there, back = links.both_ways
    telling = (links.tails != links.heads) & ((there > 0) | (back != 0))
    lone = telling & np.isnan(back)
    twinned = telling & ~lone
    differs = not np.allclose(there[twinned], back[twinned], rtol=1e-9, atol=0)
    if not lone.any() or links.directed:
        return links if differs or lone.any() else None

    mostly_twinned = twinned.sum() > lone.sum()
    if differs or mostly_twinned:
        follows = differs and mostly_twinned
        note(
            f"Of the links measured by {links.source}, {twinned.sum():,} have a twin that runs "
            f"back, and {lone.sum():,} do not. The {counted(int(lone.sum()), 'lone link')} "
            f"{'can be followed one way only' if follows else 'can be followed both ways'}. Give "
            "direction: to_facility or from_facility keeps to one-way streets, and undirected "
            "ignores them."
        )
    if not differs:
        return None
    return links if mostly_twinned else links.plus(links.take(lone).turned())


def in_one_unit(kinds: Sequence[Links], reading: Reading) -> tuple[list[Links], Unit | None]:
    """The links in the unit that is asked for, or else in the first that the data states."""
    stated = next((links for links in kinds if links.unit), kinds[0])
    unit = in_asked_unit(stated.unit, stated.source, reading)
    converted = []
    for links in kinds:
        if unit and links.unit and links.unit != unit:
            in_asked_unit(links.unit, links.source, reading.replace(unit=unit.symbol))
            links = replace(links, lengths=links.lengths * links.unit.size / unit.size)
        converted.append(links)
    return converted, unit
