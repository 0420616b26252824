"""Notes on a matrix whose shape suggests another reading, where no other table lists its places."""

from collections.abc import Sequence

import numpy as np

from siting._model.errors import a_few
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.table import Table

_ROWS_TRIED = 1000
_FEWEST_CELLS = 8  # Fewer could be whole, or all low, by chance.
_MOST_MARGINS = 2  # More names beside a square are taken for sites or clients of their own.


def note_odd_margins(table: Table, rows: Column, heads: Column, by_site: np.ndarray) -> None:
    """A row or a column of amounts may have any name, but its numbers are unlike trips."""
    sides = (
        (heads, rows, by_site, "site", "facilities"),
        (rows, heads, by_site.T, "client", "clients"),
    )
    for own, across, lengths, role, key in sides:
        odd = _beside_a_square(own, across) or _alone_whole(lengths[:, :_ROWS_TRIED])
        if own is heads:
            odd = odd or _far_below(lengths[:, :_ROWS_TRIED])
        if odd:
            at, why = odd
            note(
                f"{a_few(own.take(at).ids())} in {table.title} is taken for a {role}, although "
                f"{why}. If it is none, remove it, or list the {role}s with {key}."
            )


def note_other_layouts(
    table: Table, rows: Column, heads: Column, columns: Sequence[Column]
) -> None:
    """The table may have its sites down the side, a pair a row, or no header."""
    if names.means(rows.name, names.MAYBE_FACILITY):
        note(
            f"The rows of {table.title} are taken for the clients, although they are headed "
            f"{rows.name!r}. Say which they are: name that column with client_column or with "
            "facility_column."
        )
    if rows.name in names.UNNAMED or names.means(rows.name, names.LABEL | names.PLACE):
        return
    has_two_ends = len(table.columns) == 3 and len(columns) == 2 and rows in table.columns
    if has_two_ends and all(one.is_numeric() and one.is_whole() for one in (rows, columns[0])):
        sites = a_few([one.name for one in columns])
        note(
            f"{table.title} is read as a matrix with the sites {sites}. Confirm this by naming "
            f"{rows.name!r} with client_column. If it has a pair a row, give facility_column and "
            "distance_column too."
        )
    elif not names.means(rows.name, names.START | names.END) and _may_be_trips(heads, rows):
        note(
            f"The row {rows.name!r} of {table.title} is taken for the header, although "
            f"{a_few(heads.ids()[:3])} may be trips. Start the table with a row that names every "
            f"column, the first too, or confirm this by naming {rows.name!r} with client_column."
        )


_Finding = tuple[np.ndarray, str] | None


def _beside_a_square(own: Column, across: Column) -> _Finding:
    if not 0 < len(own) - len(across) <= _MOST_MARGINS < len(across) or across.is_numeric():
        return None
    extra = np.flatnonzero(positions_in(across, own) < 0)
    is_square = len(own) - len(extra) == len(across)
    return (extra, "the other places are named on both sides") if is_square else None


def _alone_whole(lengths: np.ndarray) -> _Finding:
    if len(lengths) < 3 or lengths.shape[1] < _FEWEST_CELLS:
        return None
    ends = np.unique(np.r_[:_MOST_MARGINS, len(lengths) - _MOST_MARGINS : len(lengths)])
    tried = np.union1d(ends, np.arange(min(len(lengths), _ROWS_TRIED)))
    with np.errstate(invalid="ignore"):
        whole = (lengths[tried] % 1 == 0).mean(axis=1)
    odd = tried[whole == 1]
    is_odd = len(odd) == 1 and odd[0] in ends and whole[whole < 1].mean() < 0.3
    return (odd, "it alone has only whole numbers") if is_odd else None


def _far_below(lengths: np.ndarray) -> _Finding:
    """No site is far nearer than every other to every client, but a column of scores may be."""
    if len(lengths) < 3 or lengths.shape[1] < _FEWEST_CELLS:
        return None
    lowest = np.nan_to_num(lengths[:, :1], nan=np.inf).argmin(axis=0)
    others = np.fmin.reduce(np.delete(lengths, lowest, axis=0))
    is_odd = (3 * lengths[lowest] < others).all()
    return (lowest, "its numbers are far below all the others") if is_odd else None


def _may_be_trips(heads: Column, rows: Column) -> bool:
    """Numbers that name sites are mostly whole and in order, or name the rows too."""
    if not heads.is_numeric():
        return False
    is_in_order = heads.is_whole() and (np.diff(heads.numbers(small=True)) > 0).all()
    return not is_in_order and bool((positions_in(rows, heads) < 0).any())
