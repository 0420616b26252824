"""All the keys of a run, put together from their parts."""

from dataclasses import dataclass
from functools import cached_property

from siting._model.config.question import Question
from siting._model.config.reading import Needs, Reading
from siting._model.config.running import Presentation, Search, Storage

# If several name one property, the last says how it is read.
_OF_SITES = ("required", "opening_cost", "min_load", "capacity")
_OF_CLIENTS = ("load_share", "balance", "importance", "redundancy", "demand_property")


@dataclass(frozen=True, kw_only=True)
class Config(Presentation, Storage, Search, Question, Reading):
    """One run's keys. Make one with `Config.parse`, and a what-if with `replace`.

    It is each of its parts, so a function that asks for one part can be given it as it is.
    """

    @cached_property
    def needs(self) -> Needs:
        asked_by = dict.fromkeys(self.breakdown, "breakdown")
        asked_by |= dict.fromkeys(self.group_property, "group_property")
        for key in (*_OF_SITES, *_OF_CLIENTS):
            asked_by |= dict.fromkeys(self._named_by(key), key)
        bounds = () if self.demand_property else ("capacity", "min_load")
        weighs = self.goal.is_weighted or self.unserved_share is not None
        rules = ("capacity", "opening_cost") if self.goal.with_costs else ("capacity",)
        return Needs(
            client_properties=_names(*self.broken_down_by, *self._named_by(*_OF_CLIENTS)),
            facility_properties=self._named_by(*_OF_SITES),
            asked_by=asked_by,
            load_bound=next(filter(self.gives, bounds), None),
            lacks_importance=weighs and self.importance is None and not self.demand_property,
            demand_property=self.first_demand,
            idle_rules=tuple(key for key in rules if not self.gives(key)),
            most_outliers=self.most_outliers,
        )

    def _named_by(self, *keys: str) -> tuple[str, ...]:
        """The properties that these keys name. A map is from those of clients to those of sites."""
        found: list[object] = []
        for key in keys:
            value = getattr(self, key)
            if key in _OF_SITES:
                found += value.values() if isinstance(value, dict) else [value]
            else:
                found += value if isinstance(value, dict | tuple) else [value]
        return _names(*found)

    @property
    def broken_down_by(self) -> tuple[str, ...]:
        """The client properties by which the figures are also given."""
        return _names(*self.breakdown, *self.group_property)

    @property
    def shown(self) -> dict[str, str]:
        """The keys for a page that is passed around, so without the address of a machine."""
        return {
            key: ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            for key, value in self.replace(scheduler=None, name=None, title=None).to_dict().items()
        }


def _names(*values: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(value for value in values if isinstance(value, str)))
