"""The relaxation for given multipliers.

No client has to be served any more. Instead it pays its multiplier for each seat, and a site earns
what its clients pay beyond their cost. The bound is all payments, less the worth of the best sites,
less what the outliers keep. The rules of a cluster have prices of their own at each site; any
prices give a true bound, so they are brought up to date only at the sites that are chosen.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._base.kernel import subroutine
from ksupplier._median.lagrangian.knapsack import marginal_rate

CLOSED, FREE, OPEN = 0, 1, 2
Status = NDArray[np.int8]

_SHORT = 1 + 1e-9  # A floor that needs more than this part of all items cannot be met.


class Relaxation(NamedTuple):
    starts: Ints
    rows: NDArray[np.uint32]
    costs: Floats
    """By column. A pair that is left out costs at least `highest` of its row."""
    need: Floats
    lowest: float
    highest: Floats
    """The range of each multiplier."""
    opening: Floats
    copies: float
    fewest_open: float
    most_open: float
    unserved_cost: Floats
    unserved_amounts: Floats
    """Limits on the outliers by rows: what each row uses up."""
    unserved_limits: Floats


class ClusterRules(NamedTuple):
    add_starts: Ints
    add_amounts: Ints
    adds: Floats
    """By row, what it adds to the amounts of a cluster."""
    least: Floats
    most: Floats
    prices: Floats
    """Columns by amounts. The prices are changed in place."""
    parts: Floats
    """For each column, how much it takes of the rows that it earns nothing from."""
    is_priced: Flags
    totals: Floats


class Answer(NamedTuple):
    worth: Floats
    """For each column, its earnings less its opening cost."""
    opened: Floats
    shortfall: Floats
    """For each row, its seats that are neither filled nor given up: the subgradient."""
    rates: Floats
    weights: Floats
    """Room for the items of a knapsack."""


@subroutine
def solve(
    problem: Relaxation,
    rules: ClusterRules | None,
    multipliers: Floats,
    status: Status,
    answer: Answer,
) -> float:
    """Fill in the answer, and return the bound. Without rules, their code is not compiled."""
    for column in range(len(status)):
        if status[column] == CLOSED:
            answer.worth[column] = -math.inf
        elif rules is None:
            answer.worth[column] = _worth(problem, multipliers, column)
        else:
            rules.is_priced[column] = False
            answer.worth[column] = _priced_worth(problem, rules, multipliers, column)
    earned = 0.0
    for rounds_left in range(4, -1, -1):
        earned, is_stale = _choose(problem, status, answer), False
        if rules is not None:
            for column in range(len(status) if rounds_left else 0):
                if answer.opened[column] > 0 and not rules.is_priced[column]:
                    _reprice(problem, rules, multipliers, answer, column)
                    is_stale = True
        if not is_stale:
            break
    paid, size = _pay(problem, multipliers, answer)
    for column in range(len(status)):
        opened = answer.opened[column]
        size += opened * problem.opening[column]
        for entry in range(problem.starts[column], problem.starts[column + 1] if opened else 0):
            row = problem.rows[entry]
            if rules is None:
                answer.shortfall[row] -= opened * (multipliers[row] > problem.costs[entry])
            else:
                earning = _earning(problem, rules, multipliers, column, entry)
                is_marginal = abs(earning) <= 1e-11 * abs(multipliers[row])
                answer.shortfall[row] -= opened * (
                    rules.parts[column] if is_marginal else earning > 0
                )
    return paid - earned - 1e-12 * size


@subroutine
def _worth(problem: Relaxation, multipliers: Floats, column: int) -> float:
    rows, costs, one = problem.rows, problem.costs, np.uint64(1)
    entry, end = np.uint64(problem.starts[column]), np.uint64(problem.starts[column + 1])
    even = odd = 0.0  # Two sums, so that an addition need not wait for the last.
    while entry + one < end:
        even += max(multipliers[rows[entry]] - costs[entry], 0.0)
        odd += max(multipliers[rows[entry + one]] - costs[entry + one], 0.0)
        entry += one + one
    if entry < end:
        even += max(multipliers[rows[entry]] - costs[entry], 0.0)
    return even + odd - problem.opening[column]


@subroutine
def _earning(
    problem: Relaxation, rules: ClusterRules, multipliers: Floats, column: int, entry: int
) -> float:
    """What a column earns from one entry, after the prices of its rules."""
    row = problem.rows[entry]
    earning = multipliers[row] - problem.costs[entry]
    if earning > 0 or problem.lowest < 0:
        for add in range(rules.add_starts[row], rules.add_starts[row + 1]):
            earning -= rules.prices[column, rules.add_amounts[add]] * rules.adds[add]
    return earning


@subroutine
def _priced_worth(
    problem: Relaxation, rules: ClusterRules, multipliers: Floats, column: int
) -> float:
    worth = size = 0.0
    for entry in range(problem.starts[column], problem.starts[column + 1]):
        worth += max(_earning(problem, rules, multipliers, column, entry), 0.0)
    for amount in range(rules.least.shape[1]):
        price = rules.prices[column, amount]
        if price:
            limit = rules.most[column, amount] if price > 0 else rules.least[column, amount]
            worth, size = worth + price * limit, size + abs(price * limit)
    return worth + 1e-12 * size - problem.opening[column]


@subroutine
def _reprice(
    problem: Relaxation, rules: ClusterRules, multipliers: Floats, answer: Answer, column: int
) -> None:
    """One round of coordinate descent: the best price for each rule that is broken or has one."""
    first, last = problem.starts[column], problem.starts[column + 1]
    rules.is_priced[column], rules.parts[column] = True, 0.0
    for amount in range(len(rules.totals)):
        rules.totals[amount] = 0.0
    for entry in range(first, last):
        if _earning(problem, rules, multipliers, column, entry) > 0:
            row = problem.rows[entry]
            for add in range(rules.add_starts[row], rules.add_starts[row + 1]):
                rules.totals[rules.add_amounts[add]] += rules.adds[add]
    for amount in range(len(rules.totals)):
        least, most = rules.least[column, amount], rules.most[column, amount]
        if not rules.prices[column, amount] and least <= rules.totals[amount] <= most:
            continue
        rules.prices[column, amount], count, negative, total = 0.0, np.int64(0), 0.0, 0.0
        for entry in range(first, last):
            row = problem.rows[entry]
            for add in range(rules.add_starts[row], rules.add_starts[row + 1]):
                if rules.add_amounts[add] == amount:
                    earning = _earning(problem, rules, multipliers, column, entry)
                    answer.rates[count] = earning / rules.adds[add]
                    answer.weights[count] = abs(rules.adds[add])
                    count, negative = count + 1, negative - min(rules.adds[add], 0.0)
                    total += abs(rules.adds[add])
        # To take a row that lowers the amount is to leave out one that raises it.
        rate, part = marginal_rate(
            answer.rates, answer.weights, count, least + negative, most + negative
        )
        if total * _SHORT < least + negative:
            answer.worth[column] = -math.inf
            return
        rules.prices[column, amount] = rate
        rules.parts[column] = min(part, 1.0) if rate else rules.parts[column]
    answer.worth[column] = _priced_worth(problem, rules, multipliers, column)


@subroutine
def _choose(problem: Relaxation, status: Status, answer: Answer) -> float:
    """Open the columns of most worth. Returns their worth, which is -inf if none will do."""
    count, forced, worth = np.int64(0), 0.0, 0.0
    for column in range(len(status)):
        answer.opened[column] = is_forced = 1.0 if status[column] == OPEN else 0.0
        if is_forced:
            forced, worth = forced + 1, worth + answer.worth[column]
        if answer.worth[column] > -math.inf and problem.copies > is_forced:
            answer.rates[count] = answer.worth[column]
            answer.weights[count], count = problem.copies - is_forced, count + 1
    least, most = problem.fewest_open - forced, problem.most_open - forced
    rate, part = marginal_rate(answer.rates, answer.weights, count, least, max(most, 0.0))
    if most < 0 or part > _SHORT:
        return -math.inf
    for column in range(len(status)):
        if answer.worth[column] >= rate:
            free = problem.copies - answer.opened[column]
            answer.opened[column] += free * (1.0 if answer.worth[column] > rate else part)
            worth += free * (answer.worth[column] - rate)
    return worth + rate * (most if rate > 0 else least)


@subroutine
def _pay(problem: Relaxation, multipliers: Floats, answer: Answer) -> tuple[float, float]:
    """All payments less what the outliers keep, and their size. Each limit alone gives a bound."""
    paid = size = 0.0
    for row in range(len(multipliers)):
        answer.shortfall[row] = problem.need[row]
        paid += problem.need[row] * multipliers[row]
        size += problem.need[row] * abs(multipliers[row])
    least_kept, tightest, price, part = math.inf, -1, 0.0, 0.0
    for limit in range(len(problem.unserved_limits)):
        amounts, count = problem.unserved_amounts[limit], np.int64(0)
        for row in range(len(multipliers)):
            if amounts[row] > 0:
                answer.rates[count] = _kept(problem, multipliers, row) / amounts[row]
                answer.weights[count], count = amounts[row], count + 1
        most = problem.unserved_limits[limit]
        rate, taken = marginal_rate(answer.rates, answer.weights, count, 0.0, most)
        kept = rate * most
        for row in range(len(multipliers)):
            kept += max(_kept(problem, multipliers, row) - rate * amounts[row], 0.0)
        if kept < least_kept:
            least_kept, tightest, price, part = kept, limit, rate, taken
    if tightest < 0:
        return paid, size
    for row in range(len(multipliers)):
        rate = _kept(problem, multipliers, row) / problem.unserved_amounts[tightest, row]
        if rate >= price:
            answer.shortfall[row] *= 0.0 if rate > price else 1 - part
    return paid - least_kept, size


@subroutine
def _kept(problem: Relaxation, multipliers: Floats, row: int) -> float:
    return problem.need[row] * multipliers[row] - problem.unserved_cost[row]
