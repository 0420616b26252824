"""Put tables into the graph, in batches. A load that was cut short is finished by repeating it."""

import logging
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from siting._model.config import Config
from siting._model.dataset import objects
from siting._model.errors import DatabaseError, InputError
from siting._neo4j.batches import (
    BYTES_PER_BATCH,
    ROWS_PER_COMMIT,
    shrinking,
    slices,
    slices_by_weight,
)
from siting._neo4j.loading.links import LinkLoader
from siting._neo4j.loading.matching import JUNCTION, Ends, Matcher
from siting._neo4j.loading.rows import Load, Rows
from siting._neo4j.loading.values import size_in_bytes, storable
from siting._neo4j.plans.locks import ensure_constraints, ensure_unique, turn
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner, code_of

log = logging.getLogger(__name__)


def load_tables(runner: Runner, load: Load, config: Config, replace: bool) -> dict[str, int]:
    """Return how many nodes and relationships the tables hold, and how many others are stale."""

    def attempt(size: int) -> dict[str, int]:
        size = min(size, ROWS_PER_COMMIT)
        links = LinkLoader(runner, config, size, replace)
        with turn(runner, "siting load"):
            return _Loader(Matcher(runner, config, size), load).run(links)

    ensure_constraints(runner)
    counts = shrinking(lambda size: runner.persist(partial(attempt, size)))
    log.info("loaded", extra=counts)
    return counts


@dataclass(frozen=True)
class _Loader:
    matcher: Matcher
    load: Load

    def run(self, links: LinkLoader) -> dict[str, int]:
        load, tables = self.load, self.load.tables
        for rows in (*load.places.values(), *([load.junctions] if load.junctions else [])):
            self._require_unique(rows.ends)
        stored = {role: self._places(role, rows) for role, rows in load.places.items()}
        sizes = {role: len(rows.ends.ids) for role, rows in load.places.items()}
        counts = {
            "clients": sizes.get("client", 0),
            "facilities": sizes.get("facility", 0),
            "junctions": 0,
        }
        if tables.distances is not None:
            links.distances(tables.distances, stored["client"], stored.get("facility"))
        if tables.roads and load.junctions:
            junctions = self._junctions(load.junctions)
            among = junctions if tables.roads.has_own_ids else self._with_earlier_numbers(junctions)
            links.network(tables.roads.links, among)
            counts["junctions"] = len(junctions.ids)
            for side in load.on_own_ids.values():
                self._for_each("load/tie", side.with_ids(junctions.ids))
        return counts | {"relationships": links.loaded, "stale": links.stale}

    def _places(self, role: str, rows: Rows) -> Ends:
        is_on_network = role in self.load.on_own_ids
        namesakes = [rows.ends, self._junction_ends] if is_on_network else [rows.ends]
        ends = rows.ends.with_ids(self.matcher.as_stored(rows.ends.ids, namesakes))
        if is_on_network:
            self._for_each("load/label_junctions", ends)
        self._merge(ends, rows.columns)
        if is_on_network:
            self._for_each("load/tie", ends)
        return ends

    def _junctions(self, rows: Rows) -> Ends:
        sides = list(self.load.on_own_ids.values())
        for side in sides:
            self._require_unique(side)
        junctions = rows.ends.with_ids(self.matcher.as_stored(rows.ends.ids, [rows.ends, *sides]))
        for side in sides:
            self._for_each("load/label_as_junction", side.with_ids(junctions.ids))
        # A junction may be a client too, whose own properties an empty cell must not remove.
        self._merge(junctions, rows.columns, skip_empty=True)
        return junctions

    def _with_earlier_numbers(self, junctions: Ends) -> Ends:
        """The junctions of lines are numbered afresh, so links at higher numbers are stale too."""
        earlier = [one for one in self.matcher.others_than(junctions) if isinstance(one, int)]
        return junctions.with_ids(objects([*junctions.ids, *earlier]))

    def _merge(self, ends: Ends, columns: dict[str, Any], skip_empty: bool = False) -> None:
        text = self._query("load/nodes", ends)
        for part in slices(len(ends.ids), self.matcher.size):
            ids = ends.ids[part].tolist()
            rows: list[dict[str, Any]] = [{} for _ in ids]
            for name, column in columns.items():
                for row, value in zip(rows, objects(column[part]), strict=True):
                    if value is not None or not skip_empty:
                        row[name] = storable(value)
            sizes = np.array(list(map(size_in_bytes, ids))) + [size_in_bytes(row) for row in rows]
            for batch in slices_by_weight(sizes, BYTES_PER_BATCH):
                self.matcher.runner.write(text, ids=ids[batch], properties=rows[batch])

    def _for_each(self, path: str, ends: Ends) -> None:
        for part in slices(len(ends.ids), self.matcher.size):
            self.matcher.runner.write(self._query(path, ends), ids=ends.ids[part].tolist())

    @property
    def _junction_ends(self) -> Ends:
        return Ends(JUNCTION, self.matcher.config.id_property, np.empty(0, dtype=object))

    def _require_unique(self, ends: Ends) -> None:
        try:
            ensure_unique(self.matcher.runner, ends.label, ends.id_property)
        except DatabaseError as error:
            if not code_of(error).endswith("ConstraintCreationFailed"):
                raise
            raise InputError(
                f"Nodes labelled {ends.label!r} in the graph share a value of "
                f"{ends.id_property!r}, so rows cannot be matched to them. Make it unique, "
                f"or load under another label. {error}"
            ) from None

    def _query(self, path: str, ends: Ends) -> str:
        config = self.matcher.config
        return query(
            path,
            label=quote(ends.label),
            id=quote(ends.id_property),
            junctionId=quote(config.id_property),
            type=quote(config.relationship_type[0]),
            weight=quote(config.weight_property),
        )
