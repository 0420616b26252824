"""Joining pairs to the clients and the sites: which end is which, and which row each id is."""

from dataclasses import dataclass

import numpy as np

from siting._files import names
from siting._files.column import Column, positions_in
from siting._files.ids import overlap
from siting._files.pairs import End, Pairs, unclear_columns
from siting._files.table import flag
from siting._model.config import Config
from siting._model.dataset import objects
from siting._model.errors import InputError, a_few, counted, did_you_mean


@dataclass(frozen=True, eq=False)
class Links:
    """Finite lengths between nodes. A pair may be repeated."""

    tail_ids: np.ndarray
    head_ids: np.ndarray
    tails: np.ndarray  # positions in tail_ids
    heads: np.ndarray
    lengths: np.ndarray
    # Where a table has trips both ways: the rows that run from the site to the client.
    backward: np.ndarray | None = None


def clients_first(
    pairs: Pairs, clients: Column | None, facilities: Column | None, config: Config
) -> Pairs:
    """Turn the pairs to run from clients to sites. "Origin" is either, as tools differ."""
    if pairs.basis == "roles":
        return pairs

    def by_ids(start: End, end: End) -> float:
        known = ((clients, start), (facilities, end))
        return sum(overlap(ids, side.ids) for ids, side in known if ids)

    def by_attributes(start: End, end: End) -> float:
        return _has(start, names.DEMAND, config.client_properties) + _has(
            end, names.CAPACITY, config.facility_properties
        )

    both_sides = overlap(pairs.start.ids, pairs.end.ids) > 0
    if both_sides and not _self_lengths(pairs).any():
        return pairs  # one set of places, so the order is the direction of travel
    for fit in (by_ids, by_attributes):
        straight, turned = fit(pairs.start, pairs.end), fit(pairs.end, pairs.start)
        if straight != turned:
            return pairs if straight > turned else pairs.swapped()
    if pairs.basis is None:
        raise unclear_columns(pairs.table, ("client_column", "facility_column"))
    return pairs


def is_k_center(pairs: Pairs, clients: Column | None) -> bool:
    """With no table of sites: whether the far ends are the clients themselves."""
    known = positions_in(clients or pairs.start.ids, pairs.end.ids) >= 0
    if not (known.all() if clients else known.any()):
        return False
    same_ids = known.all() and len(known) == len(clients or pairs.start.ids)
    to_self = _self_lengths(pairs)
    if to_self.any():  # so client 1 and site 1 are two places that share a number
        return bool(same_ids and clients)
    # Some of the clients, each 0 from itself, are a list of candidates.
    return bool(same_ids or len(to_self) < len(known))


def join(
    pairs: Pairs, clients: Column, facilities: Column, *, skip_unknown: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray | None]:
    """Each usable pair's client, site and length, and whether it was given site first."""
    start, end = pairs.start, pairs.end
    tails, heads = positions_in(clients, start.ids), positions_in(facilities, end.ids)
    usable = np.isfinite(pairs.lengths)
    if min(tails.min(), heads.min()) >= 0:
        return tails[start.codes[usable]], heads[end.codes[usable]], pairs.lengths[usable], None

    # A table over all places also has trips from sites, which only two sets of ids can tell.
    apart = overlap(clients, facilities) == 0
    back_heads, back_tails = positions_in(facilities, start.ids), positions_in(clients, end.ids)
    mixed = (back_heads >= 0).any() and (back_tails >= 0).any() and not _self_lengths(pairs).any()
    if not skip_unknown:
        _refuse_unknown(pairs, start, (tails < 0) & ~(mixed & (back_heads >= 0)), clients, "client")
        _refuse_unknown(
            pairs, end, (heads < 0) & ~(mixed & (back_tails >= 0)), facilities, "facility"
        )
    tails, heads = tails[start.codes], heads[end.codes]
    backward = (back_heads[start.codes] >= 0) & (back_tails[end.codes] >= 0) & mixed & apart
    tails[backward] = back_tails[end.codes[backward]]
    heads[backward] = back_heads[start.codes[backward]]
    usable &= (tails >= 0) & (heads >= 0)
    return (
        tails[usable],
        heads[usable],
        pairs.lengths[usable],
        backward[usable] if backward.any() else None,
    )


def _refuse_unknown(pairs: Pairs, side: End, unknown: np.ndarray, ids: Column, role: str) -> None:
    if unknown.any():
        strangers = side.ids.ids()[unknown]
        raise InputError(
            f"{pairs.table.name} names {counted(len(strangers), role)} not in "
            f"{ids.notation.source}: {a_few(strangers)}."
            f"{did_you_mean(strangers[0], ids.take(slice(10_000)).ids())} Correct the ids, or "
            f"leave those distances out with {flag('skip_unknown')}."
        )


def _self_lengths(pairs: Pairs) -> np.ndarray:
    """The finite lengths between ends of the same id."""
    same = positions_in(pairs.start.ids, pairs.end.ids)[pairs.end.codes] == pairs.start.codes
    return pairs.lengths[same & np.isfinite(pairs.lengths)]


def _has(side: End, vocabulary: frozenset[str], properties: tuple[str, ...]) -> bool:
    wanted = set(map(names.squeezed, properties))
    return any(
        names.means(column.name, vocabulary) or names.squeezed(column.name) in wanted
        for column in side.attributes
    )


def network_links(roads: Pairs, places: list[Column]) -> Links:
    """The network's nodes include the clients and sites, under their own ids, linked or not."""
    junctions = roads.ids
    ids = junctions.ids().copy()
    for column in places:
        at, own = positions_in(junctions, column), column.ids()
        ids[at[at >= 0]] = own[at >= 0]
        added = set(ids[len(junctions) :])
        ids = np.concatenate([ids, objects(one for one in own[at < 0] if one not in added)])
    usable = np.isfinite(roads.lengths)
    tails, heads = (
        positions_in(junctions, end.ids)[end.codes[usable]] for end in (roads.start, roads.end)
    )
    return Links(ids, ids, tails, heads, roads.lengths[usable])
