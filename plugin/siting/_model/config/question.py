"""The keys that pose the problem: the objective, and the rules that a plan must keep."""
# ruff: noqa: RUF009  (key() makes a dataclass field)

import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

from siting._model.config import values as v
from siting._model.config.loads import Balance, Demand, Load, Share, SiteBound, column_of
from siting._model.config.settings import Settings, key
from siting._model.errors import InputError, a_few, did_you_mean
from siting._model.objectives import (
    LONGEST,
    OBJECTIVES,
    Objective,
    ObjectiveName,
    Quantity,
    objective_named,
)

GroupBound = float | dict[Any, Any] | None
_GROUP_RULES = (
    "chromatic",
    "min_per_group",
    "max_per_group",
    "diversity",
    "min_share",
    "max_share",
    "share_tolerance",
)


@dataclass(frozen=True, kw_only=True)
class ObjectiveKeys(Settings):
    """The question"""

    objective: ObjectiveName = key(
        v.choice(*OBJECTIVES),
        "What to find: the shortest longest trip, the least total travel, the most coverage "
        "within max_distance, or the fewest sites.",
        LONGEST.name,
    )
    k: int | None = key(
        v.whole(1, 10_000_000),
        "The most clusters to form. Only sites, and total with opening_cost, can do without it.",
    )
    importance: float | str | None = key(
        v.or_property(v.POSITIVE),
        "How much a client counts in totals, means and coverage. Without it, the demand.",
    )
    opening_cost: float | str | None = key(
        v.or_property(v.AMOUNT), "What an open cluster at a site costs, under total and sites."
    )
    power: float = key(v.POSITIVE, "The plan's cost is its radius raised to this power.", 1)

    @property
    def goal(self) -> Objective:
        """The objective itself, of which the key has the name."""
        return objective_named(self.objective, has_costs=self.opening_cost is not None)


@dataclass(frozen=True, kw_only=True)
class ServiceRules(Settings):
    """Who is served"""

    outliers: int = key(
        v.COUNT,
        "How many clients may be left unserved. Under coverage, and with unserved_share, it "
        "binds only if it is given.",
        0,
        tentative=True,
    )
    unserved_share: float | None = key(
        v.SHARE, "The greatest share of all importance that may be left unserved."
    )
    max_distance: float | str | None = key(v.or_with_unit(v.LIMIT), "The longest trip allowed.")
    redundancy: int | str = key(
        v.or_property(v.whole(1)), "How many different clusters each client belongs to.", 1
    )


