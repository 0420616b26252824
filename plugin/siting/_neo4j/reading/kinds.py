"""Which relationships carry the distances, and in which of their properties."""

from dataclasses import dataclass

import neo4j

from siting._model.config import Config, Reading
from siting._model.errors import InputError, a_few, did_you_mean
from siting._model.notes import note
from siting._neo4j.queries import query
from siting._neo4j.reading.clauses import blaming, checked_clause
from siting._neo4j.reading.schema import TypeSample, contents, every_type, sample_of
from siting._reading import names
from siting._reading.closures import may_close_links
from siting._reading.each_way import lookalikes
from siting._reading.lengths import holds_lengths, is_copy, possible_lengths
from siting._reading.link_lengths import LENGTH_KEYS, link_length, may_count_hops
from siting._reading.one_way import holds_ways, may_mark_one_way
from siting._reading.osmnx import is_from_osmnx, properties_for_unit
from siting._reading.way_back import is_way_back, other_pairs, pairs_in

QUERY = "relationship_query"


@dataclass(frozen=True)
class Kind:
    """A type of relationship, with the properties to read."""

    sample: TypeSample
    weight: str | None  # None for a two-way type that has no length, and so costs nothing
    others: tuple[str, ...]  # that may have a say in a link's length or direction
    unit: str | None  # the property that may name it
    two_way: bool
    may_count_hops: bool  # if the weight turns out to be nowhere

    @property
    def name(self) -> str:
        return self.sample.name

    @property
    def properties(self) -> list[str]:
        return list(dict.fromkeys([self.weight, *self.others])) if self.weight else []


def alternatives(name: str) -> list[str]:
    """The types in `ROAD|FERRY` or `:ROAD|:FERRY`, as Cypher writes them."""
    parts = (part.strip().removeprefix(":").strip("`") for part in name.split("|"))
    return [part for part in parts if part] or [name]


def chosen_kinds(tx: neo4j.Transaction, config: Config) -> list[Kind]:
    """The kinds that the keys name. None at all if they name nothing, and there is no DISTANCE."""
    two_way = {one.name: one for one in _samples(tx, config.two_way_type, config)}
    if config.relationship_query:
        with blaming(QUERY):
            samples = _returned(tx, set(two_way), config)
    else:
        samples = list(
            ({one.name: one for one in _named(tx, set(two_way), config)} | two_way).values()
        )
    if not samples:
        return []

    weights = {one.name: _weight(one, one.name in two_way, config) for one in samples}
    _require_one_measure(samples, weights)
    there = tx.run(query("read/property_names")).value()
    hops = all(
        one.name != "DISTANCE" and may_count_hops(one.table, config)
        for one in samples
        if weights[one.name]
    )
    return [
        Kind(
            sample,
            weight := weights[sample.name],
            _others(sample, weight, there, config) if weight else (),
            "unit" if "unit" in there else None,
            sample.name in two_way,
            hops,
        )
        for sample in samples
    ]


def _named(tx: neo4j.Transaction, two_way: set[str], reading: Reading) -> list[TypeSample]:
    if not reading.gives("relationship_type"):
        if usual := sample_of(tx, "DISTANCE", reading):
            return [usual]
        if reading.weight_property != Reading.weight_property:
            return [_only_type_with(tx, "weight_property", two_way, reading)]
        for key in filter(reading.gives, LENGTH_KEYS):
            return [_only_type_with(tx, key, two_way, reading)]
    is_asked_for = reading.gives("relationship_type") or reading.distance or two_way
    return _samples(tx, reading.relationship_type, reading) if is_asked_for else []


def _returned(tx: neo4j.Transaction, two_way: set[str], config: Config) -> list[TypeSample]:
    """The types that relationship_query returns, without plans. relationship_type narrows them."""
    clause = checked_clause(tx, QUERY, config)
    text = query("read/selected_types", selection=clause.text)
    returned = wanted = tx.run(text, dict(clause.parameters)).value()
    if config.gives("relationship_type"):
        named = two_way | {one.name for one in _samples(tx, config.relationship_type, config)}
        wanted = [name for name in returned if name in named]
    found = (sample_of(tx, name, config, clause) for name in wanted)
    samples = [one for one in found if one and not one.is_plan]
    if not samples:
        others = f" It returns only {a_few(returned)}." if returned else ""
        raise InputError(
            f"{QUERY} returns no relationships to follow.{others} Check it, its parameters and "
            f"relationship_type.{contents(tx, config)}"
        )
    if config.write_relationship_type in [one.name for one in samples]:
        raise InputError(
            f"{QUERY} returns the type {config.write_relationship_type!r}, which a write gives to "
            "its plan. Leave those out, or choose another write_relationship_type."
        )
    if missing := sorted(two_way - set(returned)):
        note(
            f"{QUERY} returns no relationship of the two_way_type {a_few(missing)}, so none is "
            "followed. Return them too, or leave the type out."
        )
    return samples


