"""Joining pairs to the clients and the sites: which row each id is."""

from dataclasses import replace

import numpy as np

from siting._files.ids import overlap
from siting._files.pairs import End, Pairs
from siting._model.config import Reading, Sources
from siting._model.errors import InputError, a_few, counted, did_you_mean
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.links import Links
from siting._reading.table import flag

_INPUT = frozenset({"in", "input"})  # the first end in the tables of ArcGIS and QGIS
_APART = "different places, as GIS tools mean them", "add a trip of 0 from one to itself"
_ALIKE = "the same place", "list the sites with facilities"


def is_k_center(pairs: Pairs, clients: Column | None, sources: Sources) -> bool:
    """With no table of sites: whether the far ends are the clients themselves."""
    known = positions_in(clients or pairs.start.ids, pairs.end.ids) >= 0
    if not (known.all() if clients else known.any()):
        return False
    if pairs.self_lengths.any():  # so client 1 and site 1 are two places that share a number
        return False
    if not len(pairs.self_lengths) and _are_numbered_apart(pairs, clients, sources):
        return False
    same_ids = known.all() and len(known) == len(clients or pairs.start.ids)
    # Some of the clients, each 0 from itself, are a list of candidates.
    return bool(same_ids or len(pairs.self_lengths) < len(known))


def join(
    pairs: Pairs, clients: Column, sites: Column | None, reading: Reading, *, skip_unknown: bool
) -> Links:
    """The usable pairs, between nodes that are numbered clients first and then sites."""
    if sites is None or _is_one_set(pairs, clients, sites):
        is_as_written = pairs.is_turned and pairs.is_matrix and reading.direction == "from_facility"
        pairs = pairs.swapped() if is_as_written else pairs
        return _among_one_set(pairs, clients, sites, skip_unknown)
    pairs = _as_travelled(pairs, reading)
    tails, heads = positions_in(clients, pairs.start.ids), positions_in(sites, pairs.end.ids)
    if not skip_unknown:
        _refuse_unknown(pairs, pairs.start.ids, tails < 0, clients, "client")
        _refuse_unknown(pairs, pairs.end.ids, heads < 0, sites, "facility")
    links = pairs.two_sided().renumbered(tails, np.where(heads < 0, -1, heads + len(clients)))
    links = links.usable()
    # Such a table has one length for a pair, which holds for whichever way the trip goes.
    return links.turned() if reading.direction == "from_facility" else links


def _as_travelled(pairs: Pairs, reading: Reading) -> Pairs:
    """Zones with a trip within each have a length for either way, and `direction` chooses."""
    if reading.direction in (None, "to_facility"):
        return pairs
    ends = pairs.start.ids, pairs.end.ids
    has_roles = any(names.means(ids.name, names.CLIENT | names.FACILITY) for ids in ends)
    are_numbers = pairs.ids.is_whole()
    if has_roles or overlap(*ends) < 1 or (are_numbers and pairs.basis == "keys"):
        return pairs
    if reading.direction == "from_facility":
        return pairs if pairs.is_turned else pairs.swapped()
    links = replace(
        pairs.among_one_set(), lengths=np.nan_to_num(pairs.lengths, nan=np.inf, posinf=np.inf)
    )
    there, back = links.both_ways
    if are_numbers:
        if (back < there).any():
            note(
                f"Client 1 and site 1 are taken for different places in {pairs.table.title}, so "
                "direction changes nothing. Confirm this with client_column, or give the places "
                "names that are no numbers."
            )
        return pairs
    lone = np.isnan(back)
    shorter = np.where(back < there, back, pairs.lengths)
    return replace(
        pairs,
        start=End(pairs.ids, np.append(links.tails, links.heads[lone])),
        end=End(pairs.ids, np.append(links.heads, links.tails[lone])),
        lengths=np.append(shorter, shorter[lone]),
    )


