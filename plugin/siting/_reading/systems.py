"""Bringing positions into one system, in which a straight line is metres on the ground.

A projection that is true to scale over the data is kept. Any other becomes longitude and latitude.
"""

import functools
import re
from dataclasses import replace
from typing import Any

import numpy as np

from siting._model import extras
from siting._model.config import Reading
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._reading.coordinates import PLANE
from siting._reading.geometry import WGS84, Geometry

SCALE_TOLERANCE = 0.004

Positions = dict[str, Geometry]
"""Positions by whose they are, such as "the clients"."""

_MERCATOR = ("EPSG:3857", "EPSG:900913", "EPSG:3395")


def in_one_system(found: Positions, reading: Reading) -> Positions:
    found = with_doubts_noted(as_declared(found, reading), reading)
    if all(one.geographic or is_plane(one) for one in found.values()):
        return found
    systems = {one.system for one in found.values()}
    if not extras.has("pyproj") and len(systems) == 1 and systems.isdisjoint(_MERCATOR):
        return _unprojected_without_pyproj(found)
    for one in found.values():
        _note_x_as_northing(one)
    if len(systems) == 1 and all(map(is_true_to_scale, found.values())):
        return found
    return {whose: on_the_globe(one) for whose, one in found.items()}


def as_declared(found: Positions, reading: Reading) -> Positions:
    """Give `crs` to the positions that declare no system. It may not contradict all the others."""
    if reading.crs is None:
        return found
    if not found:
        raise InputError("crs is given, but there are no coordinates for it to apply to.")
    system = reading.crs.lower() if reading.crs.lower() in PLANE else reading.crs
    given = Geometry.declared(np.empty((0, 2)), system)
    if not (given.geographic or is_plane(given)) and extras.has("pyproj"):
        _crs(str(given.system))
    undeclared = [whose for whose, one in found.items() if one.system is None]
    if not undeclared and not any(_is_same(one, given) for one in found.values()):
        systems = a_few({str(one.system) for one in found.values()})
        raise InputError(
            f"crs is {reading.crs!r}, but the data is in {systems}. Leave crs out, or name the "
            "columns that it applies to with x_column and y_column."
        )
    settled = {"system": given.system, "geographic": given.geographic}
    return found | {whose: replace(found[whose], **settled) for whose in undeclared}  # type: ignore[arg-type]


def is_plane(geometry: Geometry) -> bool:
    """Whether the positions have no known place on the earth."""
    return geometry.system is None or geometry.system in PLANE


def is_true_to_scale(geometry: Geometry) -> bool:
    """Whether a step of one unit is a metre on the ground, everywhere in the data."""
    known = geometry.points[geometry.located, :2]
    if geometry.geographic or not len(known):
        return not geometry.geographic
    system = str(geometry.system)
    extremes = known[np.concatenate([known.argmin(axis=0), known.argmax(axis=0)])]
    starts = converted(extremes, system, WGS84)
    # An equal-area projection may be true along both axes, and not between them.
    for angle in np.linspace(0, np.pi, 12, endpoint=False):
        step = np.cos(angle), np.sin(angle)
        ends = converted(extremes + step, system, WGS84)
        metres = _crs(WGS84).get_geod().inv(*starts.T, *ends.T)[2]
        if not np.allclose(metres, 1, rtol=SCALE_TOLERANCE, atol=0):
            return False
    return True


def on_the_globe(geometry: Geometry) -> Geometry:
    if geometry.geographic or is_plane(geometry):
        return geometry
    points = geometry.points.copy()
    if points.shape[1] not in (2, 3):
        raise InputError(f"A point in {geometry.system} has two or three coordinates.")
    points[:, :2] = converted(points, str(geometry.system), WGS84)
    if (lost := geometry.located & ~np.isfinite(points).all(axis=1)).any():
        raise InputError(
            f"The point {geometry.points[lost][0].tolist()} is outside the coordinate system "
            f"{a_few([geometry.system])}. Correct the point, or the system or crs."
        )
    return replace(geometry, points=points, geographic=True)


