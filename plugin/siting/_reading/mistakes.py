"""Positions that are legal, but are more likely to be slips than places."""

import numpy as np

from siting._model.config import Reading
from siting._model.errors import a_few, counted
from siting._model.notes import note
from siting._reading.places import Sides
from siting._reading.systems import Positions

_FAR_DEGREES = 2.0
_STRAY_DEGREES = 9.0  # of a great circle: 1,000 km
_FAR_FACTOR = 8.0  # times the distance at which the place would be, or the data's spread


def note_unlikely_positions(sides: Sides, positions: Positions, reading: Reading) -> None:
    # Where crs is needed to place the points at all, it does not vouch for them.
    needs_crs = any(one.system is None for one in sides.positions().values())
    if reading.latitude_column or reading.longitude_column or (reading.crs and not needs_crs):
        return
    remedy = f"Correct that, or confirm it with latitude_column{'' if needs_crs else ' or crs'}."
    known = {
        whose: one.points[one.located, :2]
        for whose, one in positions.items()
        if one.geographic and one.located.any()
    }
    for places in sides:
        if places.whose in known:
            ids = places.nodes.ids[positions[places.whose].located]
            others = [points for whose, points in known.items() if whose != places.whose]
            points, role = known[places.whose], places.nodes.role
            swapped = _is_swapped(points, points, 0)
            _note_zeros(points, others, ids, role, remedy)
            _note_swapped_rows(ids[swapped], role, remedy)
            _note_strays(ids[_are_strays(points) & ~swapped & points.any(axis=1)], role, remedy)
    tables = list(known.items())
    for at, (whose, points) in enumerate(tables):
        for theirs, reference in tables[:at]:
            if _is_swapped(np.median(points, axis=0)[None], reference, _spread(points))[0]:
                note(
                    f"Latitude and longitude seem to be swapped for {theirs} or for {whose}: they "
                    f"lie far apart, and would lie together if one side were turned. {remedy}"
                )


def _note_zeros(
    points: np.ndarray, others: list[np.ndarray], ids: np.ndarray, role: str, remedy: str
) -> None:
    at_zero = ~points.any(axis=1)
    rest = np.vstack([points[~at_zero], *others])
    rest = rest[rest.any(axis=1)]
    if at_zero.any() and len(rest) and np.hypot(*rest.T).min() > _FAR_DEGREES:
        note(
            f"The position is 0, 0 for {counted(int(at_zero.sum()), role)}, which often marks a "
            f"missing one: {a_few(ids[at_zero])}. {remedy}"
        )


def _note_swapped_rows(ids: np.ndarray, role: str, remedy: str) -> None:
    if len(ids):
        note(
            f"Latitude and longitude seem to be swapped for {counted(len(ids), role)}: "
            f"{a_few(ids)}. {remedy}"
        )


def _note_strays(ids: np.ndarray, role: str, remedy: str) -> None:
    if len(ids):
        note(
            f"The position is over 1,000 km beyond all the others for {counted(len(ids), role)}, "
            f"as when an address is found in the wrong country: {a_few(ids, 10)}. {remedy}"
        )


def _are_strays(points: np.ndarray) -> np.ndarray:
    """The few points beyond a wide gap, going outwards from the middle of the data."""
    most = max(len(points) // 50, min(len(points) // 10, 5))
    if not most or np.ptp(points, axis=0).max() < _STRAY_DEGREES:
        return np.zeros(len(points), dtype=bool)
    (east, north), (middle_east, middle_north) = (
        np.radians(points.T),
        np.radians(np.median(points, 0)),
    )
    across = np.cos(north) * np.cos(middle_north) * np.cos(east - middle_east)
    away = np.degrees(np.arccos(np.clip(np.sin(north) * np.sin(middle_north) + across, -1, 1)))
    outer = np.sort(np.partition(away, -most - 1)[-most - 1 :])
    is_gap = np.diff(outer) > np.maximum(_STRAY_DEGREES, outer[:-1] / 2)
    return away > (outer[is_gap.argmax()] if is_gap.any() else np.inf)


def _is_swapped(points: np.ndarray, reference: np.ndarray, spread: float) -> np.ndarray:
    """Which points are far from the reference, and would be among it if they were turned."""
    centre = np.median(reference, axis=0)
    away, if_turned = (np.hypot(*(one - centre).T) for one in (points, points[:, ::-1]))
    near = np.maximum(if_turned, max(spread, _spread(reference)))
    return away > np.maximum(_FAR_DEGREES, _FAR_FACTOR * near)


def _spread(points: np.ndarray) -> float:
    return float(np.median(np.hypot(*(points - np.median(points, axis=0)).T)))
