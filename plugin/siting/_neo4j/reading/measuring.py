"""How trips are measured on a graph: as the keys say, or else as its shape shows."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from siting._model.config import Config
from siting._model.errors import InputError, a_few
from siting._model.notes import collecting, note
from siting._neo4j.reading.courses import read_courses
from siting._neo4j.reading.kinds import Kind, chosen_kinds, no_such_type
from siting._neo4j.reading.links import LinkReader, Relationships, TornReadError
from siting._neo4j.reading.nodes import NodeReader
from siting._neo4j.reading.schema import contents, every_type
from siting._neo4j.reading.sides import Side, as_sides, read_junctions
from siting._reading import names
from siting._reading.chains import chains, is_complete, note_shorter_routes
from siting._reading.dataset import NETWORK_KEYS
from siting._reading.lengths import holds_lengths, possible_lengths
from siting._reading.link_lengths import refuse_link_keys
from siting._reading.links import Links
from siting._reading.measures import Measure
from siting._reading.measures.edges import by_edges
from siting._reading.measures.paths import by_paths, require_layer_to_join
from siting._reading.measures.points import HOW_TO_NAME_THEM, by_points
from siting._reading.network import Junctions, Network

_QUICKLY_READ = 100_000  # relationships
_NODES_TRIED = 200


@dataclass(frozen=True)
class Measuring:
    reader: LinkReader
    config: Config
    clients: Side
    facilities: Side
    for_a_map: bool = False

    def measure(self) -> Measure:
        config = self.config
        require_layer_to_join(False, config)
        if config.distance == "points":
            return self._straight_lines()
        kinds = chosen_kinds(self.reader.tx, config)
        if not kinds:
            return self._points(no_such_type(self.reader.tx, "DISTANCE"))
        is_network = any(kind.sample.is_network or kind.two_way for kind in kinds)
        is_network |= any(map(config.gives, NETWORK_KEYS))
        if config.distance == "paths" or (config.distance is None and is_network):
            return self._paths(list(map(self.reader.everywhere, kinds)))
        direct = [self.reader.between(kind, self.clients, self.facilities) for kind in kinds]
        if config.distance == "edges":
            return by_edges(self._network(direct), config)
        return self._by_shape(direct) if any(direct) else self._without_direct_links(kinds)

    def _by_shape(self, direct: list[Relationships]) -> Measure:
        """Links that chain are roads, unless they are known or seen to be a table."""
        kinds = [found.kind for found in direct]
        whole = self._with_the_rest(direct)
        shape = self._network(whole, lengths=False)
        if not chains(shape):
            return by_edges(self._network(direct), self.config)
        is_table = all(kind.name == "DISTANCE" or kind.sample.is_network is False for kind in kinds)
        if not is_table and not is_complete(shape, beyond_roads=True):
            return self._paths(whole)
        network = self._network(direct)
        measure = by_edges(network, self.config)
        with suppress(InputError):  # A fault in a link that is not used does no harm.
            with collecting():
                network = network if whole is direct else self._network(whole)
            note_shorter_routes(network, measure.distances, self.config)
        return measure

    def _with_the_rest(self, direct: list[Relationships]) -> list[Relationships]:
        """All of their kinds, unless the others are plainly just more of a large table."""
        kinds = [found.kind for found in direct]
        total = sum(map(self.reader.count, kinds))
        if total == sum(map(len, direct)):
            return direct
        if total > _QUICKLY_READ and not any(kind.sample.leads_on for kind in kinds):
            ends = np.concatenate([end for found in direct for end in (found.tails, found.heads)])
            if np.isin(self.clients.keys, ends).all():
                return direct
        return list(map(self.reader.everywhere, kinds))

    def _without_direct_links(self, kinds: list[Kind]) -> Measure:
        config = self.config
        is_asked_for = (
            config.gives("relationship_type") or config.weight_property != Config.weight_property
        )
        if is_asked_for or all(
            any(self.reader.touch(kind.name, side.keys) for kind in kinds)
            for side in (self.facilities, self.clients)
        ):
            return self._paths(list(map(self.reader.everywhere, kinds)))
        return self._points("No 'DISTANCE' relationship leads from a client to a facility.")

    def _paths(self, found: list[Relationships]) -> Measure:
        return by_paths(as_sides(self.clients, self.facilities), self._network(found), self.config)

    def _points(self, why_not_links: str) -> Measure:
        if not as_sides(self.clients, self.facilities).positions():
            raise InputError(
                f"{why_not_links} No node has coordinates either. Name the relationships that "
                "carry distances with relationship_type, and their length with weight_property. "
                f"{HOW_TO_NAME_THEM}{contents(self.reader.tx, self.config)}"
            )
        measure = self._straight_lines()
        self._note_unused_links()
        return measure

    def _straight_lines(self) -> Measure:
        refuse_link_keys(
            self.config, "trips are straight lines", "Give relationship_type and distance='paths'"
        )
        return by_points(as_sides(self.clients, self.facilities), self.config)

    def _note_unused_links(self) -> None:
        tried = [
            side.keys[:: 1 + len(side.keys) // _NODES_TRIED]
            for side in (self.clients, self.facilities)
        ]
        unused = {}
        for sample in every_type(self.reader.tx, self.config):
            # A number under any name may be a length, if its links both chain and join the places.
            named = possible_lengths(sample.table)
            lengths = named or [
                one.name
                for one in sample.table.columns
                if holds_lengths(one) and not names.is_key(one.name)
            ]
            joins = bool(lengths) and all(self.reader.touch(sample.name, keys) for keys in tried)
            if (sample.leads_on and joins) or (named and (sample.leads_on or joins)):
                unused[sample.name] = lengths[0]
        if unused:
            note(
                f"Trips are straight lines, although the relationships of type {a_few(unused)} "
                f"may have lengths, such as {next(iter(unused.values()))!r}. To follow them give "
                "relationship_type, weight_property and distance='paths', or confirm this with "
                "distance='points'."
            )

    def _network(self, found: list[Relationships], lengths: bool = True) -> Network:
        """Without `lengths`, only its shape, for which no link's value needs to be right."""
        ends = [end for one in found for end in (one.tails, one.heads)]
        nodes = _distinct([*ends, self.clients.keys, self.facilities.keys])
        kinds = [
            self.reader.links(one, nodes)
            if lengths
            else Links(
                nodes.searchsorted(one.tails), nodes.searchsorted(one.heads), np.ones(len(one)), ""
            )
            for one in found
        ]
        sides = as_sides(self.clients, self.facilities)

        def junctions() -> Junctions:
            # The ends of a two-way type, such as addresses, are no part of the roads themselves.
            roads = [one for one in found if not one.kind.two_way] or found
            keys = _distinct([end for one in roads for end in (one.tails, one.heads)])
            title = f"the {' and '.join(one.kind.name for one in roads)} relationships"
            reader = NodeReader(self.reader.tx, self.config, self.reader.size)
            if read := read_junctions(reader, title, keys, nodes.searchsorted(keys), list(sides)):
                return replace(read, courses=read_courses(self.reader, roads, keys, nodes))
            raise TornReadError

        sites = nodes.searchsorted(self.facilities.keys) if sides.sites else None
        clients = nodes.searchsorted(self.clients.keys)
        return Network(kinds, len(nodes), clients, sites, junctions, self.for_a_map)


def _distinct(parts: list[np.ndarray]) -> np.ndarray:
    keys = np.sort(np.concatenate(parts))
    return keys[np.diff(keys, prepend=-1) != 0]
