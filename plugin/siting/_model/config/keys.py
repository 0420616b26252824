"""All the keys of a run, put together from their parts."""

from dataclasses import dataclass
from functools import cached_property

from siting._model.config.question import Question
from siting._model.config.reading import Needs, Reading
from siting._model.config.running import Presentation, Search, Storage

# If several name one property, the last says how it is read.
_NAMING_A_PROPERTY = (
    *("required", "opening_cost", "min_load", "capacity"),
    *("importance", "redundancy", "demand_property"),
)


@dataclass(frozen=True, kw_only=True)
class Config(Presentation, Storage, Search, Question, Reading):
    """One run's keys. Make one with `Config.parse`, and a what-if with `replace`.

    It is each of its parts, so a function that asks for one part can be given it as it is.
    """

    @cached_property
    def needs(self) -> Needs:
        asked_by = dict.fromkeys(self.breakdown, "breakdown")
        asked_by |= dict.fromkeys(self.group_property, "group_property")
        for key in _NAMING_A_PROPERTY:
            asked_by |= dict.fromkeys(_names(getattr(self, key)), key)
        bounds = () if self.demand_property else ("capacity", "min_load")
        weighs = self.goal.is_weighted or self.unserved_share is not None
        rules = ("capacity", "opening_cost") if self.goal.with_costs else ("capacity",)
        return Needs(
            client_properties=_names(
                *self.broken_down_by, self.demand_property, self.importance, self.redundancy
            ),
            facility_properties=_names(
                self.capacity, self.min_load, self.required, self.opening_cost
            ),
            asked_by=asked_by,
            load_bound=next(filter(self.gives, bounds), None),
            lacks_importance=weighs and self.importance is None and not self.demand_property,
            demand_property=self.demand_property,
            idle_rules=tuple(key for key in rules if not self.gives(key)),
            most_outliers=self.most_outliers,
        )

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
