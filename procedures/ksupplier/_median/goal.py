"""What is minimised. Every objective is a list of goals, each of which breaks the last's ties."""

from typing import NamedTuple

from ksupplier._model.problem import Objective
from ksupplier._partition.sums import Sums, is_less


class Goal(NamedTuple):
    """Which of the sums are added up."""

    travel: bool = False
    unserved: bool = False
    opening: bool = False

    def value(self, sums: Sums) -> float:
        return sum(part for part, counts in zip(sums, self, strict=True) if counts)


Goals = tuple[Goal, ...]

TRAVEL, UNSERVED, OPENING = Goal(travel=True), Goal(unserved=True), Goal(opening=True)
TOTAL = Goal(travel=True, opening=True)

GOALS: dict[Objective, Goals] = {
    "longest": (UNSERVED, TRAVEL),  # Within the least radius.
    "total": (TOTAL, UNSERVED, TRAVEL),
    "coverage": (UNSERVED, TRAVEL),
    "sites": (OPENING, UNSERVED, TRAVEL),
}


def is_better(goals: Goals, sums: Sums, other: Sums) -> bool:
    return is_less((goal.value(sums) for goal in goals), (goal.value(other) for goal in goals))
