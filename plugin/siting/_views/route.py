"""The way that a trip takes over the roads."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from siting._model.plan import Plan, context_of
from siting._model.roads import RoadMap


def route_of(plan: Plan, trip: dict[str, Any]) -> np.ndarray | None:
    """Its points in the roads' system, from where the client joins them to where the site does.

    None without roads, and where today's roads give the trip another length than it has.
    """
    clients, sites = context_of(plan).clients, context_of(plan).facilities
    if not (clients and sites and (roads := clients.roads)):
        return None
    assert clients.junctions is not None and sites.junctions is not None
    (client,), (site,) = clients.positions([trip["client"]]), sites.positions([trip["facility"]])
    if min(client, site) < 0:
        return None
    start, end = clients.junctions[client], sites.junctions[site]
    lengths, previous = csgraph.dijkstra(
        _shortest_links(roads), roads.directed, start, return_predecessors=True
    )
    spurs = roads.spurs[0][client] + roads.spurs[-1][site] if roads.spurs else 0
    if not np.isclose(lengths[end] + spurs, trip["distance"], rtol=1e-6, atol=0):
        return None
    nodes = [end]
    while nodes[-1] != start:
        nodes.append(previous[nodes[-1]])
    points = _along(roads, nodes[::-1])
    return points[np.isfinite(points).all(axis=1)]


def _shortest_links(roads: RoadMap) -> sparse.csr_array:
    """A sparse matrix would add up the lengths of a pair that is repeated."""
    count = len(roads.coordinates)
    order = np.argsort(roads.lengths, kind="stable")
    pairs = roads.tails.astype(np.int64) * count + roads.heads
    kept = order[np.unique(pairs[order], return_index=True)[1]]
    ends = roads.tails[kept].astype(np.int32), roads.heads[kept].astype(np.int32)
    return sparse.csr_array((roads.lengths[kept], ends), (count, count))


def _along(roads: RoadMap, nodes: list[int]) -> np.ndarray:
    """Of several lines between two junctions, the shortest is taken."""
    courses, at = roads.courses, roads.coordinates
    if courses is None:
        return at[nodes]
    lines: dict[frozenset[int], list[np.ndarray]] = {}
    ends = np.cumsum(courses.sizes)
    for row in np.flatnonzero(np.isin(courses.tails, nodes) & np.isin(courses.heads, nodes)):
        pair = frozenset([courses.tails[row], courses.heads[row]])
        lines.setdefault(pair, []).append(
            courses.points[ends[row] - courses.sizes[row] : ends[row]]
        )
    pieces = [at[nodes[:1]]]
    for tail, head in pairwise(nodes):
        line = min(lines.get(frozenset([tail, head]), [at[[tail, head]]]), key=_length)
        from_first, from_last = np.linalg.norm(line[[0, -1]] - at[tail], axis=1)
        pieces.append((line[::-1] if from_last < from_first else line)[1:])
    return np.vstack(pieces)


def _length(line: np.ndarray) -> float:
    return float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())
