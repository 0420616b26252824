"""Put distances and roads into the graph.

MERGE would walk a node's relationships for each new one. So each batch reads what is there once,
and sends only the difference.
"""

from dataclasses import dataclass
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._model.config import Reading
from siting._model.errors import DatabaseError
from siting._neo4j.batches import BYTES_PER_BATCH, slices_by_weight
from siting._neo4j.loading.matching import Ends, keys_by_id, network_slots
from siting._neo4j.loading.pairs import PAIR, LinkTable
from siting._neo4j.queries import query
from siting._neo4j.runner import Runner

_BYTES_PER_NUMBER = 9


@dataclass
class LinkLoader:
    runner: Runner
    reading: Reading
    size: int
    replace: bool
    loaded: int = 0
    stale: int = 0  # relationships between the table's nodes that the table does not have

    def load(self, table: LinkTable) -> None:
        tails, heads = table.tails.ends, table.heads.ends
        with self.runner.transaction() as tx:
            head_keys = self._keys(tx, heads, slice(None))
        for part, rows in table.batches(self.size):
            used, of_row = np.unique(rows["head"], return_inverse=True)
            with self.runner.transaction() as tx:
                tail_keys = self._keys(tx, tails, part)
                wanted = rows.assign(
                    tail=tail_keys[rows["tail"] - part.start],
                    head=self._keys(tx, heads, used)[of_row],
                )
                there = table.existing(tx, self.reading, tail_keys)
                there = there[there["head"].isin(head_keys)]
                if table.pairs.empty and tails is not heads:
                    # A site may be a client too, whose links belong to the table's other way.
                    there = there[~there["tail"].isin(head_keys)]
                self._reconcile(tx, wanted, there, table.marks)
        self.loaded += len(table.pairs)

    def _keys(self, tx: neo4j.Transaction, ends: Ends, which: slice | np.ndarray) -> np.ndarray:
        some = ends.with_ids(ends.ids[which])
        keys = keys_by_id(tx, some, self.size)
        if len(keys) != len(some.ids) or (keys < 0).any():
            raise DatabaseError(f"{ends.label} nodes were changed during the load. Run it again.")
        return keys

    def _reconcile(
        self,
        tx: neo4j.Transaction,
        wanted: pd.DataFrame,
        there: pd.DataFrame,
        marks: dict[str, Any],
    ) -> None:
        # No outer join: its gaps would turn the internal ids into floats, which round large ones.
        wanted_pairs, pairs_there = (pd.MultiIndex.from_frame(one[PAIR]) for one in (wanted, there))
        new, stale = wanted[~wanted_pairs.isin(pairs_there)], there[~pairs_there.isin(wanted_pairs)]
        kept = wanted.merge(there, on=PAIR)
        lines = zip(kept["line"].tolist(), kept["old_line"].tolist(), strict=True)
        changed = kept[
            np.array([(line or "") != old for line, old in lines], bool)
            | (kept["length"] != kept["old_length"])
            | (kept["oneway"].where(kept["oneway"].notna(), "") != kept["old_oneway"])
            | (kept["old_unit"] != (marks["unit"] or ""))
            | (kept["old_network"] != ("" if marks["network"] is None else marks["network"]))
        ]
        self._send(tx, "create_links", new, marks)
        self._send(tx, "update_links", changed, marks)
        if self.replace:
            self._send(tx, "delete_links", stale, marks)
        self.stale += len(stale)

    def _send(
        self, tx: neo4j.Transaction, name: str, rows: pd.DataFrame, marks: dict[str, Any]
    ) -> None:
        names = [one for one in ("key", *PAIR, "length", "oneway", "line") if one in rows]
        sizes = np.array([len(line or ()) for line in rows.get("line", [None] * len(rows))])
        text = query(f"load/{name}", **network_slots(self.reading))
        for part in slices_by_weight(_BYTES_PER_NUMBER * sizes, BYTES_PER_BATCH):
            lists = {f"{one}s": rows[one].iloc[part].tolist() for one in names}
            tx.run(text, lists | marks, type=self.reading.relationship_type[0])
