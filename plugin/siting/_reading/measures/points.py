"""Trips as straight lines between coordinates."""

from dataclasses import replace

import numpy as np

import ksupplier
from siting._model.config import Reading
from siting._model.errors import InputError, a_few, counted
from siting._model.units import METRES
from siting._reading.account import uses_of
from siting._reading.geometry import Geometry
from siting._reading.lengths import in_asked_unit
from siting._reading.measures import Measure
from siting._reading.mistakes import note_unlikely_positions
from siting._reading.places import Places, Sides
from siting._reading.systems import Positions, in_one_system, is_plane

HOW_TO_NAME_THEM = (
    "Latitude and longitude, or x and y, are found under their usual names. Name others with "
    "latitude_column and longitude_column, x_column and y_column, or point_property."
)


def by_points(sides: Sides, reading: Reading) -> Measure:
    found = sides.positions()
    for places in sides:
        if places.whose not in found:
            raise InputError(
                f"There are no coordinates for {places.whose}, and no distances. "
                f"{places.table.listing} {HOW_TO_NAME_THEM}"
            )
    positions = in_one_system(found, reading)
    require_comparable(sides, positions)
    for places in sides:
        _require_located(places, ~positions[places.whose].located)
        require_in_range(places, positions[places.whose])
    note_unlikely_positions(sides, positions, reading)

    clients, sites = positions[sides.clients.whose], sides.sites and positions[sides.sites.whose]
    unit = None if is_plane(clients) else in_asked_unit(METRES, "a straight line", reading)
    distances = straight_lines(clients, sites or None, unit.size if unit else 1)
    where = "over the globe" if clients.geographic else "on a plane"
    if not (clients.geographic or is_plane(clients)):
        where = f"in {a_few([clients.system])}"
    return Measure("points", distances, f"(straight lines {where})", unit, positions=positions)


def _require_located(places: Places, lost: np.ndarray) -> None:
    if not lost.any():
        return
    first = np.flatnonzero(lost)[:1]
    columns = (one for one in places.table.columns if "position" in uses_of(one))
    cells = {one.name: one.take(first).text[0].as_py() for one in columns}
    said = (f"{a_few([cell]) if cell else 'nothing'} in {name!r}" for name, cell in cells.items())
    written = " and ".join(said) if any(cells.values()) else ""
    places.nodes.refuse(
        lost,
        "The location is missing, or is not made of numbers,",
        f"{written and f'The first has {written}. '}Fill it in, or set point_property to the "
        "property that holds it.",
    )


def straight_lines(
    starts: Geometry, ends: Geometry | None = None, metres_per_unit: float = 1
) -> ksupplier.Points:
    if starts.geographic:
        sites = None if ends is None else ends.points
        return ksupplier.Points(starts.points, sites, True, metres_per_unit=metres_per_unit)
    sites = None if ends is None else ends.points / metres_per_unit
    return ksupplier.Points(starts.points / metres_per_unit, sites)


def flattened(geometry: Geometry) -> Geometry:
    """The positions without their heights."""
    return replace(geometry, points=geometry.points[:, :2])


def require_comparable(sides: Sides, positions: Positions) -> None:
    systems = {
        whose: f"{'geographic' if one.geographic else 'cartesian'} {one.points.shape[1]}D"
        for whose, one in positions.items()
    }
    if len(set(systems.values())) > 1:
        named = {
            one.whose: f"{counted(len(one), one.nodes.role)} ({a_few(one.nodes.ids, 3)})"
            for one in sides
        }
        found = ", but ".join(
            f"{system} for {named.get(whose, whose)}" for whose, system in systems.items()
        )
        raise InputError(
            f"The points are of mixed systems: {found}. Convert them to one system, or say with "
            "crs which system x and y are in."
        )


def require_in_range(places: Places, geometry: Geometry) -> None:
    if geometry.geographic:
        places.nodes.refuse(
            out_of_range(geometry),
            "The latitude or longitude is out of range",
            "They may be swapped, or not in degrees.",
        )
    too_large = (np.abs(geometry.points) >= 1e150).any(axis=1)
    places.nodes.refuse(too_large, "A coordinate is too large to measure with", "Correct it.")


def out_of_range(geometry: Geometry) -> np.ndarray:
    return (np.abs(geometry.points[:, :2]) > [360, 90]).any(axis=1) & geometry.geographic
