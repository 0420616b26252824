"""Count the nodes and relationships before they are read, and refuse those that cannot fit."""

from dataclasses import dataclass, replace

import neo4j

import ksupplier
from siting._model.config import Config
from siting._model.errors import counted
from siting._model.memory import Run, UnreadError, against_the_limit, memory_limit
from siting._neo4j.batches import one
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.kinds import Kind
from siting._neo4j.reading.links import EITHER, OUTGOING, LinkReader, Relationships
from siting._neo4j.reading.selection import Selection
from siting._neo4j.reading.sides import Side

# So few are read under any limit, since the refusal can then say what would fit.
FEW = 100_000


def require_room_for_nodes(tx: neo4j.Transaction, config: Config, size: int) -> None:
    """The server keeps a count of each label. A query is run only if the graph is too large."""
    everything = one(tx, query("read/count_graph"))["count"]
    if _may_be_read(_run(config, everything, everything, same_nodes=False)):
        return

    def count(selection: Selection) -> int:
        if selection.label is None:
            return len(selection.keys(tx, config, size))
        return one(tx, query("read/count_label", label=quote(selection.label)))["count"]

    clients, sites = map(count, Selection.both(config))
    if clients and sites:  # Otherwise the reader says what is missing.
        _require_room(_run(config, clients, sites, same_nodes=clients == sites))


@dataclass(frozen=True)
class CountingReader(LinkReader):
    """It counts before each read, with the other kinds that it has read."""

    run: Run
    counts: dict[str, int]

    @classmethod
    def of(
        cls, reader: LinkReader, config: Config, clients: Side, facilities: Side
    ) -> "CountingReader":
        same_nodes = clients.keys is facilities.keys
        run = _run(config, len(clients.keys), len(facilities.keys), same_nodes)
        return cls(**vars(reader), run=run, counts={})

    def everywhere(self, kind: Kind) -> Relationships:
        _require_room(self._with(kind, self.count(kind)))
        return super().everywhere(kind)

    def between(self, kind: Kind, one_side: Side, other: Side) -> Relationships:
        # What a query returns is read whole, and counted then.
        is_whole = self.reading.relationship_query
        if not (is_whole or _may_be_read(self._with(kind, self.count(kind)))):
            near, far = sorted((one_side.keys, other.keys), key=len)
            at_near = self._degrees(near, kind.name, OUTGOING if near is far else EITHER).sum()
            at_far = self._degrees(far, kind.name, EITHER).sum()
            _require_room(self._with(kind, int(min(at_near, at_far, len(near) * len(far)))))
        return super().between(kind, one_side, other)

    def _with(self, kind: Kind, count: int) -> Run:
        self.counts[kind.name] = count
        return replace(self.run, links=sum(self.counts.values()))


def _run(config: Config, clients: int, sites: int, same_nodes: bool) -> Run:
    seats = config.redundancy if isinstance(config.redundancy, int) else 1
    size = ksupplier.Size(clients, sites, config.k or sites, config.objective, seats)
    return Run(config, size, same_nodes)


def _may_be_read(run: Run) -> bool:
    is_few = max(run.size.clients, run.size.sites, run.links) <= FEW
    return is_few or run.bytes_to_read <= memory_limit(run.config)


def _require_room(run: Run) -> None:
    if _may_be_read(run):
        return
    what = f"{counted(run.size.clients, 'client')} and {counted(run.size.sites, 'site')}"
    what += f", with {counted(run.links, 'relationship')}," * bool(run.links)
    more = "raise max_memory" if run.config.max_memory else "use a machine with more memory"
    raise UnreadError(
        f"Merely to read {what} would need about "
        f"{against_the_limit(run.bytes_to_read, run.config)}. Choose fewer with client_query "
        f"and facility_query{' or relationship_query' * bool(run.links)}, or {more}.",
        run,
    )
