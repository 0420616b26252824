"""Finding the nodes that the rows of a table stand for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import neo4j
import numpy as np

from siting._model.config import Config
from siting._model.dataset import objects
from siting._neo4j.batches import by_keys, find_keys, one, slices
from siting._neo4j.loading.values import respelled, storable
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner

JUNCTION = "Junction"


@dataclass(frozen=True)
class Ends:
    """Nodes by their label and their ids, such as those at one end of some links."""

    label: str
    id_property: str
    ids: np.ndarray

    def with_ids(self, ids: np.ndarray) -> "Ends":
        return replace(self, ids=ids)

    def query(self, path: str) -> str:
        return query(path, label=quote(self.label), id=quote(self.id_property))


def keys_by_id(tx: neo4j.Transaction, ends: Ends, size: int) -> np.ndarray:
    """The internal id of each node, or -1."""
    keys: list[int] = []
    for part in slices(len(ends.ids), size):
        keys += one(tx, ends.query("load/find"), ids=ends.ids[part].tolist())["keys"]
    return np.array(keys, dtype=np.int64)


@dataclass(frozen=True)
class Matcher:
    runner: Runner
    config: Config
    size: int

    def in_use(self, label: str) -> bool:
        return bool(self.runner.read(query("load/any_node", label=quote(label))))

    def as_stored(self, ids: np.ndarray, among: Sequence[Ends]) -> np.ndarray:
        """A file may spell as 12 the id that another gave as "12". The graph's spelling wins."""
        ids = objects(map(storable, ids))
        others = objects(map(respelled, ids))
        taken = set(ids)
        doubtful = np.flatnonzero([other is not None and other not in taken for other in others])
        for ends in among:
            if self.in_use(ends.label):
                found = doubtful[self._exist(ends.with_ids(others[doubtful]))]
                found = found[~self._exist(ends.with_ids(ids[found]))]
                ids[found] = others[found]
        return ids

    def others_than(self, ends: Ends) -> list[object]:
        """The ids of the nodes that have the label, and are not among these."""

        def read(tx: neo4j.Transaction) -> list[object]:
            keys = find_keys(tx, ends.query("read/select_label"), self.size)
            rows = by_keys(tx, ends.query("load/others"), keys, self.size)
            return [one for row in rows for one in row["ids"] if isinstance(one, str | int | float)]

        listed = set(map(storable, ends.ids))
        listed |= set(map(respelled, listed))
        return [one for one in self.runner.transact(read, write=False) if one not in listed]

    def _exist(self, ends: Ends) -> np.ndarray:
        with self.runner.transaction() as tx:
            return keys_by_id(tx, ends, self.size) >= 0
