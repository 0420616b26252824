"""Columns that mark one-way streets."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siting._model import flags
from siting._model.config import Reading
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._reading import names
from siting._reading.account import use
from siting._reading.column import Column
from siting._reading.lengths import Ends
from siting._reading.osmnx import is_from_osmnx
from siting._reading.table import Table
from siting._reading.way_back import other_pairs

FORWARD, BOTH, BACKWARD = 1, 0, -1

_YES, _NO = flags.YES, flags.NO | {""}
# As in OpenStreetMap, osm2pgrouting and ArcGIS. Geofabrik's F, T and B are told by the B, since
# f and t are also how PostgreSQL spells false and true.
_WAYS = {
    **dict.fromkeys([*_YES, "ft"], FORWARD),
    **dict.fromkeys([*_NO, "reversible", "alternating", "unknown"], BOTH),
    **dict.fromkeys(["-1", "reverse", "reversed", "tf"], BACKWARD),
}
_GEOFABRIK_WAYS = {"F": FORWARD, "B": BOTH, "T": BACKWARD}
_ONE_WAY = (
    "(one|1|single)(way|dir(ection(al)?)?)|unidir(ectional)?|einbahn(strasse)?|sensunique|"
    "sentido[uú]nico|sensounico|m[aã]o[uú]nica|[eé]+nrichting(sverkeer)?|jednokierunk(owa)?|"
    "jednosm[eě]r|enkelrikt|ensrettet|enveis|yksisuunt|egyir[aá]ny|односторон"
)
_TWO_WAYS = "(two|2|both)(way|dir)|bidir|doublesens|doblesentido|doppiosenso|tweerichting"
_OF_TWO_WAYS = re.compile(_TWO_WAYS)
_OF_DIRECTION = re.compile(
    rf"{_ONE_WAY}|{_TWO_WAYS}|^(sens|sentido|senso)((de)?circ\w*)?$|^(fahrt?)?richtung$|"
    r"^(rij)?richting$|^kierunek$|^ow$|"
    r"^(is)?(traffic|traf|travel|flow|link)?dir(ection|ected|flag|travel)?$"
)
_SAYS_A_WAY = re.compile(rf"{_ONE_WAY}|({_TWO_WAYS})\w*|tf|forwards?|backwards?")
_MOST_CODES = 4
_SHUT = pa.array(["no", "n", "false", "forbidden", "closed"])
_OF_TAGS = ("junction", "othertags")


def may_mark_one_way(name: str) -> bool:
    return bool(_OF_DIRECTION.search(names.squeezed(name))) or names.squeezed(name) in _OF_TAGS


def holds_ways(column: Column) -> bool:
    """Whether the cells are a few codes such as `one-way` and `both`, whatever the name is."""
    if column.cells.dtype.kind not in "OU" or len(_codes(column.take(slice(200)))) > _MOST_CODES:
        return False
    codes = _codes(column)
    return len(codes) <= _MOST_CODES and any(
        _SAYS_A_WAY.fullmatch(names.squeezed(code)) for code in codes
    )


def one_way_columns(table: Table) -> list[Column]:
    """Those whose codes are known. `Dir` has TransCAD's if it stands beside its AB and BA."""
    known = ["oneway", "isoneway", "directed", "isdirected"]
    if all(any(way in names.words(name) for name in table.names) for way in ("ab", "ba")):
        known.append("dir")
    return [one for name in known for one in table.columns if names.squeezed(one.name) == name]


def read_ways(table: Table, ends: Ends, *, are_arcs: bool, is_needed: bool) -> np.ndarray | None:
    """Which way each link runs, by the first column that can be read, or None without one.

    With `are_arcs` the rows are a directed graph's edges, which run forward unless marked.
    """
    columns = one_way_columns(table)
    for column in columns:
        try:
            ways = _ways(column, ends, FORWARD if are_arcs else None)
        except InputError:
            if is_needed and column is columns[-1]:
                raise
            continue
        use("direction", column)
        if (rings := column.empty() & _roundabouts(table)).any():
            use("direction", table.named("junction"))
        # In OSMnx an empty tag is OpenStreetMap's "no", and a street tagged -1 is turned already.
        ways[rings | (column.empty() & (are_arcs and not is_from_osmnx(table)))] = FORWARD
        is_turned = are_arcs or {"osmid", "key"} <= set(table.names)
        return np.abs(ways) if is_turned else ways
    return None


