"""A frozen dataclass whose fields are keys: parsed, checked and documented in one place."""

import dataclasses
import inspect
import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

from siting._model.config.values import EntryError, Kind
from siting._model.errors import InputError, a_few, did_you_mean


@dataclasses.dataclass(frozen=True)
class Key:
    """What the parser, the flags and the manual know about one key."""

    name: str
    kind: Kind
    default: Any
    help: str
    topic: str  # the docstring of the class that declares it
    tentative: bool = False  # the default may be overruled, so giving it says something

    @property
    def default_text(self) -> str:
        """The default as a user would type it; empty if it is to have no value, or be off."""
        if isinstance(self.default, tuple):
            return ",".join(self.default)
        return "" if self.default is None or self.default is False else str(self.default)


def key(kind: Kind, help: str, default: Any = None, *, tentative: bool = False) -> Any:
    """Declare a field of a `Settings` class."""
    metadata = {"kind": kind, "help": help, "tentative": tentative}
    return dataclasses.field(default=default, metadata=metadata)


def snake_case(name: object) -> str:
    """The canonical spelling of `maxSize`, `max-size` and `max_size`."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|-", "_", str(name)).lower()


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    spelled_out: frozenset[str] = dataclasses.field(default=frozenset(), compare=False, repr=False)

    def __post_init__(self) -> None:
        """A part refuses here the keys of its own that do not go together."""

    @classmethod
    def keys(cls) -> dict[str, Key]:
        topics = {
            name: owner.__doc__ or ""
            for owner in cls.__mro__
            for name in inspect.get_annotations(owner)
        }
        return {
            field.name: Key(
                field.name, default=field.default, topic=topics[field.name], **field.metadata
            )
            for field in dataclasses.fields(cls)
            if field.metadata
        }

    @classmethod
    def parse(cls, mapping: Mapping[str, Any]) -> Self:
        """Read keys in either spelling. A value of None leaves the default."""
        if not isinstance(mapping, Mapping):
            raise InputError(f"The configuration must be a map of keys, not {a_few([mapping])}.")
        keys = cls.keys()
        values = {
            name: _convert(keys[name], value)
            for name, value in canonical(mapping, keys).items()
            if value is not None
        }
        return cls(**values, spelled_out=frozenset(name for name in values if keys[name].tentative))

    def gives(self, name: str) -> bool:
        """Whether the user chose this key's value, so that no guess may take its place."""
        value, default = getattr(self, name), getattr(type(self), name)
        if default is None:  # A table cannot be compared with it.
            return value is not None
        return name in self.spelled_out or value != default

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed. None puts a key back to its default."""
        changed = self.parse(self.to_dict() | canonical(changes, self.keys()))
        names = (*self.keys(), "spelled_out")
        return dataclasses.replace(self, **{name: getattr(changed, name) for name in names})

    def to_dict(self) -> dict[str, Any]:
        """The keys that are given, as plain values that `parse` reads back."""
        values = {name: getattr(self, name) for name in filter(self.gives, self.keys())}
        return {name: list(one) if isinstance(one, tuple) else one for name, one in values.items()}


def canonical(mapping: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """Respell the keys in snake case; refuse one that is unknown or given twice."""
    names = list(known)
    spellings: dict[str, str] = {}
    for spelling in mapping:
        name = snake_case(spelling)
        if name not in names:
            hint = did_you_mean(name, names) or f" The keys are {', '.join(names)}."
            raise InputError(f"Unknown key {spelling!r}.{hint}")
        if name in spellings:
            raise InputError(f"{spellings[name]!r} and {spelling!r} are one key. Give it once.")
        spellings[name] = spelling
    return {name: mapping[spelling] for name, spelling in spellings.items()}


def _convert(key: Key, value: Any) -> Any:
    try:
        return key.kind.convert(value)
    except EntryError as entry:
        raise InputError(
            f"{key.name} for {entry.name!r} must be {entry.kind.expected}, not "
            f"{a_few([entry.value])}."
        ) from None
    except (ValueError, ArithmeticError, RecursionError):
        hint = did_you_mean(value, key.kind.choices)
        raise InputError(
            f"{key.name} must be {key.kind.expected}, not {a_few([value])}.{hint}"
        ) from None
