"""What a graph has, from small samples: to find the usual names in, and to list in errors."""

from collections.abc import Collection
from dataclasses import dataclass

import neo4j
import numpy as np
import pandas as pd

from siting._model.config import Reading
from siting._model.errors import a_few
from siting._neo4j.batches import one
from siting._neo4j.queries import can_be_quoted, query, quote
from siting._neo4j.reading.clauses import Clause
from siting._reading.column import Column
from siting._reading.numerals import Notation
from siting._reading.table import Table, with_decimal_mark

NODES_SAMPLED, RELATIONSHIPS_SAMPLED = 1000, 200
_MOST_LISTED = 12


@dataclass(frozen=True)
class TypeSample:
    """The first relationships of one type."""

    name: str
    table: Table  # their properties, as text
    leads_on: bool  # one ends where another starts
    selection: Clause  # all that are to be followed

    @property
    def is_plan(self) -> bool:
        return self.name == "PRODUCED" or "runId" in self.table.names

    @property
    def is_network(self) -> bool | None:
        """What `siting load` has marked the type as, if it has."""
        column = self.table.named("network")
        return {"true": True, "false": False}.get(column.filled()[0]) if column else None


def graph_table(name: str, columns: dict[str, pd.Series], length: int, reading: Reading) -> Table:
    """Nodes or relationships as a table. Unlike a file's, a row with no values is still a row."""
    notation = with_decimal_mark(Notation(name, reading.decimal), list(columns.values()))
    index = Column("", pd.Series(np.arange(length)), notation)
    cells = [Column(label, values, notation) for label, values in columns.items()]
    return Table(name, cells, index, is_graph=True)


def property_types(tx: neo4j.Transaction, keys: np.ndarray) -> dict[str, set[str]]:
    """The properties of an even sample of these nodes, with the types of their values."""
    sample = keys[:: 1 + len(keys) // NODES_SAMPLED].tolist()
    rows = tx.run(query("read/properties"), keys=sample)
    return {name: {kind.removesuffix(" NOT NULL") for kind in types} for name, types in rows}


def sample_of(
    tx: neo4j.Transaction, name: str, reading: Reading, among: Clause | None = None
) -> TypeSample | None:
    """None if no relationship has the type, in the graph or `among` those of a query."""
    selection = Clause(query("read/select_type", type=quote(name)))
    if among:
        text = query("read/select_of_type", selection=among.text)
        selection = Clause(text, {**among.parameters, "type": name})
    text = query("read/sample", selection=selection.text, type=quote(name))
    rows = tx.run(text, dict(selection.parameters), limit=RELATIONSHIPS_SAMPLED).values()
    if not rows:
        return None
    records = [dict(properties) for properties, _ in rows]
    labels = sorted({label for record in records for label in record})
    columns = {
        label: pd.Series([one.get(label) for one in records], dtype=object) for label in labels
    }
    table = graph_table(f"the {name} relationships", columns, len(rows), reading)
    return TypeSample(name, table, any(leads_on for _, leads_on in rows), selection)


def every_type(tx: neo4j.Transaction, reading: Reading) -> list[TypeSample]:
    """A sample of each type that is the user's own, and so no plan."""
    names = [name for name in tx.run(query("read/types")).value() if can_be_quoted(name)]
    samples = (sample_of(tx, name, reading) for name in names[:50])
    return [one for one in samples if one and not one.is_plan]


def contents(tx: neo4j.Transaction, reading: Reading) -> str:
    """Lines that list the labels and the types with their properties, for an error."""
    labels = tx.run(query("read/labels")).value()
    if not labels:
        return "\nThe database is empty."
    lines = []
    for label in filter(can_be_quoted, labels[:_MOST_LISTED]):
        keys = one(tx, query("read/some_nodes", label=quote(label)), limit=100)["keys"]
        found = property_types(tx, np.array(keys, dtype=np.int64))
        lines.append(f"nodes labelled {label!r}, with {_listed(found)}")
    if others := labels[_MOST_LISTED:]:
        lines.append(f"nodes labelled {a_few(others, 30)}")
    types = every_type(tx, reading)
    lines += [
        f"relationships of type {kind.name!r}, with {_listed(kind.table.names)}"
        for kind in types[:_MOST_LISTED]
    ]
    if others := [kind.name for kind in types[_MOST_LISTED:]]:
        lines.append(f"relationships of type {a_few(others, 30)}")
    return "\nThe graph has:" + "".join(f"\n  - {line}" for line in lines)


def _listed(properties: Collection[str]) -> str:
    return a_few(properties, 15) or "no properties"
