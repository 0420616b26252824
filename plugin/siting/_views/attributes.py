"""The user's own columns and polygons, and how they go beside ours."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from siting._model import extras
from siting._model.attributes import Attributes
from siting._model.dataset import Nodes, objects
from siting._model.errors import DatabaseError, InputError, plural
from siting._model.notes import announce
from siting._reading import names
from siting._reading.column import Column
from siting._reading.numerals import Notation
from siting._reading.shapes import shapes_in
from siting._reading.systems import converted
from siting._views.positions import points_in, system_of


def attributes_of(nodes: Nodes | None, ids: Collection[Any]) -> Attributes:
    """A row for each id. A plan can still be exported when its graph is out of reach."""
    if nodes is None or nodes.attributes is None:
        return Attributes()
    try:
        return nodes.attributes.read(nodes.positions(ids), objects(ids))
    except DatabaseError as error:
        left_out = (
            f"The other properties of the {plural(nodes.role)} are left out. {error} Export the "
            "plan while its graph is open."
        )
        announce([left_out], strict=False)
        return Attributes()


def beside(
    table: pd.DataFrame,
    theirs: Attributes,
    role: str,
    reserved: Iterable[str] = (),
    *,
    prefixed: bool = False,
) -> pd.DataFrame:
    """The table, and then their columns. One whose name is taken, in any case, is `role_name`.

    The column of ids is not repeated under such a name, since the table has it as `role`.
    """
    taken = {name.casefold() for name in ("", *table.columns, *reserved)}

    def claim(name: str) -> bool:
        is_free = name.casefold() not in taken
        taken.add(name.casefold())
        return is_free

    # All that can keep their names do so, before any name is made up.
    kept = [not prefixed and claim(str(cells.name)) for cells in theirs.columns]
    added = {}
    for cells, is_kept in zip(theirs.columns, kept, strict=True):
        name = str(cells.name)
        if not is_kept:
            if name == theirs.id_name and (prefixed or name == role):
                continue
            name = stem = f"{role}_{name or 'unnamed'}"
            number = 1
            while not claim(name):
                name = f"{stem}_{(number := number + 1)}"
        added[name] = cells
    return pd.concat([table.reset_index(drop=True), pd.DataFrame(added)], axis=1)


def without_shapes(theirs: Attributes) -> Attributes:
    return replace(theirs, columns=[one for one in theirs.columns if not _spells_polygons(one)])


def areas_of(
    nodes: Nodes | None, ids: Collection[Any], theirs: Attributes, system: str | None
) -> tuple[np.ndarray, Attributes]:
    """Each one's polygon in this system or None, and the attributes that are left.

    A column `geometry` is not left if the polygons are all that it holds.
    """
    areas = np.full(len(ids), None, dtype=object)
    if nodes is None:
        return areas, theirs
    written = next(filter(_spells_polygons, theirs.columns), None)
    if nodes.areas is not None:
        areas = _moved(np.append(nodes.areas, [None])[nodes.positions(ids)], nodes.crs, system)
    elif theirs.areas is not None:
        areas = _moved(theirs.areas, theirs.system or nodes.crs, system)
    elif written is not None and extras.has("shapely"):
        areas = _around_the_points(written, nodes, ids, system)
    if (
        written is not None
        and written.name == "geometry"
        and not pd.isna(areas[written.notna()]).any()
    ):
        theirs = replace(theirs, columns=[one for one in theirs.columns if one is not written])
    return areas, theirs


def _spells_polygons(cells: pd.Series) -> bool:
    """Whether this is the places' own shape as text. A `catchment` is only a column."""
    if cells.dtype.kind not in "OU" or not names.means(str(cells.name), names.POSITION):
        return False
    return any(isinstance(cell, str) and "POLYGON" in cell[:40].upper() for cell in cells)


def _around_the_points(
    written: pd.Series, nodes: Nodes, ids: Collection[Any], system: str | None
) -> np.ndarray:
    """Text seldom names its system, so a polygon counts in one that puts it around its point."""
    shapely = extras.gis("shapely", "Reading polygons")
    areas = np.full(len(ids), None, dtype=object)
    filled = np.flatnonzero(written.notna())
    try:
        found = shapes_in(Column(written.name, written.iloc[filled], Notation(str(written.name))))
    except InputError:  # They name several systems.
        return areas
    if found is None or found.areas is None:
        return areas
    bounds = shapely.bounds(found.areas)
    for own in dict.fromkeys([system_of(nodes), nodes.crs, found.system or nodes.crs]):
        points = points_in(nodes, ids, own)[filled]
        fits = ((bounds[:, :2] <= points) & (points <= bounds[:, 2:])).all(axis=1)
        areas[filled[fits]] = _moved(found.areas[fits], own, system)
    return areas


def _moved(areas: np.ndarray, own: str | None, system: str | None) -> np.ndarray:
    if not own or not system or own == system:
        return areas
    shapely = extras.gis("shapely", "Converting polygons")
    return shapely.transform(areas, lambda points: converted(points, own, system))
