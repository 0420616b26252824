"""Whitaker's fast interchange, for clients that need any number of sites.

Each client knows the cost of its farthest seat and that of its spare: the next open site. One pass
over a closed site's column then prices its opening together with the closing of any other site.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._base.kernel import kernel_in_place, subroutine
from ksupplier._base.xorshift import advance, below, fraction

Sparse = tuple[Ints, NDArray[np.uint32], Floats]
"""Where each line starts, its members and their costs."""


class Costs(NamedTuple):
    columns: Sparse
    rows: Sparse
    need: Ints
    missing: Floats
    """The cost of a seat that no open column fills. No entry of the row costs more."""
    opening: Floats
    is_required: Flags
    fewest_open: int
    most_open: int


class Seats(NamedTuple):
    """What the moves know of the open columns. It is filled in afresh by each run."""

    column: Ints
    """Rows by seats, nearest first, and then the spare. An unfilled seat has the last column."""
    cost: Floats
    last: Floats
    spare: Floats
    loss: Floats
    """For each open column, what its closing would add."""
    regained: Floats
    """How much of that a column that is being tried would take back."""
    touched: Ints
    opened: Ints

    @classmethod
    def blank(cls, costs: Costs) -> "Seats":
        shape, width = (len(costs.need), costs.need.max() + 1), len(costs.opening) + 1
        last, spare = np.zeros((2, shape[0]))
        loss, regained = np.zeros((2, width))
        touched, opened = np.zeros((2, width), dtype=np.int64)
        column = np.zeros(shape, dtype=np.int64)
        return cls(column, np.zeros(shape), last, spare, loss, regained, touched, opened)


@kernel_in_place
def anneal(
    costs: Costs,
    seats: Seats,
    is_open: Flags,
    best: Flags,
    deltas: Floats,
    hottest: float,
    coldest: float,
    n_moves: int,
    seed: int,
) -> tuple[float, int]:
    """Change `is_open`, and put the best set on the way in `best`. Returns its cost and the work.

    `deltas` gets what the last move that was tried on each column would have added.
    """
    n_columns, n_open, total = len(is_open), np.int64(0), 0.0
    for column in range(n_columns):
        if is_open[column]:
            seats.opened[n_open], n_open, total = column, n_open + 1, total + costs.opening[column]
    for row in range(len(costs.need)):
        total += _reseat(costs, seats, is_open, row)
    least, work, bits = math.inf, len(costs.rows[1]), np.uint64(seed)
    cheapest = _cheapest_to_close(costs, seats, n_open)

    for move in range(n_moves + 1):
        if total < least and n_open <= costs.most_open:
            least = total
            for column in range(n_columns):
                best[column] = is_open[column]
        bits = advance(bits)
        entering, leaving, delta = below(bits, n_columns), -1, math.inf
        if n_open > costs.most_open and cheapest >= 0:
            entering, leaving, delta = -1, cheapest, -math.inf
        elif not is_open[entering]:
            leaving, delta = _best_swap(costs, seats, entering, cheapest, n_open)
            deltas[entering] = delta
            work += 10 + costs.columns[0][entering + 1] - costs.columns[0][entering]
        elif n_open > costs.fewest_open and not costs.is_required[entering]:
            entering, leaving, delta = -1, entering, seats.loss[entering] - costs.opening[entering]
        temperature = hottest + (coldest - hottest) * move / n_moves
        if delta >= 20 * temperature or delta >= -temperature * math.log(fraction(bits)):
            continue
        for column in (entering, leaving):
            if column >= 0:
                change, effort = _toggle(costs, seats, is_open, column)
                total, work = total + change, work + effort
        if leaving >= 0:
            n_open = _without(seats.opened, n_open, leaving)
        if entering >= 0:
            seats.opened[n_open], n_open = entering, n_open + 1
        cheapest = _cheapest_to_close(costs, seats, n_open)
        work += 2 * int(n_open)
    return least, work


@subroutine
def _best_swap(
    costs: Costs,
    seats: Seats,
    entering: int,
    cheapest: int,
    n_open: np.int64,
) -> tuple[int, float]:
    """The column to close if this one opens, or -1 for none, and what the two changes add."""
    starts, rows, entries = costs.columns
    delta, n_touched = costs.opening[entering], 0
    for entry in range(np.uint64(starts[entering]), np.uint64(starts[entering + 1])):
        row, cost = rows[entry], entries[entry]
        if cost < seats.spare[row]:
            delta += min(cost - seats.last[row], 0.0)
            saved = seats.spare[row] - max(cost, seats.last[row])
            if saved > 0:
                for seat in range(costs.need[row]):
                    column = seats.column[row, seat]
                    if seats.regained[column] == 0:
                        seats.touched[n_touched], n_touched = column, n_touched + 1
                    seats.regained[column] += saved
    leaving, closing = -1, 0.0 if n_open < costs.most_open else math.inf
    if cheapest >= 0 and seats.loss[cheapest] - costs.opening[cheapest] < closing:
        leaving, closing = cheapest, seats.loss[cheapest] - costs.opening[cheapest]
    for index in range(n_touched):
        column = seats.touched[index]
        own = seats.loss[column] - seats.regained[column] - costs.opening[column]
        seats.regained[column] = 0.0
        if own < closing and not costs.is_required[column]:
            leaving, closing = column, own
    return leaving, delta + closing


@subroutine
def _toggle(costs: Costs, seats: Seats, is_open: Flags, column: int) -> tuple[float, int]:
    """Open or close a column. Returns what that adds, and the work."""
    starts, rows, entries = costs.columns
    is_open[column] = not is_open[column]
    change, work = costs.opening[column] * (1 if is_open[column] else -1), 0
    for entry in range(starts[column], starts[column + 1]):
        row = np.int64(rows[entry])
        if entries[entry] <= seats.spare[row]:
            change += _reseat(costs, seats, is_open, row)
            work += 15 + (costs.rows[0][row + 1] - costs.rows[0][row]) // 2
    return change, work


@subroutine
def _reseat(costs: Costs, seats: Seats, is_open: Flags, row: int | np.int64) -> float:
    """Find a row's nearest open columns afresh. Returns what that adds to its cost."""
    starts, columns, entries = costs.rows
    need, change = costs.need[row], 0.0
    for seat in range(need):
        seats.loss[seats.column[row, seat]] -= seats.spare[row] - seats.cost[row, seat]
        change -= seats.cost[row, seat]
    for seat in range(need + 1):
        seats.column[row, seat], seats.cost[row, seat] = len(is_open), costs.missing[row]
    for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        if is_open[columns[entry]] and entries[entry] < seats.cost[row, need]:
            seat = need
            while seat and entries[entry] < seats.cost[row, seat - 1]:
                seats.column[row, seat] = seats.column[row, seat - 1]
                seats.cost[row, seat] = seats.cost[row, seat - 1]
                seat -= 1
            seats.column[row, seat], seats.cost[row, seat] = columns[entry], entries[entry]
    seats.last[row], seats.spare[row] = seats.cost[row, need - 1], seats.cost[row, need]
    for seat in range(need):
        seats.loss[seats.column[row, seat]] += seats.spare[row] - seats.cost[row, seat]
        change += seats.cost[row, seat]
    return change


@subroutine
def _cheapest_to_close(costs: Costs, seats: Seats, n_open: np.int64) -> int:
    cheapest, least = -1, math.inf
    for index in range(n_open):
        column = seats.opened[index]
        if seats.loss[column] - costs.opening[column] < least and not costs.is_required[column]:
            cheapest, least = column, seats.loss[column] - costs.opening[column]
    return cheapest


@subroutine
def _without(items: Ints, count: np.int64, item: int) -> np.int64:
    for index in range(count):
        if items[index] == item:
            items[index] = items[count - 1]
    return count - 1
