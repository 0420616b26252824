"""The objectives. All that differs between them is stated here, so other code asks for no name."""

import enum
import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

ObjectiveName = Literal["longest", "total", "coverage", "sites"]


class Quantity(enum.Enum):
    """What a value is an amount of, which decides its unit."""

    LENGTH = enum.auto()
    TRAVEL = enum.auto()  # importance times length
    IMPORTANCE = enum.auto()
    SITES = enum.auto()
    COST = enum.auto()


class Trip(NamedTuple):
    """One length that stands for all of a plan's trips."""

    word: str  # as in "the mean trip"
    figure: str  # the attribute of a plan that has it


LONGEST_TRIP, MEAN_TRIP = Trip("longest", "radius"), Trip("mean", "mean_distance")


@dataclass(frozen=True, kw_only=True)
class Objective:
    """What a plan's value measures, what that needs, and the words for it.

    Attributes:
        value_name: What the value is called in text.
        label: What a page calls it, if not that. `{noun}` is what the importance counts.
        detail: What a page says under it, with `{whom}`, `{travel}` or `{sites}`.
        better: Completes "no plan ...".
        sense: 1 where a smaller value is better, and -1 where a larger one is.
        trip: The trip that a headline gives. Without one, it says who is within reach.
        covers: `max_distance` decides who is served, and any number may be left out.
        needs_k: Nothing else keeps the number of sites down.
        with_costs: What it becomes with `opening_cost`, if it takes that.
    """

    name: ObjectiveName
    quantity: Quantity
    value_name: str
    label: str = ""
    detail: str = ""
    better: str
    sense: int = 1
    trip: Trip | None = None
    covers: bool = False
    needs_k: bool = True
    with_costs: "Objective | None" = None

    @property
    def is_radius(self) -> bool:
        """Whether the value is the plan's `radius`, and the bound its `lower_bound`."""
        return self.quantity is Quantity.LENGTH

    @property
    def is_weighted(self) -> bool:
        """Whether the value depends on the clients' importance."""
        return self.trip is MEAN_TRIP or self.quantity is Quantity.IMPORTANCE

    @property
    def adds_costs_to_travel(self) -> bool:
        return self.trip is MEAN_TRIP and self.quantity is Quantity.COST

    def gap(self, value: float, bound: float) -> float:
        """By what fraction the larger of a value and its bound exceeds the smaller."""
        low, high = (bound, value) if self.sense > 0 else (value, bound)
        if high <= low:
            return 0.0
        return high / low - 1 if low > 0 else math.inf


LONGEST = Objective(
    name="longest",
    quantity=Quantity.LENGTH,
    value_name="radius",
    label="longest trip",
    better="has a shorter longest trip",
    trip=LONGEST_TRIP,
)
TOTAL = Objective(
    name="total",
    quantity=Quantity.TRAVEL,
    value_name="total travel",
    detail="the sum over {whom}",
    better="has less travel in total",
    trip=MEAN_TRIP,
    with_costs=Objective(
        name="total",
        quantity=Quantity.COST,
        value_name="total cost",
        detail="of which {travel} is travel",
        better="costs less, in travel and opening together",
        trip=MEAN_TRIP,
        needs_k=False,
    ),
)
COVERAGE = Objective(
    name="coverage",
    quantity=Quantity.IMPORTANCE,
    value_name="coverage",
    label="{noun} served",
    better="serves more",
    sense=-1,
    covers=True,
)
SITES = Objective(
    name="sites",
    quantity=Quantity.SITES,
    value_name="number of sites",
    better="has fewer sites",
    needs_k=False,
    with_costs=Objective(
        name="sites",
        quantity=Quantity.COST,
        value_name="opening cost",
        detail="for {sites}",
        better="has cheaper sites",
        needs_k=False,
    ),
)
OBJECTIVES: dict[str, Objective] = {one.name: one for one in (LONGEST, TOTAL, COVERAGE, SITES)}


def objective_named(name: str, *, has_costs: bool = False) -> Objective:
    plain = OBJECTIVES[name]
    return plain.with_costs if has_costs and plain.with_costs else plain
