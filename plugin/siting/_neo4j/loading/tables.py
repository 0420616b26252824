"""Put tables into the graph, in batches. A load that was cut short is finished by repeating it."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from siting._files import Tables
from siting._model.config import Config
from siting._model.dataset import Nodes, objects
from siting._model.errors import DatabaseError, InputError
from siting._neo4j.batches import ROWS_PER_COMMIT, shrinking, slices
from siting._neo4j.loading.links import Ends, LinkLoader, keys_by_id
from siting._neo4j.loading.values import point_of, respelled, storable
from siting._neo4j.plans.locks import ensure_constraints, ensure_unique, turn
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner, code_of

log = logging.getLogger(__name__)

JUNCTION = "Junction"


def load_tables(runner: Runner, tables: Tables, config: Config, replace: bool) -> dict[str, int]:
    """Return how many nodes and relationships the tables hold, and how many others are stale."""
    labels = (config.client_label, config.facility_label)
    for name in (*labels, config.id_property, config.weight_property):
        quote(name)  # Refuse a bad name before anything is changed.

    def attempt(size: int) -> dict[str, int]:
        size = min(size, ROWS_PER_COMMIT)
        links = LinkLoader(runner, config, size, replace)
        with turn(runner, "siting load"):
            return _Loader(runner, config, size).load(tables, links)

    ensure_constraints(runner)
    counts = shrinking(lambda size: runner.persist(partial(attempt, size)))
    log.info("loaded", extra=counts)
    return counts


@dataclass(frozen=True)
class _Loader:
    runner: Runner
    config: Config
    size: int

    def load(self, tables: Tables, links: LinkLoader) -> dict[str, int]:
        roles = (self.config.client_label, self.config.facility_label)
        on_network = tables.distances is None and self._has_network()
        for nodes, label in zip((tables.clients, tables.facilities), roles, strict=True):
            if nodes is not None:
                self._require_unique(label)
        clients = self._nodes(tables.clients, roles[0], on_network)
        sites = self._nodes(tables.facilities, roles[1], on_network)
        counts = {"clients": len(clients.ids), "facilities": len(sites.ids), "junctions": 0}
        if tables.distances is not None:
            links.distances(tables.distances, clients, sites if len(sites.ids) else clients)
        if tables.network is not None:
            junctions = self._junctions(tables.network.tail_ids, roles)
            links.network(tables.network, junctions)
            counts["junctions"] = len(junctions.ids)
            for label in filter(self._in_use, roles):
                self._for_each("load/tie", Ends(label, junctions.ids))
        return counts | {"relationships": links.loaded, "stale": links.stale}

    def _nodes(self, nodes: Nodes | None, label: str, on_network: bool) -> Ends:
        if nodes is None:
            return Ends(label, objects([]))
        namesakes = (label, JUNCTION) if on_network else (label,)
        ends = Ends(label, self._as_stored(nodes.ids, namesakes))
        if on_network:
            self._for_each("load/label_junctions", ends)
        self._merge(ends, self._columns(nodes))
        if on_network:
            self._for_each("load/tie", ends)
        return ends

    def _junctions(self, ids: np.ndarray, roles: tuple[str, str]) -> Ends:
        present = list(filter(self._in_use, roles))
        for label in (JUNCTION, *present):
            self._require_unique(label)
        junctions = Ends(JUNCTION, self._as_stored(ids, (JUNCTION, *present)))
        for label in present:
            self._for_each("load/label_as_junction", Ends(label, junctions.ids))
        self._merge(junctions, {})
        return junctions

    def _merge(self, ends: Ends, columns: Mapping[str, Any]) -> None:
        text = self._query("load/nodes", ends.label)
        for part in slices(len(ends.ids), self.size):
            ids = ends.ids[part].tolist()
            properties: list[dict[str, Any]] = [{} for _ in ids]
            for name, column in columns.items():
                for row, value in zip(properties, objects(column[part]), strict=True):
                    row[name] = storable(value)
            self.runner.write(text, ids=ids, properties=properties)

    def _columns(self, nodes: Nodes) -> dict[str, Any]:
        columns = {
            name: column
            for name, column in nodes.properties.items()
            if name and name != self.config.id_property
        }
        point, *more = self.config.point_property
        if nodes.coordinates is not None and more:
            columns |= dict(zip(self.config.point_property, nodes.coordinates.T, strict=False))
        elif nodes.coordinates is not None:
            columns[point] = [point_of(row, nodes.geographic) for row in nodes.coordinates.tolist()]
        return columns

    def _as_stored(self, ids: np.ndarray, labels: tuple[str, ...]) -> np.ndarray:
        """A file may spell as 12 the id that another gave as "12". The graph's spelling wins."""
        ids = objects(map(storable, ids))
        others = objects(map(respelled, ids))
        in_use = set(ids)
        doubtful = np.flatnonzero([other is not None and other not in in_use for other in others])
        for label in filter(self._in_use, labels):
            found = doubtful[self._exist(label, others[doubtful])]
            found = found[~self._exist(label, ids[found])]
            ids[found] = others[found]
        return ids

    def _exist(self, label: str, ids: np.ndarray) -> np.ndarray:
        with self.runner.transaction() as tx:
            return keys_by_id(tx, Ends(label, ids), self.config.id_property, self.size) >= 0

    def _for_each(self, path: str, ends: Ends) -> None:
        for part in slices(len(ends.ids), self.size):
            self.runner.write(self._query(path, ends.label), ids=ends.ids[part].tolist())

    def _has_network(self) -> bool:
        sample = query("read/sample", type=quote(self.config.relationship_type[0]))
        return any(row["network"] for row in self.runner.read(sample))

    def _in_use(self, label: str) -> bool:
        return bool(self.runner.read(query("load/any_node", label=quote(label))))

    def _require_unique(self, label: str) -> None:
        try:
            ensure_unique(self.runner, label, self.config.id_property)
        except DatabaseError as error:
            if not code_of(error).endswith("ConstraintCreationFailed"):
                raise
            raise InputError(
                f"Nodes labelled {label!r} in the graph share a value of "
                f"{self.config.id_property!r}, so rows cannot be matched to them. Make it unique, "
                f"or load under another label. {error}"
            ) from None

    def _query(self, path: str, label: str) -> str:
        return query(
            path,
            label=quote(label),
            id=quote(self.config.id_property),
            type=quote(self.config.relationship_type[0]),
            weight=quote(self.config.weight_property),
        )
