"""Put tables into the graph, in batches. A load that was cut short is finished by repeating it."""

import logging
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from siting._model.config import Reading
from siting._model.errors import DatabaseError, plural
from siting._neo4j.batches import (
    BYTES_PER_BATCH,
    ROWS_PER_COMMIT,
    shrinking,
    slices,
    slices_by_weight,
)
from siting._neo4j.loading.layers import junction_properties
from siting._neo4j.loading.links import LinkLoader
from siting._neo4j.loading.matching import Ends, Rows, network_slots, not_unique
from siting._neo4j.loading.rows import Load
from siting._neo4j.loading.values import as_properties, size_in_bytes
from siting._neo4j.origin import ORIGIN
from siting._neo4j.plans.locks import ensure_constraints, ensure_unique, turn
from siting._neo4j.runner import Runner, code_of

log = logging.getLogger(__name__)


def load_tables(runner: Runner, load: Load, reading: Reading, replace: bool) -> dict[str, int]:
    """Return how many nodes and relationships the tables hold, and how many others are stale."""

    def attempt(size: int) -> dict[str, int]:
        size = min(size, ROWS_PER_COMMIT)
        links = LinkLoader(runner, reading, size, replace)
        with turn(runner, "siting load"):
            return _Loader(runner, reading, size, load).run(links)

    ensure_constraints(runner)
    counts = shrinking(lambda size: runner.persist(partial(attempt, size)))
    log.info("loaded", extra=counts)
    return counts


@dataclass(frozen=True)
class _Loader:
    runner: Runner
    reading: Reading
    size: int
    load: Load

    def run(self, links: LinkLoader) -> dict[str, int]:
        load = self.load
        tables = load.places | ({"junction": load.junctions} if load.junctions else {})
        for ends in (*(rows.ends for rows in tables.values()), *load.on_own_ids.values()):
            self._require_unique(ends)
        for role, rows in load.places.items():
            self._places(rows, role in load.on_own_ids)
        if load.layer:
            self._set_origins(load.layer.recognised)
        if load.junctions:
            self._junctions(load.junctions)
        for table in load.links:
            links.load(table)
        if load.junctions:
            for side in load.on_own_ids.values():
                self._for_each("load/tie", side.with_ids(load.junctions.ends.ids))
        if load.layer and links.replace:
            ours = junction_properties(self.reading)
            self._for_each("load/delete_junctions", load.layer.earlier.ends, ours=ours)
        counts = {
            plural(role): len(tables[role].keys) if role in tables else 0
            for role in ("client", "facility", "junction")
        }
        return counts | {"relationships": links.loaded, "stale": links.stale}

    def _places(self, rows: Rows, is_on_network: bool) -> None:
        if is_on_network and ORIGIN not in rows.columns:
            self._send("load/label_junctions", rows.ends, rows.columns)
        self._send("load/nodes", rows.ends, rows.columns)
        if is_on_network:
            self._for_each("load/tie", rows.ends)

    def _junctions(self, rows: Rows) -> None:
        # A junction may be a client too, whose own properties an empty cell must not remove.
        send = partial(self._send, columns=rows.columns, skip_empty=self.load.layer is None)
        for side in self.load.on_own_ids.values() if ORIGIN not in rows.columns else ():
            send("load/label_as_junction", side.with_ids(rows.ends.ids))
        send("load/nodes", rows.ends)

    def _set_origins(self, rows: Rows) -> None:
        lists = {"keys": rows.keys, "ids": rows.ends.ids, "origins": rows.columns[ORIGIN]}
        for part in slices(len(rows.keys), self.size):
            batch = {name: values[part].tolist() for name, values in lists.items()}
            self.runner.write(rows.ends.query("load/set_origins"), **batch)

    def _send(
        self, path: str, ends: Ends, columns: dict[str, Any], skip_empty: bool = False
    ) -> None:
        text, numbers = ends.query(path, **network_slots(self.reading)), np.arange(len(ends.ids))
        for part in slices(len(ends.ids), self.size):
            ids, rows = ends.ids[part].tolist(), as_properties(columns, numbers[part], skip_empty)
            sizes = np.array(list(map(size_in_bytes, ids))) + [size_in_bytes(row) for row in rows]
            for batch in slices_by_weight(sizes, BYTES_PER_BATCH):
                self.runner.write(text, ids=ids[batch], properties=rows[batch])

    def _for_each(self, path: str, ends: Ends, **parameters: Any) -> None:
        text = ends.query(path, **network_slots(self.reading))
        for part in slices(len(ends.ids), self.size):
            self.runner.write(text, ids=ends.ids[part].tolist(), **parameters)

    def _require_unique(self, ends: Ends) -> None:
        try:
            ensure_unique(self.runner, ends.label, ends.id_property)
        except DatabaseError as error:
            if not code_of(error).endswith("ConstraintCreationFailed"):
                raise
            raise not_unique(ends, str(error)) from None
