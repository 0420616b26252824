"""Which nodes are the clients and the sites: those with a label, from a query or in a list."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import neo4j
import numpy as np
from neo4j.exceptions import ClientError

from siting._model.config import Config
from siting._model.errors import InputError, a_few, did_you_mean
from siting._neo4j.batches import by_keys, find_keys
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.schema import contents
from siting._neo4j.tokens import split_options


@dataclass(frozen=True)
class Selection:
    role: str
    label: str | None  # None where a query takes its place
    text: str | None
    listed: tuple[int, ...] | None = None  # internal ids, in place of both

    @classmethod
    def both(cls, config: Config) -> tuple["Selection", "Selection"]:
        """The clients' selection and the facilities'."""
        return cls.of("client", config), cls.of("facility", config)

    @classmethod
    def of(cls, role: str, config: Config) -> "Selection":
        if role in config.listed:
            return cls(role, None, None, config.listed[role])
        if text := getattr(config, f"{role}_query"):
            return cls(role, None, text.strip().rstrip(";"))
        return cls(role, getattr(config, f"{role}_label"), None)

    @property
    def words(self) -> str:
        if self.text:
            return f"the nodes of {self.role}_query"
        return f"the {self.label or 'listed'} nodes"

    def keys(self, tx: neo4j.Transaction, config: Config, size: int) -> np.ndarray:
        """The internal ids of the nodes, of which there must be some."""
        if self.listed is not None:
            rows = by_keys(tx, query("read/still_there"), np.array(self.listed), size)
            keys = np.sort(np.array([key for row in rows for key in row["keys"]], dtype=np.int64))
        elif self.label is not None:
            keys = find_keys(tx, query("read/select_label", label=quote(self.label)), size)
        else:
            with self._blaming_the_query():
                keys = find_keys(tx, self._checked_clause(tx), size)
        if not len(keys):
            raise InputError(self._nothing_found(tx, config))
        return keys

    def _checked_clause(self, tx: neo4j.Transaction) -> str:
        options, text = split_options(str(self.text))
        columns = self._columns_if_it_only_reads(tx, f"{options} {text}")
        if len(columns) != 1:
            raise InputError(
                f"{self.role}_query must return one column of nodes, but it returns "
                f"{len(columns)}. End it as in `MATCH (n:Place) WHERE n.open RETURN n`."
            )
        clause = query("read/select_query", options=options, text=text, column=quote(columns[0]))
        # Inside siting.write no read mode stands guard, so what will really run is checked too.
        self._columns_if_it_only_reads(tx, f"{clause} RETURN item")
        return clause

    def _columns_if_it_only_reads(self, tx: neo4j.Transaction, text: str) -> Sequence[str]:
        explained = tx.run(f"EXPLAIN {text}")
        columns = explained.keys()
        if explained.consume().query_type != "r":
            raise InputError(f"{self.role}_query must be read-only, but this one writes.")
        return columns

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
        if self.listed:
            return f"Every {self.role} that was listed has been deleted."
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