@dataclass(frozen=True, kw_only=True)
class LoadRules(Settings):
    """Sizes and loads"""

    min_size: int | tuple[int, ...] | None = key(
        v.per_cluster(v.COUNT), "The fewest clients in a cluster: one number, or one per cluster."
    )
    max_size: int | tuple[int, ...] | None = key(
        v.per_cluster(v.COUNT), "The most clients in a cluster: one number, or one per cluster."
    )
    demand_property: str | tuple[str, ...] | None = key(
        v.PROPERTIES,
        "The property that holds a client's demand, or several. The first is the load. Without "
        "it, each demand is 1.",
    )
    capacity: SiteBound | dict[str, SiteBound] = key(
        v.per_demand(v.or_property(v.LIMIT)),
        "The most demand that a cluster at a site can take. With several demands, a map by demand.",
    )
    min_load: SiteBound | dict[str, SiteBound] = key(
        v.per_demand(v.or_property(v.AMOUNT)),
        "The least demand that an open cluster at a site must take. With several demands, a map "
        "by demand.",
    )
    balance: dict[str, float] | None = key(
        v.per_property(v.AMOUNT, '{"revenue": 0.1}'),
        "A map from client properties to tolerances. All k clusters are open, and each holds "
        "within that fraction of a k-th of the property's sum over all clients.",
    )
    load_share: dict[str, list[float]] | None = key(
        v.per_property(v.SPAN, '{"free_meals": [0.1, 0.3]}'),
        "A map from client properties to [least, most]: the property's sum in each cluster, as a "
        "share of its load.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        bounds = {"capacity": self.capacity, "min_load": self.min_load}
        named = [name for one in bounds.values() if isinstance(one, dict) for name in one]
        text = self.demand_property
        if named and isinstance(text, str) and "," in text and text not in named:
            # A name may hold a comma. Only a map by demand shows that a flag's `a,b` is two names.
            names = dict.fromkeys(filter(None, map(str.strip, text.split(","))))
            object.__setattr__(self, "demand_property", tuple(names))
        for name, bound in bounds.items():
            self._require_a_demand(name, bound)

    def _require_a_demand(self, key: str, bound: SiteBound | dict[str, SiteBound]) -> None:
        demands = self.demands
        if isinstance(bound, dict) and not demands:
            raise InputError(
                f"{key} must be a number or a site property, since demand_property is not given. "
                f"For a map by demand, list {a_few(bound)} in demand_property."
            )
        if isinstance(bound, dict):
            if stray := [name for name in bound if name not in demands]:
                raise InputError(
                    f"{key} names {a_few(stray)}, but demand_property has only {a_few(demands)}. "
                    f"List each demand there.{did_you_mean(stray[0], demands)}"
                )
        elif bound is not None and demands[1:]:
            example = json.dumps({demands[0]: bound}, ensure_ascii=False)
            raise InputError(
                f"demand_property lists {a_few(demands)}, so {key} must say which it bounds. Give "
                f"a map, such as {example}."
            )

    @property
    def demands(self) -> tuple[str, ...]:
        """The properties that `demand_property` names."""
        given = self.demand_property
        return (given,) if isinstance(given, str) else given or ()

    @property
    def first_demand(self) -> str | None:
        """The property whose sum is a cluster's load. None where that counts the clients."""
        return next(iter(self.demands), None)

    @cached_property
    def loads(self) -> tuple[Load, ...]:
        """Each sum that the keys speak of, with its bounds. The first is the clusters' load."""

        def named(name: str | None) -> tuple[str | None, str]:
            return name, column_of(name, self.first_demand)

        def bounds(name: Any) -> list[SiteBound]:
            given = (self.min_load, self.capacity)
            return [one.get(name) if isinstance(one, dict) else one for one in given]

        return (
            *(Demand(*named(name), *bounds(name)) for name in self.demands or [None]),
            *(Balance(*named(name), one) for name, one in (self.balance or {}).items()),
            *(Share(*named(name), *span) for name, span in (self.load_share or {}).items()),
        )

    @property
    def further_sums(self) -> dict[str, str]:
        """The columns that `plan.clusters` has beside `load`, each with its property."""
        others = (load for load in self.loads if load.name != self.first_demand)
        return {load.column: str(load.name) for load in others}


@dataclass(frozen=True, kw_only=True)
class GroupRules(Settings):
    """Groups"""

    group_property: tuple[str, ...] = key(
        v.NAMES, "The client properties whose values name groups.", ()
    )
    chromatic: bool = key(v.FLAG, "Keep the members of a group in different clusters.", False)
    min_per_group: GroupBound = key(
        v.per_group(v.COUNT), "The fewest members of a group in each cluster."
    )
    max_per_group: GroupBound = key(
        v.per_group(v.COUNT), "The most members of a group in each cluster."
    )
    diversity: float | None = key(
        v.number("of at least 1", lambda x: 1 <= x < math.inf),
        "No group makes up more than 1/diversity of a cluster. With 4, that is a quarter.",
    )
    min_share: GroupBound = key(v.per_group(v.SHARE), "A group's least share of each cluster.")
    max_share: GroupBound = key(v.per_group(v.SHARE), "A group's greatest share of each cluster.")
    share_tolerance: float | None = key(
        v.number("of at least 0 and below 1", lambda x: 0 <= x < 1),
        "How far a group's share of a cluster may stray from its share of all clients. At "
        "0.2, a group that is 40% of all clients is 32% to 50% of each cluster.",
    )

    @property
    def group_rules(self) -> list[str]:
        """The keys in use that bound groups."""
        return list(filter(self.gives, _GROUP_RULES))


@dataclass(frozen=True, kw_only=True)
class SiteRules(Settings):
    """Sites"""

    required: str | tuple[Any, ...] = key(
        v.IDS, "Sites that must be open, as ids or as a true/false property. They count in k.", ()
    )
    colocate: bool | None = key(
        v.FLAG, "Let several clusters share a site. It is on by default only with the method fpt."
    )


@dataclass(frozen=True, kw_only=True)
class MethodKey(Settings):
    """The search"""

    # It is a part of the question, since it decides the default of colocate.
    method: Literal["auto", "fpt"] = key(
        v.choice("auto", "fpt"),
        "auto searches for the best plan and proves a bound. fpt runs only the approximation.",
        "auto",
    )


@dataclass(frozen=True, kw_only=True)
class Question(MethodKey, SiteRules, GroupRules, LoadRules, ServiceRules, ObjectiveKeys):
    """What is asked: the objective, and every rule."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("min_size", "max_size"):
            sizes = getattr(self, name)
            if isinstance(sizes, tuple) and self.k not in (None, len(sizes)):
                raise InputError(
                    f"{name} lists {len(sizes)} sizes, but k is {self.k}. "
                    "Give one number, or one for each cluster."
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
        if self.method == "fpt" and self.loads[1:]:
            rule = next(filter(self.gives, ("balance", "load_share")), "several demands")
            raise InputError(f"The method fpt cannot keep {rule}. Leave out method.")

    def require_question(self) -> None:
        """Refuse keys that lack what their objective needs. Reading the data can do without it."""
        if self.k is None and self.goal.needs_k:
            other = ", or give opening_cost" if self.goal.with_costs else ""
            raise InputError(
                f"k is missing. Say how many clusters to form, such as k=5 or -k 5{other}."
            )
        if self.k is None and self.balance:
            raise InputError(
                "balance gives each cluster a k-th of the whole, which needs k. Give k, or bound "
                "the loads with capacity and min_load."
            )
        if self.goal.covers and self.max_distance is None:
            raise InputError(
                f"The objective {self.objective} needs max_distance, within which a client counts "
                "as served, such as max_distance=30 or --max-distance 30."
            )
        for name in ("min_size", "max_size"):
            if self.k is None and isinstance(getattr(self, name), tuple):
                raise InputError(
                    f"{name} lists a size for each cluster, which needs k. Give k, or one number."
                )

    def with_a_k(self, otherwise: int = 1) -> Self:
        """For a call that needs no k: the one given, the one that sizes imply, or `otherwise`."""
        lists = (sizes for sizes in (self.min_size, self.max_size) if isinstance(sizes, tuple))
        return self.replace(k=self.k or next(map(len, lists), otherwise))

    @property
    def most_outliers(self) -> int | None:
        """`outliers`, or None where their number is free."""
        is_free = self.goal.covers or self.unserved_share is not None
        return None if is_free and not self.gives("outliers") else self.outliers

    @property
    def weighs_by(self) -> float | str:
        """The importance of every client, or the property that holds each one's."""
        return self.importance or self.first_demand or 1

    @property
    def speaks_of_importance(self) -> bool:
        """Whether the question depends on importance, so that summaries give weighted figures."""
        return not self.goal.is_radius or (self.importance, self.unserved_share) != (None, None)

    @property
    def shares_sites(self) -> bool:
        """`colocate`, with the default that the method gives it."""
        return self.method == "fpt" if self.colocate is None else self.colocate

    def value_unit(self, unit: str | None) -> str | None:
        """The unit to put after the value, where the trips are in `unit`. Costs have none."""
        units = {Quantity.LENGTH: unit, Quantity.TRAVEL: self.travel_unit(unit)}
        return units.get(self.goal.quantity)

    def travel_unit(self, unit: str | None) -> str | None:
        """The unit of a sum of importance times distance, such as `tonnes-km`."""
        weight = self.weighs_by
        if not unit or weight == 1:
            return unit
        return f"{weight}-{unit}" if isinstance(weight, str) else f"weighted {unit}"
