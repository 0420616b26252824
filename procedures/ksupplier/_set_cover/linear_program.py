"""The linear relaxation of a set cover, by the primal-dual hybrid gradient method.

The steps are scaled by the degrees, and each call restarts Halpern's iteration from the last
solution. A round costs the nonzeros of the sites in use and of the clients with a multiplier. The
multipliers are made feasible before they count, so the bound is true however early they stop.
"""

from dataclasses import dataclass

import numpy as np

from ksupplier._base.arrays import Floats
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import Lists, kernel, subroutine
from ksupplier._set_cover.reduction import SetCover
from ksupplier._tuning import LinearCover as tuning


@dataclass
class FractionalCover:
    """How far each site is open, and the multiplier of each client."""

    cover: SetCover
    outliers: int
    opened: Floats
    multipliers: Floats

    def __post_init__(self) -> None:
        self._dropped = np.zeros(len(self.multipliers))
        self._cap = float(self.multipliers.max(initial=0))

    def improve(self, budget: Budget) -> None:
        lists, state = (
            (self.cover.clients_of, self.cover.sites_of),
            (self.opened, self._dropped, self.multipliers),
        )
        self._cap, steps = _iterate(
            *lists,
            *state,
            self._cap,
            self.outliers,
            tuning.rounds_per_restart,
            tuning.primal_weight,
        )
        budget.spend(1e-4 + steps * 6e-10)

    def fewest_sites(self) -> float:
        """No cover has fewer sites than this."""
        if self.cover.n_out_of_reach > self.outliers:
            return np.inf
        feasible = _feasible(self.cover.sites_of, len(self.opened), self.multipliers)
        return float(np.sort(feasible)[: max(0, len(feasible) - self.outliers)].sum()) * (1 - 1e-9)


@kernel
def _iterate(
    clients_of: Lists,
    sites_of: Lists,
    opened: Floats,
    dropped: Floats,
    multipliers: Floats,
    cap: float,
    outliers: int,
    rounds: int,
    weight: float,
) -> tuple[float, int]:
    """Change the solution in place. `cap` is the multiplier of the limit on the outliers."""
    n_sites, n_clients, steps = len(opened), len(multipliers), 0
    x, z, y, price = opened.copy(), dropped.copy(), multipliers.copy(), cap
    x0, z0, y0, price0 = opened.copy(), dropped.copy(), multipliers.copy(), cap
    earned, covered, ahead = np.zeros(n_sites), np.zeros(n_clients), np.zeros(n_sites)
    for turn in range(rounds):
        pull = 1 / (turn + 2)  # Towards the point of the restart.
        steps += _spread(sites_of, y, earned) + 6 * (n_sites + n_clients)
        for site in range(n_sites):
            degree = clients_of[0][site + 1] - clients_of[0][site]
            opened[site] = max(0.0, x[site] + weight * (earned[site] - 1) / degree)
            ahead[site] = 2 * opened[site] - x[site]
            x[site] = pull * x0[site] + (1 - pull) * ahead[site]
        steps += _spread(clients_of, ahead, covered)
        all_dropped = 0.0
        for client in range(n_clients):
            if outliers:
                dropped[client] = max(0.0, z[client] + weight * (y[client] - price) / 2)
                covered[client] += 2 * dropped[client] - z[client]
                all_dropped += 2 * dropped[client] - z[client]
                z[client] = pull * z0[client] + (1 - pull) * (2 * dropped[client] - z[client])
            degree = sites_of[0][client + 1] - sites_of[0][client] + 1
            multipliers[client] = max(0.0, y[client] + (1 - covered[client]) / (weight * degree))
            y[client] = pull * y0[client] + (1 - pull) * (2 * multipliers[client] - y[client])
        cap = max(0.0, price + (all_dropped - outliers) / (weight * (n_clients + 1)))
        price = pull * price0 + (1 - pull) * (2 * cap - price)
    return cap, steps


@subroutine
def _spread(lists: Lists, values: Floats, totals: Floats) -> int:
    """Add up, for each member, the values of the lists that have it. Returns the steps."""
    (starts, members), steps = lists, 0
    for index in range(len(totals)):
        totals[index] = 0.0
    for own in range(len(values)):
        value = values[own]
        if abs(value) > 1e-9:
            steps += starts[own + 1] - starts[own]
            for entry in range(np.uint64(starts[own]), np.uint64(starts[own + 1])):
                totals[members[entry]] += value
    return steps


@kernel
def _feasible(sites_of: Lists, n_sites: int, multipliers: Floats) -> Floats:
    """Multipliers close to these, which add up to at most 1 at every site."""
    (starts, sites), feasible, earned = sites_of, multipliers.copy(), np.zeros(n_sites)
    for client in range(len(feasible)):
        for site in sites[starts[client] : starts[client + 1]]:
            earned[site] += feasible[client]
    # Scale each down for its fullest site, and then give each all the room that is left.
    at_first = earned.copy()
    for is_raising in (False, True):
        for client in range(len(feasible)):
            own, fullest = sites[starts[client] : starts[client + 1]], 0.0
            for site in own:
                fullest = max(fullest, earned[site] if is_raising else at_first[site])
            change = (
                max(0.0, 1 - fullest)
                if is_raising
                else feasible[client] * (1 / max(1.0, fullest) - 1)
            )
            feasible[client] += change
            for site in own:
                earned[site] += change
    return feasible
