"""The junctions of a layer of lines, which are known by their network and their position.

Release b0e8445 numbered them from 0 and stored no origin, so its layers have to be recognised.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from siting._files.roads import Roads
from siting._model.config import Reading
from siting._model.dataset import id_index, objects
from siting._model.errors import DatabaseError, InputError
from siting._neo4j.batches import by_keys
from siting._neo4j.loading.claims import Claims
from siting._neo4j.loading.matching import Census, Ends, Rows, network_slots
from siting._neo4j.loading.positions import stored_points, tolerance
from siting._neo4j.origin import ORIGIN
from siting._neo4j.queries import query
from siting._neo4j.reading.courses import DIVIDER, LINE
from siting._neo4j.runner import Runner, is_forbidden
from siting._reading.geometry import Geometry


@dataclass(frozen=True)
class Layer:
    junctions: Rows
    earlier: Rows  # the junctions that the layer had before, and has no longer
    recognised: Rows  # an earlier release's, by their numbers, with the origins that they get


def junction_properties(reading: Reading) -> list[str]:
    """All that a load puts on a layer's junction."""
    return [ORIGIN, DIVIDER, "crs", *reading.point_property]


def claim_layer(
    runner: Runner, claims: Claims, roads: Roads, position: Geometry, columns: dict[str, Any]
) -> Layer:
    reading = claims.reading
    source = f"lines/{reading.relationship_type[0]}"
    assert roads.position  # As drawn: `position` also depends on the other tables of the load.
    origins = objects(f"{source}/{x} {y}" for x, y in (roads.position.points[:, :2] + 0.0).tolist())
    release = _Release(runner, claims, roads, position, source)
    _require_one_label(release)

    census = claims.census(Ends.of("junction", reading))
    rows = release.junctions_among(census)
    numbers, stored = census.ends.ids[rows], census.origins.copy()
    stored[rows] = objects(f"{source}/{one}" for one in numbers)
    recognised = Rows(census.ends.with_ids(numbers), {ORIGIN: stored[rows]}, census.keys[rows])
    census = replace(census, origins=stored).by_origin()

    # A junction keeps its origin if that is a number, or if it was drawn in another system.
    others = np.flatnonzero((census.sources == source) & census.is_other_than(origins))
    at = _junctions_at(stored_points(claims.reader, census.keys[others], position), position)
    is_kept = (at >= 0) & ~id_index(at).duplicated() & ~census.has(origins[at])
    origins[at[is_kept]], earlier = stored[others[is_kept]], others[~is_kept]
    dividers = np.full(len(origins), None)
    dividers[roads.courses.dividers if roads.courses else []] = True
    columns = columns | {DIVIDER: dividers}
    return Layer(
        Rows(census.ends.with_ids(origins), columns, census.keys_of(origins)),
        Rows(census.ends.with_ids(stored[earlier]), {}, census.keys[earlier]),
        recognised,
    )


def _junctions_at(points: np.ndarray, position: Geometry) -> np.ndarray:
    """Which of the layer's junctions is at each point, or -1."""
    found, is_located = np.full(len(points), -1), np.isfinite(points).all(axis=1)
    if is_located.any():
        apart, nearest = KDTree(position.points).query(points[is_located], p=np.inf)
        found[is_located] = np.where(apart <= tolerance(position), nearest, -1)
    return found