def note_unread_direction(table: Table, reading: Reading) -> None:
    """Columns such as `dir` have codes that differ from one source to the next."""
    if reading.direction or reading.reverse_weight_property or one_way_columns(table):
        return
    unread = [one.name for one in table.columns if _may_close_a_way(one)]
    unread += [back.name for there, back in other_pairs(table) if _is_shut(there, back, reading)]
    if unread := unread + ["junction"] * bool(_roundabouts(table).any()):
        note(
            f"{a_few(unread)} in {table.title} may mark one-way streets, but is not read. Put "
            "yes, no or -1 in 'oneway', or say with direction how every link is followed."
        )


def _is_shut(there: Column, back: Column, reading: Reading) -> bool:
    """Whether some link has no lanes, speed or access one way, and has the other way."""
    if (
        names.squeezed(there.name) == names.squeezed(reading.speed_property or "") != ""
    ):  # That pair is read.
        return False
    shut = [
        (one.numbers(small=True) == 0) | np.array(pc.is_in(pc.utf8_lower(one.text), _SHUT))
        for one in (there, back)
    ]
    return bool((shut[0] != shut[1]).any())


def _may_close_a_way(column: Column) -> bool:
    name = names.squeezed(column.name)
    if name == "othertags":  # GDAL's remainder of OpenStreetMap's tags
        tags = '"oneway"=>"[^n]|"junction"=>"(roundabout|circular)'
        return bool(pc.any(pc.match_substring_regex(column.text, tags)).as_py())
    if not (_OF_DIRECTION.search(name) or holds_ways(column)):
        return False
    cells = {cell for cell in _codes(column) if not _OF_TWO_WAYS.match(names.squeezed(cell))}
    # A lone F may be Geofabrik's "forward".
    harmless = {*_YES, ""} if _OF_TWO_WAYS.search(name) else {*_NO, "b", "both"} - {"f"}
    return not cells <= harmless


def _roundabouts(table: Table) -> np.ndarray:
    """OpenStreetMap leaves out `oneway` on a roundabout, where it goes without saying."""
    column = table.named("junction")
    if column is None:
        return np.zeros(len(table), dtype=bool)
    return column.cells.isin(["roundabout", "circular"]).to_numpy()


def _codes(column: Column) -> set[str]:
    return set(map(_spelled, pc.unique(column.text).drop_null().to_pylist()))


def _spelled(cell: str) -> str:
    return cell.strip().lower().removesuffix(".0")


def _ways(column: Column, ends: Ends, otherwise: int | None) -> np.ndarray:
    codes, distinct = column.factorize()
    cells = pc.utf8_trim_whitespace(distinct.text).to_pylist()
    if "B" in cells or {"F", "T"}.intersection(cells):
        known, spelled = _GEOFABRIK_WAYS if "B" in cells else {}, cells
    else:
        known, spelled = _WAYS, list(map(_spelled, cells))
    ways = [known.get(cell, otherwise) for cell in spelled]
    if None in ways:
        code = ways.index(None)
        start, end = ends(int((codes == code).argmax()))
        raise InputError(
            f"{column.name!r} is {a_few([cells[code]])} from {a_few([start])} to "
            f"{a_few([end])}. Write yes, no, or -1 for a street that runs against its link."
        )
    if "n" in spelled and not {"ft", "tf"}.isdisjoint(spelled):
        note(
            f"'N' in {column.name!r} of {column.notation.title} is read as a two-way street, "
            "although beside FT and TF it may mean a closed one, as in ArcGIS. Remove the roads "
            "that are closed, and write no for the others."
        )
    return np.array([*ways, BOTH])[codes]
