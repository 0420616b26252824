"""What lies under the dots: the roads, the clients' areas, and the districts' outlines."""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.spatial import ConvexHull, QhullError

from siting._model.dataset import Nodes
from siting._model.extras import gis
from siting._model.roads import RoadMap, pair_keys, paired_nodes
from siting._views.positions import system_of
from siting._views.report.map.lines import Lines
from siting._views.report.map.projection import Projection

MOST_ROAD_POINTS = 1_000_000
MOST_AREA_POINTS = 400_000


def road_lines(roads: RoadMap, project: Projection, places: np.ndarray) -> Lines:
    """Each road once, as far around the places as they are wide."""
    courses = roads.courses
    straight = pd.unique(np.sort(pair_keys(roads.tails, roads.heads)))
    if courses:
        straight = straight[~np.isin(straight, pair_keys(courses.tails, courses.heads))]
    ends = np.column_stack(paired_nodes(straight)).ravel()
    points, sizes = project(roads.coordinates, system_of(roads))[ends], np.full(len(straight), 2)
    if courses:
        points = np.vstack([points, project(courses.points, system_of(roads))])
        sizes = np.append(sizes, courses.sizes)
    lines = Lines.of(points, sizes)
    margin = np.ptp(places, axis=0).max() or np.inf
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    near = lines.any(((lines.points >= low) & (lines.points <= high)).all(axis=1))
    return lines.where(near).coarsened(MOST_ROAD_POINTS)


def area_rings(clients: Nodes, ids: pd.Index, project: Projection) -> Lines:
    """The outer and inner rings of these clients' areas. A ring's owner is its row in `ids`."""
    assert clients.areas is not None
    shapely = gis("shapely", "Drawing areas")
    shapes = np.append(clients.areas, [None])[clients.positions(ids)]
    parts, owner_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points = project(shapely.get_coordinates(rings), clients.crs)
    lines = Lines.of(points, shapely.get_num_coordinates(rings), owner_of_part[part_of_ring])
    return lines.coarsened(MOST_AREA_POINTS)


def borders(rings: Lines, site_of_client: np.ndarray) -> Lines:
    """The sides of the areas that no other area of the same site shares."""
    sites = site_of_client[rings.owners[rings.line_of]]
    starts = np.flatnonzero((np.diff(rings.line_of) == 0) & (sites[:-1] >= 0))
    corners = pd.factorize(rings.points[:, 0] + 1j * rings.points[:, 1])[0]
    ends = np.sort([corners[starts], corners[starts + 1]], axis=0)
    starts = starts[~pd.DataFrame(np.column_stack([*ends, sites[starts]])).duplicated(keep=False)]
    return Lines.between(rings.points[starts], rings.points[starts + 1], sites[starts])


def outlines(points: np.ndarray, site_of_client: np.ndarray) -> Lines:
    """The convex hull of each site's clients."""
    hulls = {}
    for site, rows in pd.Series(site_of_client).groupby(site_of_client).indices.items():
        if site < 0:
            continue
        theirs = points[rows]
        hulls[site] = theirs[np.lexsort(theirs.T)[[0, -1]]]  # if they lie on one line
        with suppress(QhullError):
            corners = ConvexHull(theirs).vertices
            hulls[site] = theirs[np.append(corners, corners[0])]
    sizes = np.array([len(hull) for hull in hulls.values()], dtype=int)
    return Lines.of(np.vstack([points[:0], *hulls.values()]), sizes, [*hulls])
