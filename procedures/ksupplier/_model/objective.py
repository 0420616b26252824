"""What is minimised. An objective is a list of goals, each of which breaks the last one's ties."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

ObjectiveName = Literal["longest", "total", "coverage", "sites"]

SUM_ROUNDING = 1e-12
"""Sums that differ by less than this part are ties."""


class Score(NamedTuple):
    """The figures by which plans are compared."""

    travel: float
    """Importance times distance, over all trips."""
    unserved: float
    """The importance of the outliers."""
    opening: float
    radius: float = math.inf


class Goal(NamedTuple):
    """Which figures of a score are added up."""

    travel: bool = False
    unserved: bool = False
    opening: bool = False
    radius: bool = False

    def value(self, score: Score) -> float:
        return sum(figure for figure, counts in zip(score, self, strict=True) if counts)


Goals = tuple[Goal, ...]

RADIUS, TRAVEL, UNSERVED = Goal(radius=True), Goal(travel=True), Goal(unserved=True)
OPENING, TOTAL = Goal(opening=True), Goal(travel=True, opening=True)


def is_better(goals: Goals, score: Score, other: Score) -> bool:
    """At the first goal on which they differ. A radius is one distance, and has no rounding."""
    for goal in goals:
        value, others = goal.value(score), goal.value(other)
        if not math.isclose(value, others, rel_tol=0 if goal.radius else SUM_ROUNDING):
            return value < others
    return False


@dataclass(frozen=True)
class Objective:
    name: ObjectiveName
    goals: Goals

    @property
    def goal(self) -> Goal:
        """The one that its value and its bound are about."""
        return self.goals[0]

    @property
    def is_maximised(self) -> bool:
        """Its value is the importance that is served, so any number of clients may go unserved."""
        return self.goal == UNSERVED

    @property
    def counts_sites(self) -> bool:
        """A site costs 1, unless it is given a cost."""
        return self.goal == OPENING


LONGEST = Objective("longest", (RADIUS, UNSERVED, TRAVEL))
OBJECTIVES = {
    objective.name: objective
    for objective in (
        LONGEST,
        Objective("total", (TOTAL, UNSERVED, TRAVEL)),
        Objective("coverage", (UNSERVED, TRAVEL)),
        Objective("sites", (OPENING, UNSERVED, TRAVEL)),
    )
}
