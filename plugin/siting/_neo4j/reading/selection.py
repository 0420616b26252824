"""Which nodes are the clients and the sites: those with a label, or those a query returns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import neo4j
import numpy as np
from neo4j.exceptions import ClientError

from siting._model.config import Config
from siting._model.errors import InputError, a_few, did_you_mean
from siting._neo4j.batches import find_keys
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.schema import contents


@dataclass(frozen=True)
class Selection:
    role: str
    label: str | None  # None where a query takes its place
    text: str | None

    @classmethod
    def both(cls, config: Config) -> tuple["Selection", "Selection"]:
        """The clients' selection and the facilities'."""
        return (
            cls.of("client", config.client_label, config.client_query),
            cls.of("facility", config.facility_label, config.facility_query),
        )

    @classmethod
    def of(cls, role: str, label: str, text: str | None) -> "Selection":
        return cls(role, None, text.strip().rstrip(";")) if text else cls(role, label, None)

    @property
    def words(self) -> str:
        return f"the {self.label} nodes" if self.label else f"the nodes of {self.role}_query"

    def keys(self, tx: neo4j.Transaction, config: Config, size: int) -> np.ndarray:
        """The internal ids of the nodes, of which there must be some."""
        if self.label is not None:
            keys = find_keys(tx, query("read/select_label", label=quote(self.label)), size)
        else:
            with self._blaming_the_query():
                keys = find_keys(tx, self._checked_clause(tx), size)
        if not len(keys):
            raise InputError(self._nothing_found(tx, config))
        return keys

    def _checked_clause(self, tx: neo4j.Transaction) -> str:
        alone = tx.run(f"EXPLAIN {self.text}")
        columns = alone.keys()
        if alone.consume().query_type != "r":
            raise InputError(f"{self.role}_query must be read-only, but this one writes.")
        if len(columns) != 1:
            raise InputError(
                f"{self.role}_query must return one column of nodes, but it returns "
                f"{len(columns)}. End it as in `MATCH (n:Place) WHERE n.open RETURN n`."
            )
        return query("read/select_query", text=str(self.text), column=quote(columns[0]))

    @contextmanager
    def _blaming_the_query(self) -> Iterator[None]:
        try:
            yield
        except ClientError as error:
            if ".Statement." not in (error.code or "") and ".Procedure." not in (error.code or ""):
                raise
            raise InputError(
                f"{self.role}_query must be a read-only query that returns nodes. "
                f"Neo4j says: {error.message}"
            ) from None

    def _nothing_found(self, tx: neo4j.Transaction, config: Config) -> str:
        if self.label is None:
            return f"{self.role}_query returns no nodes.{contents(tx, config)}"
        labels = [one for one in tx.run(query("read/labels")).value() if one != self.label]
        hint = did_you_mean(self.label, labels)
        known = f"The labels are {a_few(labels, 30)}. " if labels else ""
        return (
            f"No node has the {self.role} label {self.label!r}.{hint} {known}Name yours with "
            "client_label and facility_label, or add data with `siting load`. To choose sites "
            "among the clients, give both the same label. If trips follow relationships, name "
            f"those with relationship_type and weight_property.{contents(tx, config)}"
        )