def _others(sample: TypeSample, weight: str, there: list[str], reading: Reading) -> tuple[str, ...]:
    """`there` are the names in the whole graph, since a mark may be too rare for the sample."""
    table = sample.table
    keyed = [names.squeezed(getattr(reading, key)) for key in filter(reading.gives, LENGTH_KEYS)]
    found = [name for name in there if name not in table.names and is_way_back(name)]
    found = [
        name for name in found if names.may_be_length(name) or "cost" in name or weight in name
    ]
    found += [name for name in there if may_mark_one_way(name) or names.squeezed(name) in keyed]
    found += filter(may_close_links, there)
    found += [one.label for one in table.columns if holds_ways(one)]
    found += [one.label for pair in other_pairs(table) for one in pair]
    length = table.named(weight)
    for pair in pairs_in(table, length):
        if pair.is_length or (pair.forward and pair.forward.label in (weight, *found)):
            found += [one.label for one in (pair.forward, pair.back) if one]
    if length:
        found += [one.label for one in lookalikes(table, length) if not is_copy(one, length)]
        found += [] if reading.gives("weight_property") else copies_of(sample, weight)
    return (*found, *(properties_for_unit(table, weight) if is_from_osmnx(table) else ()))


def copies_of(sample: TypeSample, weight: str) -> list[str]:
    """The other measures that agree with the weight in the sample, but may not in the rest."""
    table, length = sample.table, sample.table.named(weight)
    rivals = (one for one in table.columns if one.name in possible_lengths(table))
    return [one.label for one in rivals if length and one is not length and is_copy(one, length)]


def no_such_type(tx: neo4j.Transaction, name: str) -> str:
    others = [one for one in tx.run(query("read/types")).value() if one != name]
    return f"No relationship has the type {name!r}.{did_you_mean(name, others)}"


def _samples(tx: neo4j.Transaction, given: tuple[str, ...], reading: Reading) -> list[TypeSample]:
    samples = []
    for written in given:
        whole = sample_of(tx, written, reading)
        for name in [] if whole else alternatives(written):
            if (sample := sample_of(tx, name, reading)) is None:
                raise InputError(
                    f"{no_such_type(tx, name)} Add some, or set relationship_type."
                    f"{contents(tx, reading)}"
                )
            samples.append(sample)
        samples += [whole] if whole else []
    return samples


def _only_type_with(
    tx: neo4j.Transaction, key: str, taken: set[str], reading: Reading
) -> TypeSample:
    weight = getattr(reading, key)
    found = [
        one for one in every_type(tx, reading) if one.table.has(weight) and one.name not in taken
    ]
    if len(found) == 1:
        return found[0]
    which = f"the types {a_few([one.name for one in found])} all have" if found else "no type has"
    raise InputError(
        f"{key} is {weight!r}, which {which}. Name the relationships that carry the "
        f"distances with relationship_type.{contents(tx, reading)}"
    )


def _weight(sample: TypeSample, is_two_way: bool, reading: Reading) -> str | None:
    table, asked = sample.table, reading.weight_property
    if reading.gives("weight_property") and (column := table.named(asked)):
        return column.label
    if is_two_way and not any(map(holds_lengths, table.meaning(names.LENGTH))):
        return None
    is_open = not reading.gives("weight_property") or (is_two_way and _is_plain(asked))
    column = link_length(table, "weight_property", reading) if is_open else None
    is_alike = column and (not reading.gives("weight_property") or _is_plain(column.name))
    return column.label if column and is_alike else asked


def _require_one_measure(samples: list[TypeSample], weights: dict[str, str | None]) -> None:
    """Minutes on one type cannot be added to kilometres on another."""
    measured = [one for one in samples if weights[one.name]]
    for sample in measured[1:]:
        wanted, own = str(weights[measured[0].name]), str(weights[sample.name])
        if own != wanted and not (_is_plain(own) and _is_plain(wanted)):
            raise lacking(sample, wanted)


def lacking(sample: TypeSample, weight: str) -> InputError:
    return InputError(
        f"The type {sample.name!r} has no property {weight!r}. {sample.table.listing} Set "
        "weight_property to the one that holds the distance. A link that costs nothing can be a "
        "two_way_type."
    )


def _is_plain(name: str) -> bool:
    return name.lower() in names.PLAIN_LENGTH
