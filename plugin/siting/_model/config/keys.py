"""All the keys of a run, put together from their parts."""

from dataclasses import dataclass

from siting._model.config.question import Question
from siting._model.config.reading import QUERY_KEYS, Reading
from siting._model.config.running import Presentation, Search, Storage
from siting._model.errors import InputError
from siting._model.objectives import OBJECTIVES


@dataclass(frozen=True, kw_only=True)
class Config(Presentation, Storage, Search, Question, Reading):
    """One run's keys. Make one with `Config.parse`, and a what-if with `replace`.

    It is each of its parts, so a function that asks for one part can be given it as it is.
    """

    def __post_init__(self) -> None:
        for name in ("min_size", "max_size"):
            sizes = getattr(self, name)
            if isinstance(sizes, tuple) and self.k not in (None, len(sizes)):
                raise InputError(
                    f"{name} lists {len(sizes)} sizes, but k is {self.k}. "
                    "Give one number, or one for each cluster."
                )
        if self.parameters and not any(map(self.gives, QUERY_KEYS)):
            raise InputError(
                "parameters are for client_query, facility_query and relationship_query, but none "
                "of them is given. Give one, or leave parameters out."
            )
        if self.group_rules and not self.group_property:
            raise InputError(
                f"{self.group_rules[0]} needs group_property, the client property that names "
                "the groups."
            )
        if self.opening_cost is not None and not OBJECTIVES[self.objective].with_costs:
            raise InputError(
                f"opening_cost has no part in the objective {self.objective}. Give objective "
                "total to weigh it against travel, or sites for the cheapest sites."
            )
        if self.method == "fpt" and not self.goal.is_radius:
            raise InputError(
                f"The method fpt approximates the longest trip, not the objective "
                f"{self.objective}. Leave out method."
            )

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
