"""Put distances and roads into the graph.

MERGE would walk a node's relationships for each new one. So each batch reads what is there once,
and sends only the difference.
"""

from dataclasses import dataclass
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._files import Links
from siting._model.config import Config
from siting._model.dataset import as_floats
from siting._model.errors import DatabaseError
from siting._neo4j.batches import one, slices, slices_by_weight
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner


@dataclass(frozen=True)
class Ends:
    """The nodes that one end of the links can be."""

    label: str
    ids: np.ndarray


def keys_by_id(tx: neo4j.Transaction, ends: Ends, id_property: str, size: int) -> np.ndarray:
    """The internal id of each node, or -1."""
    text = query("load/find", label=quote(ends.label), id=quote(id_property))
    keys: list[int] = []
    for part in slices(len(ends.ids), size):
        keys += one(tx, text, ids=ends.ids[part].tolist())["keys"]
    return np.array(keys, dtype=np.int64)


@dataclass
class LinkLoader:
    runner: Runner
    config: Config
    size: int
    replace: bool
    loaded: int = 0
    stale: int = 0  # relationships between the table's nodes that the table does not have

    def distances(self, links: Links, clients: Ends, sites: Ends) -> None:
        """A table that gives both ways keeps them. Any other points the way it will be read."""
        backward = links.backward
        if backward is None:
            turned = self.config.direction == "from_facility" and sites is not clients
            backward = np.full(len(links.lengths), turned)
        if not backward.all():
            rows = (links.tails, links.heads, links.lengths)
            self._load(clients, sites, _shortest(*(column[~backward] for column in rows)))
        if backward.any():
            rows = (links.heads, links.tails, links.lengths)
            self._load(sites, clients, _shortest(*(column[backward] for column in rows)))

    def network(self, links: Links, junctions: Ends) -> None:
        table = _shortest(links.tails, links.heads, links.lengths)
        self._load(junctions, junctions, table, network=True)

    def _load(
        self, tails: Ends, heads: Ends, table: pd.DataFrame, network: bool | None = None
    ) -> None:
        with self.runner.transaction() as tx:
            head_keys = self._keys(tx, heads, slice(None))
        starts = table["tail"].searchsorted(np.arange(len(tails.ids) + 1))
        for part in slices_by_weight(np.diff(starts) + 1, self.size):
            rows = table.iloc[starts[part.start] : starts[part.stop]]
            used, of_row = np.unique(rows["head"], return_inverse=True)
            with self.runner.transaction() as tx:
                tail_keys = self._keys(tx, tails, part)
                wanted = rows.assign(
                    tail=tail_keys[rows["tail"] - part.start],
                    head=self._keys(tx, heads, used)[of_row],
                )
                there = self._existing(tx, tail_keys)
                self._reconcile(tx, wanted, there[there["head"].isin(head_keys)], network)
        self.loaded += len(table)

    def _keys(self, tx: neo4j.Transaction, ends: Ends, which: slice | np.ndarray) -> np.ndarray:
        some = Ends(ends.label, ends.ids[which])
        keys = keys_by_id(tx, some, self.config.id_property, self.size)
        if len(keys) != len(some.ids) or (keys < 0).any():
            raise DatabaseError(f"{ends.label} nodes were changed during the load. Run it again.")
        return keys

    def _existing(self, tx: neo4j.Transaction, tail_keys: np.ndarray) -> pd.DataFrame:
        found = self._run(tx, "existing", keys=tail_keys.tolist()).single(strict=True)
        keys = {name: np.array(found[f"{name}s"], np.int64) for name in ("key", "tail", "head")}
        return pd.DataFrame({**keys, "weight": as_floats(found["weights"])})

    def _reconcile(
        self, tx: neo4j.Transaction, wanted: pd.DataFrame, there: pd.DataFrame, network: bool | None
    ) -> None:
        pairs = wanted.merge(there, on=["tail", "head"], how="outer")
        new, stale = pairs[pairs["key"].isna()], pairs[pairs["length"].isna()]
        changed = pairs.dropna(subset=["key", "length"]).query("length != weight")
        ends = {"tails": new["tail"].tolist(), "heads": new["head"].tolist()}
        self._run(tx, "create_links", **ends, lengths=new["length"].tolist(), network=network)
        keys = changed["key"].astype(np.int64).tolist()
        self._run(tx, "update_links", keys=keys, lengths=changed["length"].tolist())
        if self.replace:
            self._run(tx, "delete_links", keys=stale["key"].astype(np.int64).tolist())
        self.stale += len(stale)

    def _run(self, tx: neo4j.Transaction, name: str, **parameters: Any) -> neo4j.Result:
        kind, weight = quote(self.config.relationship_type[0]), quote(self.config.weight_property)
        return tx.run(query(f"load/{name}", type=kind, weight=weight), parameters)


def _shortest(tails: np.ndarray, heads: np.ndarray, lengths: np.ndarray) -> pd.DataFrame:
    """One row per pair, in the order of the tails."""
    table = pd.DataFrame({"tail": tails, "head": heads, "length": lengths})
    return table.groupby(["tail", "head"], as_index=False).min()
