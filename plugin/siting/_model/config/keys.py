"""All the keys of a run, put together from their parts."""

from dataclasses import dataclass

from siting._model.config.question import Question
from siting._model.config.reading import Reading
from siting._model.config.running import Presentation, Search, Storage


@dataclass(frozen=True, kw_only=True)
class Config(Presentation, Storage, Search, Question, Reading):
    """One run's keys. Make one with `Config.parse`, and a what-if with `replace`.

    It is each of its parts, so a function that asks for one part can be given it as it is.
    """

    @property
    def client_properties(self) -> tuple[str, ...]:
        return _names(*self.broken_down_by, self.demand_property, self.importance, self.redundancy)

    @property
    def facility_properties(self) -> tuple[str, ...]:
        return _names(self.capacity, self.min_load, self.required, self.opening_cost)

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
