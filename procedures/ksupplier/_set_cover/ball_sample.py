"""A sample of clients, each with the sites within a horizon of it. It holds no dense rows."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ksupplier._base.arrays import Flags, Floats, Ints, ints, just_above
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import kernel
from ksupplier._distances import Balls
from ksupplier._model.instance import Instance
from ksupplier._tuning import SparseCover as tuning


class BallSample:
    _starts: Ints
    _members: NDArray[np.uint32]
    _lengths: Floats

    def __init__(self, clients: ArrayLike = ()) -> None:
        self.clients = ints(clients)
        self._horizon = -1.0
        self._release()

    def __getstate__(self) -> dict:
        """The balls are too large to send, and the receiver can find them again."""
        return vars(BallSample(self.clients))

    @property
    def balls(self) -> Balls:
        used = self._starts[-1]
        return Balls(self._starts, self._members[:used], self._lengths[:used])

    @property
    def is_full(self) -> bool:
        return self._starts[-1] > tuning.most_entries

    def reach(self, instance: Instance, radius: float, budget: Budget) -> None:
        """Make the balls hold all that is within this radius, and not much more."""
        horizon = min(radius * tuning.horizon, instance.ceiling)
        if radius > self._horizon:
            clients, self.clients, self._horizon = self.clients, ints([]), horizon
            self._release()
            self.add(instance, clients, budget)
        elif horizon * tuning.horizon < self._horizon:
            self._horizon = horizon
            self.keep(np.ones(len(self.clients), dtype=bool))

    def add(self, instance: Instance, clients: Ints, budget: Budget) -> None:
        """Add these clients, as far as there is room."""
        clients, count = clients[~np.isin(clients, self.clients)], 8
        while len(clients) and not self.is_full:
            batch, clients = clients[:count], clients[count:]
            balls = instance.distances.sites_within(batch, self._horizon)
            self._append(batch, balls)
            share = len(balls.members) / len(batch) / instance.n_sites
            budget.spend(2e-4 + instance.distances.ball_seconds(len(batch), share))
            count = min(
                4 * count, 1 + tuning.batch_entries * len(batch) // (1 + len(balls.members))
            )

    def keep(self, is_kept: Flags) -> None:
        self._starts = _compact(self._starts, self._members, self._lengths, is_kept, self._horizon)
        self.clients = self.clients[is_kept]

    def next_length(self, radius: float) -> float:
        """No client of the sample has another site until this radius."""
        lengths = self.balls.lengths
        return float(lengths.min(where=lengths > radius, initial=just_above(self._horizon)))

    def _release(self) -> None:
        self._starts = ints([0])
        self._members = np.empty(0, dtype=np.uint32)
        self._lengths = np.empty(0)

    def _append(self, clients: Ints, balls: Balls) -> None:
        used, needed = self._starts[-1], self._starts[-1] + len(balls.members)
        if needed > len(self._members):  # Pages that are never written cost no memory.
            size = min(8 * needed, needed + tuning.most_entries)
            members, lengths = np.empty(size, dtype=np.uint32), np.empty(size)
            members[:used], lengths[:used] = self._members[:used], self._lengths[:used]
            self._members, self._lengths = members, lengths
        self._members[used:needed], self._lengths[used:needed] = balls.members, balls.lengths
        self._starts = np.append(self._starts, used + balls.starts[1:])
        self.clients = np.append(self.clients, clients)


@kernel
def _compact(
    starts: Ints, members: NDArray, lengths: Floats, is_kept: Flags, horizon: float
) -> Ints:
    new_starts, n_balls, used = np.zeros(len(starts), dtype=np.int64), 0, 0
    for ball in range(len(is_kept)):
        if is_kept[ball]:
            for entry in range(starts[ball], starts[ball + 1]):
                members[used], lengths[used] = members[entry], lengths[entry]
                used += lengths[entry] <= horizon
            n_balls += 1
            new_starts[n_balls] = used
    return new_starts[: n_balls + 1]
