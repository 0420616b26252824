"""Positions with their coordinate system, from points or from the shapes of a GIS."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from siting._model.extras import gis

WGS84 = "EPSG:4326"
_WGS84_NAMES = re.compile(r"CRS:?84|WGS ?84$|EPSG:+(4326|4979)$", re.IGNORECASE)
# A projection's definition may name WGS84 too, as its datum.
_PROJECTION = re.compile(r"\+proj=(?!lon|lat)|PROJC|ProjectedCRS", re.IGNORECASE)
_LINES = (1, 2, 5)  # Shapely's numbers for a line, a ring and a set of lines.
_AREAS = (3, 6)  # And for a polygon and a set of polygons.


@dataclass(frozen=True, eq=False)
class Geometry:
    points: np.ndarray  # a row of NaN where there is no position
    system: str | None = None  # None where the data declares none
    geographic: bool = False  # the points are longitudes and latitudes in WGS84
    lines: np.ndarray | None = None  # Shapely's shapes, if any is a line
    from_layer: bool = False  # a GIS drew them, so they had a system once
    from_x: bool = False  # the first coordinate is so only because its column is called x
    areas: np.ndarray | None = None  # the shapes that are polygons, in `system`, if there is any

    @classmethod
    def declared(cls, points: np.ndarray, system: str | None) -> Self:
        """Points in a system as a file names it, be that a code, a URN or its whole definition."""
        if system and _WGS84_NAMES.search(system) and not _PROJECTION.search(system):
            return cls(points, WGS84, geographic=True)
        code = re.fullmatch(
            r"(?:urn:ogc:def:crs:|\+init=)?EPSG:(?:[\d.]*:)?(\d+)", system or "", re.I
        )
        return cls(points, f"EPSG:{code[1]}" if code else system)

    @classmethod
    def of_shapes(cls, shapes: Any, system: str | None, source: str) -> Self:
        """An area stands at a point inside it, which its centroid need not be."""
        shapely = gis("shapely", f"Reading the shapes in {source}")
        shapes = np.asarray(shapes, dtype=object)
        is_line = np.isin(shapely.get_type_id(shapes), _LINES)
        placed = ~is_line & np.isfinite(shapely.bounds(shapes)).all(axis=1)
        points = np.full((len(shapes), 2), np.nan)
        points[placed] = shapely.get_coordinates(shapely.point_on_surface(shapes[placed]))
        is_area = np.isin(shapely.get_type_id(shapes), _AREAS) & placed
        return replace(
            cls.declared(points, system),
            lines=shapes if is_line.any() else None,
            areas=np.where(is_area, shapes, np.array(None)) if is_area.any() else None,
        )

    @property
    def located(self) -> np.ndarray:
        return np.isfinite(self.points).all(axis=1)

    @property
    def is_empty(self) -> bool:
        return self.lines is None and bool(np.isnan(self.points).all())

    def take(self, rows: np.ndarray) -> Self:
        lines, areas = (None if one is None else one[rows] for one in (self.lines, self.areas))
        return replace(self, points=self.points[rows], lines=lines, areas=areas)
