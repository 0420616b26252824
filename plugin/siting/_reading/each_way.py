"""The length of each way along a link, where other columns than its own have a say."""

from dataclasses import dataclass, replace

import numpy as np

from siting._model.config import Reading
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import note
from siting._model.units import Unit
from siting._reading import names
from siting._reading.account import use
from siting._reading.column import Column
from siting._reading.lengths import Ends, marked_unreachable, read_lengths
from siting._reading.one_way import may_mark_one_way
from siting._reading.table import Table
from siting._reading.way_back import Pair, is_closed, is_mostly_equal, pairs_in

KEY = "reverse_weight_property"


@dataclass(frozen=True)
class EachWay:
    """Infinity is a closed way, and NaN an empty cell."""

    there: np.ndarray
    back: np.ndarray | None  # None where no column speaks of the way back
    unit: Unit | None
    columns: tuple[Column, ...] = ()  # those that do, the one with its lengths first
    has_own_lengths: bool = False


def read_each_way(table: Table, length: Column, ends: Ends, reading: Reading) -> EachWay:
    """A length's own way back is read. Any other pair only says which ways are closed."""
    pairs = pairs_in(table, next((one for one in table.columns if one.name == length.name), None))
    own = next((one for one in pairs if one.forward and one.forward.name == length.name), None)
    others = [one for one in pairs if one.is_length and one is not own]
    back = own.back if own else None
    if reading.reverse_weight_property:
        back, others = table.require(reading.reverse_weight_property, KEY), []
    elif own:  # pgRouting's costs hold for every measure, but a time by car not for one on foot.
        others = [one for one in others if one.measure == "cost"]
    else:
        _note_unread(table, length, others, reading)
    if not (back or others):
        there, unit = read_lengths(length, ends, reading, gaps=True)
        return EachWay(there, None, unit)

    if own:  # The FT in Time_FT is no foot.
        length = replace(length, label=own.measure)
    there, unit = read_lengths(length, ends, reading, gaps=True, negatives=True)
    returns = _way_back(back, length, unit, ends, reading) if back else there.copy()
    use("length of the way back", back)
    for pair in others:
        use("direction", pair.forward, pair.back)
        forward = pair.forward.numbers() if pair.forward else there.copy()
        backward = pair.back.numbers()
        returns[np.isnan(backward) & (forward >= 0) & pair.back.empty_or_null()] = np.nan
        returns[is_closed(backward, forward) | marked_unreachable(pair.back, reading)] = np.inf
        if pair.forward:
            there[is_closed(forward, backward) | marked_unreachable(pair.forward, reading)] = np.inf
    columns = (*filter(None, [back]), *(pair.back for pair in others))
    return EachWay(there, returns, unit, columns, has_own_lengths=bool(back))


def turned(ends: Ends) -> Ends:
    return lambda row: ends(row)[::-1]


def note_doubtful_ways(found: EachWay, marked_closed: np.ndarray, reading: Reading) -> None:
    """`marked_closed` has the ways back that a column such as `oneway` closes."""
    if found.back is None or reading.reverse_weight_property:
        return
    column, back = found.columns[0], found.back[~marked_closed]
    where = f"{column.name!r} in {column.notation.title}"
    confirm = f"Confirm that with {KEY}" if found.has_own_lengths else "Write -1 to confirm that"
    if count := int(np.isnan(back).sum()):
        note(f"{where} is empty for {counted(count, 'link')}, so that way is closed. {confirm}.")
    if count := int(((back == 0) & (found.there[~marked_closed] > 0)).sum()):
        note(
            f"{where} is 0 for {counted(count, 'link')}, so that way costs nothing. {confirm}, or "
            "close it with unreachable=0."
        )
    is_open = (found.back > 0) & ~is_closed(found.back, found.there)
    if (found.back == np.inf).any() and (count := int((marked_closed & is_open).sum())):
        note(
            f"{where} leaves the way back open for {counted(count, 'link')} with a one-way mark. "
            f"The mark is obeyed. {confirm}, or remove the marks."
        )


def lookalikes(table: Table, length: Column) -> list[Column]:
    """The other columns that mostly have the length's values, whatever they are called."""
    others = (one for one in table.columns if one.name != length.name)
    numeric = (one for one in others if one.is_numeric() and not may_mark_one_way(one.name))
    return [one for one in numeric if is_mostly_equal(length, one)]


def _way_back(
    back: Column, length: Column, unit: Unit | None, ends: Ends, reading: Reading
) -> np.ndarray:
    """In the unit of the way there."""
    named = names.unit_in(length.name)
    is_other = names.other_unit_in(back.name) not in (None, names.other_unit_in(length.name))
    if names.unit_in(back.name) in (None, named) and not is_other:
        back = replace(back, unit=length.unit or named)
    lengths, own = read_lengths(back, turned(ends), reading, gaps=True, negatives=True)
    if own == unit or not ((lengths > 0) & (lengths < np.inf)).any():
        return lengths
    if own and unit and own.measures == unit.measures:
        return lengths * own.size / unit.size
    stated = [f"in {one.name}" if one else "in no stated unit" for one in (unit, own)]
    raise InputError(
        f"{length.name!r} is {stated[0]}, but its way back {back.name!r} is {stated[1]}. Write "
        f"both alike, or name two that match with weight_property and {KEY}."
    )


def _note_unread(table: Table, length: Column, others: list[Pair], reading: Reading) -> None:
    """Columns that may be the way back, by their name alone or by their values alone."""
    if reading.direction == "undirected":
        return
    there = length.numbers()

    def has_other_lengths(column: Column) -> bool:
        back = column.numbers()
        return bool(((back > 0) & ~is_closed(back, there)).any())

    unread = [one.back for one in others if not one.forward and has_other_lengths(one.back)]
    if not others:
        unread = [one for one in lookalikes(table, length) if is_closed(one.numbers(), there).any()]
    if unread:
        note(
            f"{a_few([one.name for one in unread])} in {table.title} may be the length of the way "
            f"back, but {length.name!r} is taken for both ways. Name it with {KEY}, or give "
            "direction='undirected'."
        )
