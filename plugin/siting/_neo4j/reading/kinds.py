"""Which relationships carry the distances, and in which of their properties."""

from dataclasses import dataclass

import neo4j

from siting._model.config import Config
from siting._model.errors import InputError, a_few, did_you_mean
from siting._neo4j.queries import query
from siting._neo4j.reading.schema import TypeSample, contents, every_type, sample_of
from siting._reading import names
from siting._reading.lengths import holds_lengths, usual_length
from siting._reading.links import is_one_way, note_unread_direction


@dataclass(frozen=True)
class Kind:
    """A type of relationship, with the properties to read."""

    sample: TypeSample
    weight: str | None  # None for a two-way type that has no length, and so costs nothing
    about_direction: tuple[str, ...]
    unit: str | None  # the property that may name it
    two_way: bool

    @property
    def name(self) -> str:
        return self.sample.name

    @property
    def properties(self) -> list[str]:
        return list(dict.fromkeys([self.weight, *self.about_direction])) if self.weight else []


def alternatives(name: str) -> list[str]:
    """The types in `ROAD|FERRY` or `:ROAD|:FERRY`, as Cypher writes them."""
    parts = (part.strip().removeprefix(":").strip("`") for part in name.split("|"))
    return [part for part in parts if part] or [name]


def chosen_kinds(tx: neo4j.Transaction, config: Config) -> list[Kind]:
    """The kinds that the keys name. None at all if they name nothing, and there is no DISTANCE."""
    two_way = {one.name: one for one in _samples(tx, config.two_way_type, config)}
    is_asked_for = config.gives("relationship_type") or config.distance or config.two_way_type
    usual = None if config.gives("relationship_type") else sample_of(tx, "DISTANCE", config)
    if usual:
        samples = [usual]
    elif config.weight_property != Config.weight_property and not config.gives("relationship_type"):
        samples = [_only_type_with_the_weight(tx, set(two_way), config)]
    else:
        samples = _samples(tx, config.relationship_type, config) if is_asked_for else []
    samples = list(({one.name: one for one in samples} | two_way).values())
    if not samples:
        return []

    weights = {one.name: _weight(one, one.name in two_way, config) for one in samples}
    _require_one_measure(samples, weights)
    for sample in samples:
        if sample.leads_on and sample.name not in two_way:
            note_unread_direction(sample.table, config)
    there = tx.run(query("read/property_names")).value()
    one_way = [name for name in there if is_one_way(name)]
    one_way += ["junction"] if one_way and "junction" in there else []
    return [
        Kind(
            sample,
            weight := weights[sample.name],
            (
                *one_way,
                *(name for name in (f"reverse_{weight}",) if name in there),
                *_costs(sample),
            ),
            "unit" if "unit" in there else None,
            sample.name in two_way,
        )
        for sample in samples
    ]


def no_such_type(tx: neo4j.Transaction, name: str) -> str:
    others = [one for one in tx.run(query("read/types")).value() if one != name]
    return f"No relationship has the type {name!r}.{did_you_mean(name, others)}"


def _samples(tx: neo4j.Transaction, given: tuple[str, ...], config: Config) -> list[TypeSample]:
    samples = []
    for written in given:
        whole = sample_of(tx, written, config)
        for name in [] if whole else alternatives(written):
            if (sample := sample_of(tx, name, config)) is None:
                raise InputError(
                    f"{no_such_type(tx, name)} Add some, or set relationship_type."
                    f"{contents(tx, config)}"
                )
            samples.append(sample)
        samples += [whole] if whole else []
    return samples


def _only_type_with_the_weight(
    tx: neo4j.Transaction, taken: set[str], config: Config
) -> TypeSample:
    weight = config.weight_property
    found = [
        one for one in every_type(tx, config) if one.table.has(weight) and one.name not in taken
    ]
    if len(found) == 1:
        return found[0]
    which = f"the types {a_few([one.name for one in found])} all have" if found else "no type has"
    raise InputError(
        f"weight_property is {weight!r}, which {which}. Name the relationships that carry the "
        f"distances with relationship_type.{contents(tx, config)}"
    )


def _weight(sample: TypeSample, is_two_way: bool, config: Config) -> str | None:
    table, asked = sample.table, config.weight_property
    if config.gives("weight_property") and (column := table.named(asked)):
        return column.label
    if is_two_way and not any(map(holds_lengths, table.meaning(names.LENGTH))):
        return None
    is_open = not config.gives("weight_property") or (is_two_way and _is_plain(asked))
    column = usual_length(table, "weight_property") if is_open else None
    is_alike = column and (not config.gives("weight_property") or _is_plain(column.name))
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


def _costs(sample: TypeSample) -> tuple[str, ...]:
    pair = ("cost", "reverse_cost")
    return pair if set(pair) <= set(sample.table.names) else ()