@dataclass(frozen=True)
class _Release:
    """Finds what an earlier release stored of the layer."""

    runner: Runner
    claims: Claims
    roads: Roads
    position: Geometry
    source: str

    def junctions_among(self, census: Census) -> np.ndarray:
        """The rows of those that do not have its origin yet.

        They are numbered nodes on loaded links of this type. Either those links hang together with
        one that the layer still has, or all of them are just as that release would have left them.
        """
        # That release let two layers share their junctions, so another's may be this one's too.
        is_free = [not one or one.startswith("lines/") for one in census.sources]
        is_number = [isinstance(one, int) and one >= 0 for one in census.ends.ids]
        rows = np.flatnonzero(np.logical_and(is_free, is_number))
        if (census.sources[rows] == self.source).all():
            return rows[:0]
        numbers = census.ends.ids[rows].astype(np.int64)
        links, untouched = self._links(census.keys[rows])
        linked = np.unique(links)
        points = stored_points(self.claims.reader, census.keys[rows[linked]], self.position)
        is_located = np.isfinite(points).all(axis=1)
        junctions = np.full(len(rows), -1)
        junctions[linked] = _junctions_at(points, self.position)

        is_ours = self._joined_to_the_layer(links, junctions)
        is_ours &= numbers < _end_of_run(numbers, numbers[is_ours & (junctions >= 0)])
        intact = np.intersect1d(links[:, untouched], linked[is_located])
        intact = intact[numbers[intact] < _end_of_run(numbers[intact], numbers[:0])]
        if not is_ours[intact].all() and self._has_its_constraint(census.ends):
            is_ours[intact] = True
        return rows[is_ours & (census.sources[rows] != self.source)]

    def _links(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The two ends of each link among these nodes, and whether it is as it was loaded."""
        reader, reading = self.claims.reader, self.claims.reading
        found = list(
            by_keys(
                reader.tx,
                query("load/numbered_links", **network_slots(reading)),
                keys,
                reader.size,
                ofLinks=[reading.weight_property, "network", "oneway", "unit", LINE],
                ofJunctions=[reading.id_property, *junction_properties(reading)],
            )
        )
        tails, heads, untouched = (
            np.array([value for row in found for value in row[name]], dtype=np.int64)
            for name in ("tails", "heads", "untouched")
        )
        links = np.stack([id_index(keys).get_indexer(end) for end in (tails, heads)])
        within = links.min(axis=0) >= 0
        return links[:, within], untouched[within].astype(bool)

    def _joined_to_the_layer(self, links: np.ndarray, junctions: np.ndarray) -> np.ndarray:
        def pairs(ends: np.ndarray) -> np.ndarray:
            return ends.min(axis=0) * len(self.position.points) + ends.max(axis=0)

        drawn = np.stack([self.roads.links.tails, self.roads.links.heads]).astype(np.int64)
        is_drawn = np.isin(pairs(junctions[links]), pairs(drawn))
        graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(len(junctions),) * 2)
        _, part = connected_components(graph, directed=False)
        return np.isin(part, part[links[0, is_drawn]])

    def _has_its_constraint(self, ends: Ends) -> bool:
        try:
            text = query("load/is_unique")
            return bool(self.runner.read(text, label=ends.label, property=ends.id_property))
        except DatabaseError as error:
            if is_forbidden(error):
                return False
            raise


def _end_of_run(numbers: np.ndarray, known: np.ndarray) -> int:
    """The first number above all the known ones that is missing."""
    start = int(known.max(initial=-1)) + 1
    return int(np.setdiff1d(np.arange(start, start + len(numbers) + 1), numbers)[0])


def _require_one_label(release: _Release) -> None:
    """Under a second label, the type's links would be there twice."""
    claims, reading = release.claims, release.claims.reading
    text = query("load/layer_elsewhere", **network_slots(reading))
    labels = [
        one for found in claims.reader.tx.run(text, prefix=f"{release.source}/") for one in found[0]
    ]
    if not labels and reading.junction_label != Reading.junction_label:
        usual = claims.census(Ends(Reading.junction_label, reading.id_property, objects([])))
        labels = [Reading.junction_label] if len(release.junctions_among(usual)) else []
    if labels:
        raise InputError(
            f"The layer of {reading.relationship_type[0]} links is stored under the label "
            f"{labels[0]!r}, and junction_label is {reading.junction_label!r}. Nothing was "
            "changed. Give that label, or another relationship_type for another network."
        )