def converted(points: np.ndarray, system: str, into: str) -> np.ndarray:
    """The first two coordinates in another system, with the easting or the longitude first."""
    return np.column_stack(_transformer(system, into).transform(*points[:, :2].T.tolist()))


def with_doubts_noted(found: Positions, reading: Reading) -> Positions:
    """Positions that declare no system take that of the others, where they can be in it."""
    declared = next((one for one in found.values() if not is_plane(one)), None)
    settled = dict(found)
    for whose, one in found.items():
        if one.system is not None:
            continue
        in_degrees = _looks_like_degrees(one)
        if declared and (in_degrees or not declared.geographic):
            system = WGS84 if in_degrees else declared.system
            settled[whose] = replace(one, system=system, geographic=in_degrees)
            note(
                f"The coordinates of {whose} state no system, and are taken to be in "
                f"{a_few([system])}. Confirm or correct that with crs."
            )
        elif in_degrees or _looks_like_degrees(replace(one, points=one.points[:, ::-1])):
            note(
                "The coordinates look like degrees, but are measured on a flat plane. If they are "
                "longitude and latitude, give crs='EPSG:4326'; if not, give crs='plane'."
            )
        elif one.from_layer and not declared:
            note(
                "A layer declares no coordinate system, as when a shapefile has lost its .prj, and "
                "is measured flat in its own units. Name the system with crs, or give crs='plane'."
            )
    return settled


def _note_x_as_northing(geometry: Geometry) -> None:
    """Surveyors in Poland, Germany and elsewhere call the northing x, and a GIS does not."""
    if geometry.from_x and not (geometry.geographic or is_plane(geometry)):
        axes = _crs(str(geometry.system)).axis_info
        if any(
            one.abbrev.lower() == "x" and one.name.endswith(("orthing", "outhing")) for one in axes
        ):
            note(
                f"x is taken for the easting, although {a_few([geometry.system])} calls its "
                "northing x. Name the easting with x_column, and the northing with y_column."
            )


def _looks_like_degrees(geometry: Geometry) -> bool:
    """In range, with decimals, and in a small area away from 0, 0, where made-up data starts."""
    known = geometry.points[geometry.located]
    if known.shape[1] != 2 or not len(known) or (np.abs(known) > [180, 90]).any():
        return False
    low, high = known.min(axis=0), known.max(axis=0)
    from_origin = np.hypot(*np.clip(0, low, high))
    has_decimals = (known % 1 != 0).any() and known.any(axis=0).all()
    return bool(has_decimals and from_origin > max(5, (high - low).max()))


def _unprojected_without_pyproj(found: Positions) -> Positions:
    system = str(next(iter(found.values())).system)
    if re.fullmatch(r"EPSG:4\d{3}", system):  # EPSG keeps these codes for systems in degrees.
        return {whose: replace(one, geographic=True) for whose, one in found.items()}
    note(
        f"Distances are measured flat in the units of the crs {a_few([system])}, whose scale "
        f"cannot be checked without pyproj. {extras.GIS_REMEDY}"
    )
    return found


def _is_same(geometry: Geometry, given: Geometry) -> bool:
    if geometry.system == given.system or (geometry.geographic and given.geographic):
        return True
    if is_plane(geometry) or is_plane(given):
        return False
    return bool(_crs(str(geometry.system)).equals(_crs(str(given.system)), ignore_axis_order=True))


@functools.lru_cache(maxsize=16)
def _transformer(system: str, into: str) -> Any:
    source, target = _crs(system), _crs(into)
    pyproj = extras.gis("pyproj", "Converting coordinates")
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"The coordinate system {source.name!r} has no known place on the earth. Give the "
            "data a system that has, or none."
        ) from None


def _crs(system: str) -> Any:
    pyproj = extras.gis("pyproj", f"The coordinate system {a_few([system])}")
    # PROJ would open the files that such a definition names, and a job may have no files.
    if not re.search(r"grids|\+init|\+file|PARAMETERFILE", system, re.IGNORECASE):
        try:
            return pyproj.CRS(system)
        except pyproj.exceptions.CRSError:
            pass
    raise InputError(
        f"{a_few([system])} is not a known coordinate system. Give crs a code such as "
        "EPSG:27700, or plane."
    )
