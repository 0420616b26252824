"""Turn a plan's rows into relationships between the very nodes that were read."""

from collections.abc import Sequence
from typing import Any

import neo4j
import numpy as np

from siting._model.config import Storage
from siting._model.errors import DatabaseError, a_few, counted
from siting._model.plan import Plan, context_of, importance_of
from siting._neo4j.batches import one, slices
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.sides import Side
from siting._neo4j.reading.snapshot import Snapshot
from siting._neo4j.runner import OvertakenError


class Assignments:
    def __init__(self, plan: Plan, snapshot: Snapshot) -> None:
        self._plan = plan
        self._storage: Storage = context_of(plan).config
        self._snapshot = snapshot
        clients, sites, rows = snapshot.clients, snapshot.facilities, plan.assignments
        self._columns = {
            "clients": clients.keys[clients.nodes.positions(rows["client"])],
            "clientIds": rows["client"].to_numpy(),
            "sites": sites.keys[sites.nodes.positions(rows["facility"])],
            "siteIds": rows["facility"].to_numpy(),
            "clusters": rows["cluster"].to_numpy(),
            "distances": rows["distance"].to_numpy(dtype=float),
        }
        if context_of(plan).importance is not None:
            self._columns["importance"] = importance_of(plan, rows["client"])

    def __len__(self) -> int:
        return len(self._plan.assignments)

    def create(self, tx: neo4j.Transaction, run_id: str, part: slice, size: int) -> None:
        """Create some of the relationships. If a node is no longer what it was, say which."""
        batch = {name: column[part].tolist() for name, column in self._columns.items()}
        created = one(
            tx,
            query("plan/create_assignments", type=quote(self._storage.write_relationship_type)),
            name=self._storage.name,
            runId=run_id,
            clientId=self._snapshot.clients.id_property,
            siteId=self._snapshot.facilities.id_property,
            label=self._snapshot.clients.label,
            **{"importance": None} | batch,
        )
        if created["count"] != len(batch["clients"]):
            self.require_other_nodes(tx, size)
            self._require(tx, self._snapshot.clients, batch["clientIds"], size)
            raise OvertakenError("The plan's nodes are being changed while it is written.")

    def require_other_nodes(self, tx: neo4j.Transaction, size: int) -> None:
        """Check that the open sites and the outliers are still there."""
        self._require(tx, self._snapshot.facilities, self._plan.clusters["facility"].tolist(), size)
        self._require(tx, self._snapshot.clients, self._plan.outliers, size)

    def _require(self, tx: neo4j.Transaction, side: Side, ids: Sequence[Any], size: int) -> None:
        positions = np.unique(side.nodes.positions(ids))
        gone = []
        for part in slices(len(positions), size):
            gone += one(
                tx,
                query("plan/missing_nodes"),
                keys=side.keys[positions[part]].tolist(),
                ids=side.nodes.ids[positions[part]].tolist(),
                idProperty=side.id_property,
                label=side.label,
            )["ids"]
        if gone:
            raise DatabaseError(
                f"The graph changed after it was read: {counted(len(gone), side.nodes.role)} of "
                f"the plan can no longer be found ({a_few(gone)}). Nothing was written. "
                "Run it again to solve on the graph as it is now."
            )
