"""From the graph to a Dataset, in one read-only transaction."""

import logging
import time
from dataclasses import dataclass
from functools import partial

import neo4j
import numpy as np

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.errors import DatabaseError
from siting._model.notes import collecting
from siting._neo4j.batches import by_keys, shrinking
from siting._neo4j.queries import query
from siting._neo4j.reading.counting import CountingReader, require_room_for_nodes
from siting._neo4j.reading.links import LinkReader, TornReadError
from siting._neo4j.reading.measuring import Measuring
from siting._neo4j.reading.sides import Side, as_sides, read_sides
from siting._neo4j.runner import Runner
from siting._reading.dataset import dataset_of

log = logging.getLogger(__name__)

ATTEMPTS = 5


@dataclass(frozen=True)
class Snapshot:
    """A dataset, and where its nodes were in the graph."""

    dataset: Dataset
    clients: Side
    facilities: Side
    snap: str | None = None  # how places were put on a network, if any had to be


def read_dataset(runner: Runner, config: Config, *, for_a_map: bool = False) -> Snapshot:
    """Read what the configuration needs, and no more. A map needs every junction's position."""
    started = time.perf_counter()

    def read(tx: neo4j.Transaction, size: int) -> Snapshot:
        with collecting() as notes:
            require_room_for_nodes(tx, config, size)
            clients, facilities = read_sides(tx, config, size)
            names = [clients.id_property, facilities.id_property, "id", "osmid", "name"]
            links = LinkReader(tx, config, size, names)
            reader = CountingReader.of(links, config, clients, facilities)
            measure = Measuring(reader, config, clients, facilities, for_a_map).measure()
            dataset = dataset_of(as_sides(clients, facilities), measure, config, notes, started)
        if measure.kind != "points":
            _require_unchanged(tx, np.union1d(clients.keys, facilities.keys), size)
        details = {
            "distance": dataset.kind,
            "edges": dataset.n_edges,
            "millis": dataset.read_millis,
        }
        log.info("graph read", extra=details)
        return Snapshot(dataset, clients, facilities, measure.snap)

    for _ in range(ATTEMPTS):
        try:
            return shrinking(
                lambda size: runner.transact(partial(read, size=size), write=False), runner
            )
        except TornReadError:
            log.info("The graph changed while it was read; reading it again")
    raise DatabaseError(
        f"The graph changed during each of {ATTEMPTS} reads. Try again when its clients, sites "
        "and distances are not being edited."
    )


def _require_unchanged(tx: neo4j.Transaction, keys: np.ndarray, size: int) -> None:
    """A node that was deleted in mid-read would seem to be there, but out of everyone's reach."""
    if sum(row["count"] for row in by_keys(tx, query("read/count_nodes"), keys, size)) < len(keys):
        raise TornReadError
