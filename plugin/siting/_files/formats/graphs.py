"""NetworkX graphs, as OSMnx makes them, and GraphML."""

import io
import re
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from siting._files.formats.file import File
from siting._model.errors import InputError
from siting._model.extras import gis
from siting._model.units import METRES, SECONDS
from siting._reading import limits
from siting._reading.numerals import Notation
from siting._reading.one_way import may_mark_one_way
from siting._reading.table import Table

ENDS = ("source node", "target node")
_OSMNX_UNITS = {"length": METRES, "travel_time": SECONDS}


@dataclass(frozen=True, eq=False)
class Edges(Table):
    """A graph's edges, with what a table of links would not say."""

    nodes: Table | None = None
    directed: bool = False


def recognises(file: File) -> bool:
    return file.opening.startswith("<") and bool(re.search(r"<graphml\b", file.opening))


def read(file: File) -> Table:
    content = file.content(limits.GRAPHML_BYTES)
    networkx = gis("networkx", f"Reading {file.name}")
    with file.parsing("GraphML"):
        graph = networkx.read_graphml(io.BytesIO(content), force_multigraph=True)
    # GraphML spells its numbers with a point, and its ids as text.
    return read_graph(graph, replace(file.notation, mark="point"), spelled_ids=True)


def read_graph(graph: Any, notation: Notation, spelled_ids: bool = False) -> Table:
    if not graph.number_of_edges():
        raise InputError(f"{notation.source} is a graph with no edges.")
    limits.check_shape(notation.source, graph.number_of_edges(), 3)
    tails, heads, attributes = zip(*graph.edges(data=True), strict=True)
    columns = {ENDS[0]: _ids(tails), ENDS[1]: _ids(heads)}
    columns |= _attributes(attributes, graph.graph.get("edge_default", {}), taken=ENDS)
    # An undirected edge has its ends in any order, so no mark can say which way it runs.
    labels = [name for name in columns if graph.is_directed() or not may_mark_one_way(name)]
    edges = Edges.of(labels, [columns[name] for name in labels], notation)
    units = _OSMNX_UNITS if "crs" in graph.graph else {}
    typed = [
        replace(one, untyped=spelled_ids)
        if one.name in ENDS
        else replace(one, unit=units.get(one.name))
        for one in edges.columns
    ]
    nodes = _nodes(graph, notation, spelled_ids)
    unread = tuple(name for name in columns if name not in labels)
    return replace(edges, columns=typed, unread=unread, nodes=nodes, directed=graph.is_directed())


def _nodes(graph: Any, notation: Notation, spelled_ids: bool) -> Table:
    ids, attributes = zip(*graph.nodes(data=True), strict=True)
    columns = {"id": _ids(ids)} | _attributes(
        attributes, graph.graph.get("node_default", {}), ["id"]
    )
    if "pos" in columns:  # NetworkX's own name for it
        columns.setdefault("location", columns.pop("pos"))
    if system := graph.graph.get("crs"):
        columns["crs"] = pd.Series([_system(system)] * len(ids), dtype=object)
    table = Table.of(list(columns), list(columns.values()), notation)
    first, *others = table.columns
    return replace(table, columns=[replace(first, untyped=spelled_ids), *others])


def _system(system: Any) -> str:
    """Early releases of OSMnx kept PROJ's parameters in a dict, which GraphML has as text."""
    text = system.to_string() if hasattr(system, "to_wkt") else str(system)
    if not text.startswith("{") or "{" in text[1:]:
        return text
    parameters = dict(re.findall(r"""['"](\w+)['"]: *u?['"]?([^,'"}]+)""", text))
    flags = {name: "" if value == "True" else f"={value}" for name, value in parameters.items()}
    spelled = " ".join(f"+{name}{value}" for name, value in flags.items() if value != "=False")
    return parameters.get("init") or spelled or text


def _ids(nodes: Any) -> pd.Series:
    """A node such as (0, 1) goes by its text, since an id must be something that can be stored."""
    return pd.Series([str(one) if isinstance(one, tuple) else one for one in nodes], dtype=object)


def _attributes(records: Any, defaults: dict[str, Any], taken: Any) -> dict[str, pd.Series]:
    found = dict.fromkeys([*defaults, *(name for record in records for name in record)])
    return {
        str(name): pd.Series([one.get(name, defaults.get(name)) for one in records], dtype=object)
        for name in found
        if str(name) not in taken
    }
