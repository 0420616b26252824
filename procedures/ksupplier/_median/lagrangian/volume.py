"""Barahona and Anbil's volume algorithm.

It steps from the best multipliers so far along a running mean of the subgradients. The same mean of
the chosen sites approaches a solution of the linear relaxation.
"""

from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Floats
from ksupplier._base.kernel import kernel_in_place, subroutine
from ksupplier._median.lagrangian.subproblem import Answer, ClusterRules, Relaxation, Status, solve
from ksupplier._tuning import Volume


class Ascent(NamedTuple):
    """The arrays are changed in place."""

    multipliers: Floats
    scales: Floats
    """About how large each multiplier is."""
    direction: Floats
    trial: Floats
    openness: Floats
    worth: Floats
    """Of each column, at `multipliers`."""
    step: Floats
    """Its one number is the part of the way to the target that a step aims for."""
    failures: Floats
    """Its one number counts the steps since the last gain."""

    @classmethod
    def starting(cls, multipliers: Floats, scales: Floats, n_columns: int, step: float) -> "Ascent":
        direction, trial = np.zeros((2, len(scales)))
        openness, worth = np.zeros((2, n_columns))
        return cls(
            multipliers.copy(),
            scales,
            direction,
            trial,
            openness,
            worth,
            np.full(1, step),
            np.zeros(1),
        )


@kernel_in_place
def ascend(
    problem: Relaxation,
    rules: ClusterRules | None,
    status: Status,
    ascent: Ascent,
    answer: Answer,
    target: float,
    iterations: int,
    tuning: Volume,
) -> tuple[float, int]:
    """Raise the bound until it reaches the target or stalls. Returns it, and the steps taken."""
    centre, direction, trial = ascent.multipliers, ascent.direction, ascent.trial
    best, length, failures = -np.inf, 0.0, ascent.failures
    is_fresh = _norm(problem, ascent) == 0
    for iteration in range(iterations):
        for row in range(len(trial)):
            moved = centre[row] + length * ascent.scales[row] * direction[row]
            trial[row] = min(max(moved, problem.lowest), problem.highest[row])
        bound = solve(problem, rules, trial, status, answer)
        agreement, weight = _weigh(ascent, answer.shortfall, tuning)
        weight = 1.0 if is_fresh and not iteration else weight
        _blend(direction, answer.shortfall, weight)
        _blend(ascent.openness, answer.opened, weight)
        if bound > best:
            best, failures[0] = bound, 0 if iteration else failures[0]
            _blend(centre, trial, 1.0)
            for column in range(len(status)):
                ascent.worth[column] = answer.worth[column]
            if agreement >= 0 and iteration:
                ascent.step[0] = min(ascent.step[0] * tuning.growth, 2.0)
        elif failures[0] + 1 < tuning.patience:
            failures[0] += 1
        else:
            ascent.step[0], failures[0] = ascent.step[0] * tuning.shrinkage, 0
        norm = _norm(problem, ascent)
        if not norm:
            ascent.step[0] = 0.0  # The multipliers are the best that there are.
        if best >= target or ascent.step[0] < tuning.least_step:
            return best, iteration + 1
        aim = min(target - best, tuning.farthest_aim * max(abs(best), _typical(ascent)))
        length = ascent.step[0] * max(aim, tuning.nearest_aim * abs(best)) / norm
    return best, iterations


@subroutine
def _weigh(ascent: Ascent, gradient: Floats, tuning: Volume) -> tuple[float, float]:
    """How the gradient agrees with the direction, and the weight at which their mean is least."""
    across = own = new = 0.0
    for row in range(len(gradient)):
        scaled = ascent.scales[row] * ascent.direction[row]
        across, own = across + scaled * gradient[row], own + scaled * ascent.direction[row]
        new += ascent.scales[row] * gradient[row] * gradient[row]
    weight = (own - across) / max(own + new - 2 * across, 1e-300)
    return across, min(max(weight, tuning.least_weight), tuning.most_weight)


@subroutine
def _blend(mean: Floats, latest: Floats, weight: float) -> None:
    for index in range(len(mean)):
        mean[index] = (1 - weight) * mean[index] + weight * latest[index]


@subroutine
def _norm(problem: Relaxation, ascent: Ascent) -> float:
    """Of the direction, squared, without the parts that push against the multipliers' range."""
    norm = 0.0
    for row in range(len(ascent.direction)):
        push, multiplier = ascent.direction[row], ascent.multipliers[row]
        if multiplier < problem.highest[row] if push > 0 else multiplier > problem.lowest:
            norm += ascent.scales[row] * push * push
    return norm


@subroutine
def _typical(ascent: Ascent) -> float:
    total = 0.0
    for row in range(len(ascent.scales)):
        total += ascent.scales[row]
    return 0.1 * total