def _among_one_set(
    pairs: Pairs, clients: Column, sites: Column | None, skip_unknown: bool
) -> Links:
    as_client = positions_in(clients, pairs.ids)
    as_site = as_client if sites is None else positions_in(sites, pairs.ids)
    if not skip_unknown:
        unknown = (as_client < 0) & (as_site < 0)
        for side, ids, role in (pairs.start, clients, "client"), (pairs.end, sites, "facility"):
            strangers = unknown[positions_in(pairs.ids, side.ids)]
            _refuse_unknown(pairs, side.ids, strangers, ids or clients, role)
    links = pairs.among_one_set().usable()
    if sites is None:
        return links.renumbered(as_client, as_client)
    both = np.flatnonzero((as_client >= 0) & (as_site >= 0))
    staying = Links(both, both, np.zeros(len(both)), "")
    links = links.take(links.tails != links.heads).plus(staying)
    as_site = np.where(as_site < 0, -1, as_site + len(clients))
    return links.renumbered(as_client, as_site).plus(links.renumbered(as_site, as_client))


def _is_one_set(pairs: Pairs, clients: Column, sites: Column) -> bool:
    """Whether this is a table over all places, which also has the trips from sites to clients."""
    starts, ends = pairs.start.ids, pairs.end.ids
    leads_back = (positions_in(sites, starts) >= 0).any() and (
        positions_in(clients, ends) >= 0
    ).any()
    if not leads_back or pairs.self_lengths.any():
        return False
    if overlap(clients, sites) == 0:
        return True
    is_square = overlap(starts, ends) == 1
    n_shared = int((positions_in(starts, ends) >= 0).sum())
    are_namesakes = not pairs.ids.is_whole() or 0 < n_shared <= len(pairs.self_lengths)
    if min(positions_in(clients, starts).min(), positions_in(sites, ends).min()) < 0:
        return are_namesakes or is_square or n_shared == len(starts) - 1 == len(ends) - 1
    is_full = len(pairs.lengths) >= len(starts) * (len(starts) - 1)
    return are_namesakes and is_square and (is_full or not pairs.has_roles)


def _are_numbered_apart(pairs: Pairs, clients: Column | None, sources: Sources) -> bool:
    """With no trip from an id to itself to go by: whether origin 1 is not destination 1."""
    if not pairs.ids.is_whole():
        return False
    links, count = pairs.among_one_set(), len(pairs.ids)
    links = links.take(~np.isnan(links.lengths) & (links.tails != links.heads))
    n_pairs = len(np.unique(links.tails * count + links.heads))
    has_twins = not np.isnan(links.both_ways[1]).all()
    is_near_table = names.means(pairs.start.ids.name, _INPUT)
    is_half = not (has_twins or is_near_table)  # No GIS lists just one way of each pair.
    if count > 2 and n_pairs == count * (count - 1) // (2 if is_half else 1):
        return False  # Every place is paired with every other.
    n_starts, n_ends = len(pairs.start.ids), len(pairs.end.ids)
    is_oblong = (
        has_twins and n_pairs == n_starts * n_ends - min(n_starts, n_ends) and n_starts != n_ends
    )
    if not (is_oblong or names.means(pairs.start.ids.name, names.ORIGIN | names.CLIENT)):
        return False
    # Read apart, a client that is only ever a destination would have no trip at all.
    only_ends = n_starts < count and clients is not None and overlap(clients, pairs.ids) == 1
    are_apart = is_near_table or (count > 2 and not only_ends)
    if not (sources.client_column or sources.facility_column):
        reading, otherwise = _APART if are_apart else _ALIKE
        note(
            f"{pairs.table.title} numbers both its ends, and has no trip from a number to itself. "
            f"Equal numbers are taken for {reading}. Confirm this with client_column, or else "
            f"{otherwise}."
        )
    return are_apart


def _refuse_unknown(
    pairs: Pairs, named: Column, unknown: np.ndarray, ids: Column, role: str
) -> None:
    if unknown.any():
        strangers = named.ids()[unknown]
        raise InputError(
            f"{pairs.table.name} names {counted(len(strangers), role)} not in "
            f"{ids.notation.source}: {a_few(strangers)}."
            f"{did_you_mean(strangers[0], ids.take(slice(10_000)).ids())} Correct the ids, or "
            f"leave those distances out with {flag('skip_unknown')}."
        )
