"""Which nodes are the clients and the sites: those with a label, from a query or in a list."""

from dataclasses import dataclass

import neo4j
import numpy as np

from siting._model.config import Reading
from siting._model.errors import InputError, a_few, did_you_mean
from siting._neo4j.batches import by_keys, find_keys
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.clauses import blaming, checked_clause
from siting._neo4j.reading.schema import contents


@dataclass(frozen=True)
class Selection:
    role: str
    label: str | None  # None where a query takes its place
    text: str | None
    listed: tuple[int, ...] | None = None  # internal ids, in place of both

    @classmethod
    def both(cls, reading: Reading) -> tuple["Selection", "Selection"]:
        """The clients' selection and the facilities'."""
        return cls.of("client", reading), cls.of("facility", reading)

    @classmethod
    def of(cls, role: str, reading: Reading) -> "Selection":
        if role in reading.listed:
            return cls(role, None, None, reading.listed[role])
        if text := getattr(reading, f"{role}_query"):
            return cls(role, None, text.strip().rstrip(";"))
        return cls(role, getattr(reading, f"{role}_label"), None)

    @property
    def words(self) -> str:
        if self.text:
            return f"the nodes of {self.role}_query"
        return f"the {self.label or 'listed'} nodes"

    def keys(self, tx: neo4j.Transaction, reading: Reading, size: int) -> np.ndarray:
        """The internal ids of the nodes, of which there must be some."""
        if self.listed is not None:
            rows = by_keys(tx, query("read/still_there"), np.array(self.listed), size)
            keys = np.sort(np.array([key for row in rows for key in row["keys"]], dtype=np.int64))
        elif self.label is not None:
            keys = find_keys(tx, query("read/select_label", label=quote(self.label)), size)
        else:
            with blaming(key := f"{self.role}_query"):
                clause = checked_clause(tx, key, reading)
                keys = find_keys(tx, clause.text, size, **clause.parameters)
        if not len(keys):
            raise InputError(self._nothing_found(tx, reading))
        return keys

    def _nothing_found(self, tx: neo4j.Transaction, reading: Reading) -> str:
        if self.listed:
            return f"Every {self.role} that was listed has been deleted."
        if self.label is None:
            return f"{self.role}_query returns no nodes.{contents(tx, reading)}"
        labels = [one for one in tx.run(query("read/labels")).value() if one != self.label]
        hint = did_you_mean(self.label, labels)
        known = f"The labels are {a_few(labels, 30)}. " if labels else ""
        return (
            f"No node has the {self.role} label {self.label!r}.{hint} {known}Name yours with "
            "client_label and facility_label, or add data with `siting load`. To choose sites "
            "among the clients, give both the same label. If trips follow relationships, name "
            f"those with relationship_type and weight_property.{contents(tx, reading)}"
        )
