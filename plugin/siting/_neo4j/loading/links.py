"""Put distances and roads into the graph.

MERGE would walk a node's relationships for each new one. So each batch reads what is there once,
and sends only the difference.
"""

from dataclasses import dataclass, replace
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._model.config import Config
from siting._model.dataset import as_floats, objects
from siting._model.errors import DatabaseError
from siting._model.units import known
from siting._neo4j.batches import slices_by_weight
from siting._neo4j.loading.matching import Ends, keys_by_id
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner
from siting._reading.direction import in_one_unit
from siting._reading.links import Links

_PAIR = ["tail", "head"]


@dataclass
class LinkLoader:
    runner: Runner
    config: Config
    size: int
    replace: bool
    loaded: int = 0
    stale: int = 0  # relationships between the table's nodes that the table does not have

    def distances(self, links: Links, clients: Ends, sites: Ends | None) -> None:
        """`links` number the clients first, and then the sites if those are other nodes."""
        table, marks = self._table(links)
        if sites is None:
            # Trips among one set of places chain, so another type would pass for a network.
            is_plain = self.config.relationship_type[0] == Config.relationship_type[0]
            return self._load(
                clients, clients, table, marks | {"network": None if is_plain else False}
            )
        first_site = len(clients.ids)
        backward = table["tail"] >= first_site
        table[_PAIR] -= (table[_PAIR] >= first_site) * first_site
        for tails, heads, rows in (
            (clients, sites, table[~backward]),
            (sites, clients, table[backward]),
        ):
            self._load(tails, heads, rows, marks | {"network": None})
        return None

    def network(self, links: Links, junctions: Ends) -> None:
        table, marks = self._table(links)
        self._load(junctions, junctions, table, marks | {"network": True})

    def _table(self, links: Links) -> tuple[pd.DataFrame, dict[str, Any]]:
        """One row per pair in the order of the tails, and what all the relationships share.

        `oneway` keeps what the source said of direction, in the way that OpenStreetMap does.
        """
        (links,), unit = in_one_unit([links], self.config)
        unit = unit or known(self.config.unit)
        oneway = None
        if links.two_way:
            ends = np.sort([links.tails, links.heads], axis=0)
            links, oneway = replace(links, tails=ends[0], heads=ends[1]), np.zeros(len(links), bool)
        elif links.directed:
            oneway = np.isnan(links.both_ways[1])
        rows = {"tail": links.tails, "head": links.heads, "length": links.lengths, "oneway": oneway}
        table = pd.DataFrame(rows).sort_values([*_PAIR, "length"]).drop_duplicates(_PAIR)
        return table.astype({"oneway": object}), {"unit": unit and unit.symbol}

    def _load(self, tails: Ends, heads: Ends, table: pd.DataFrame, marks: dict[str, Any]) -> None:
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
                there = self._existing(tx, tail_keys, heads.label)
                there = there[there["head"].isin(head_keys)]
                if table.empty and tails is not heads:
                    # A site may be a client too, whose links belong to the table's other way.
                    there = there[~there["tail"].isin(head_keys)]
                self._reconcile(tx, wanted, there, marks)
        self.loaded += len(table)

    def _keys(self, tx: neo4j.Transaction, ends: Ends, which: slice | np.ndarray) -> np.ndarray:
        some = ends.with_ids(ends.ids[which])
        keys = keys_by_id(tx, some, self.size)
        if len(keys) != len(some.ids) or (keys < 0).any():
            raise DatabaseError(f"{ends.label} nodes were changed during the load. Run it again.")
        return keys

    def _existing(self, tx: neo4j.Transaction, tail_keys: np.ndarray, label: str) -> pd.DataFrame:
        text = self._query("existing", headLabel=quote(label))
        found = tx.run(text, keys=tail_keys.tolist()).single(strict=True)
        keys = {name: np.array(found[f"{name}s"], np.int64) for name in ("key", *_PAIR)}
        marks = {
            f"old_{name}": pd.Series(objects(found[f"{name}s"]), dtype=object)
            for name in ("oneway", "unit", "network")
        }
        return pd.DataFrame({**keys, **marks, "old_length": as_floats(found["lengths"])})

    def _reconcile(
        self,
        tx: neo4j.Transaction,
        wanted: pd.DataFrame,
        there: pd.DataFrame,
        marks: dict[str, Any],
    ) -> None:
        # No outer join: its gaps would turn the internal ids into floats, which round large ones.
        wanted_pairs, pairs_there = (
            pd.MultiIndex.from_frame(one[_PAIR]) for one in (wanted, there)
        )
        new, stale = wanted[~wanted_pairs.isin(pairs_there)], there[~pairs_there.isin(wanted_pairs)]
        kept = wanted.merge(there, on=_PAIR)
        changed = kept[
            (kept["length"] != kept["old_length"])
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
        if len(rows):
            lists = {
                f"{one}s": rows[one].tolist()
                for one in ("key", *_PAIR, "length", "oneway")
                if one in rows
            }
            tx.run(self._query(name), lists | marks, type=self.config.relationship_type[0])

    def _query(self, name: str, **slots: str) -> str:
        kind, weight = quote(self.config.relationship_type[0]), quote(self.config.weight_property)
        return query(f"load/{name}", type=kind, weight=weight, **slots)
