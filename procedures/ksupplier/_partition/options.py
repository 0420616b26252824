"""Who may go where. A *slot* is a place for one cluster, at one site."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import (
    Flags,
    Floats,
    Ints,
    first_of,
    ints,
    rank_within,
    slices,
    stable_order,
)
from ksupplier._base.clock import Budget, Clock, OutOfEffort
from ksupplier._distances import Balls
from ksupplier._model.instance import Instance
from ksupplier._model.objective import Score
from ksupplier._model.rules import Rule
from ksupplier._model.solution import Assignment
from ksupplier._tuning import Partition as tuning

_MASK_BITS = 52  # What a float adds up exactly.


@dataclass(frozen=True, eq=False)
class Options:
    """Pairs of a client and a slot, in the order of the slots."""

    sites: Ints
    """The site of each slot."""
    client: NDArray
    slot: NDArray
    distance: Floats

    @classmethod
    def within(
        cls, instance: Instance, sites: Ints, radius: float, clock: Clock, most: float = math.inf
    ) -> "Options":
        """All pairs within the radius. Raises OutOfEffort if there are more than `most`."""
        parts = []
        for balls in _balls(instance, sites, radius, clock):
            parts.append(balls)
            if (most := most - len(balls.members)) < 0:
                raise OutOfEffort
        return cls._of_balls(sites, 0, parts)

    @classmethod
    def in_batches(
        cls, instance: Instance, sites: Ints, radius: float, clock: Clock, below: Floats
    ) -> Iterator["Options"]:
        """Those that are also `below` a length for each client, a few for each seat at a time.

        The caller may lower `below` between two batches.
        """
        size = max(tuning.batch, tuning.batch_per_seat * int(instance.need.sum()))
        parts, first, count = list[Balls](), 0, 0
        for balls in _balls(instance, sites, radius, clock, below):
            if count >= size:
                yield cls._of_balls(sites, first, parts)
                parts, first, count = [], first + sum(map(len, parts)), 0
            parts.append(balls)
            count += len(balls.members)
        yield cls._of_balls(sites, first, parts)

    @classmethod
    def _of_balls(cls, sites: Ints, first_slot: int, parts: list[Balls]) -> "Options":
        balls = Balls.joined(parts)  # There may be tens of millions, so the numbers are narrow.
        slots = np.arange(first_slot, first_slot + len(balls), dtype=np.int32)
        return cls(sites, balls.members.view(np.int32), slots.repeat(balls.sizes), balls.lengths)

    def __len__(self) -> int:
        return len(self.client)

    def __getitem__(self, chosen: NDArray) -> "Options":
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Options(self.sites, self.client[rows], self.slot[rows], self.distance[rows])

    def followed_by(self, later: "Options") -> "Options":
        return Options(
            self.sites,
            np.append(self.client, later.client),
            np.append(self.slot, later.slot),
            np.append(self.distance, later.distance),
        )

    def keys(self, n_clients: int) -> Ints:
        """A number for each pair. They rise, unless a slot's clients are out of order."""
        keys = np.multiply(self.slot, n_clients, dtype=np.int64)
        keys += self.client
        return keys

    def masks(self, n_clients: int) -> Iterator[Ints]:
        """Each client's slots as bits, in as many columns as it takes."""
        for first in range(0, len(self.sites), _MASK_BITS):
            rows = slice(*np.searchsorted(self.slot, (first, first + _MASK_BITS)))
            bits = (2.0 ** (np.arange(len(self.sites)) % _MASK_BITS))[self.slot[rows]]
            yield ints(np.bincount(self.client[rows], bits, n_clients))

    def longest(self, n_clients: int) -> Floats:
        """Of each client's pairs; infinite if it has none."""
        longest = np.where(np.bincount(self.client, minlength=n_clients), 0, np.inf)
        np.maximum.at(longest, self.client, self.distance)
        return longest

    def per_slot(self, column: NDArray) -> list[NDArray]:
        return np.split(column, np.searchsorted(self.slot, np.arange(1, len(self.sites))))


def most_options(instance: Instance, budget: Budget) -> float:
    """What one partition may hold. A poor radius has nearly k options for every client."""
    if math.isinf(budget.effort):
        return math.inf
    return max(tuning.most_options, tuning.most_options_per_seat * int(instance.need.sum()))


def _balls(
    instance: Instance, sites: Ints, radius: float, clock: Clock, below: Floats | None = None
) -> Iterator[Balls]:
    for rows in slices(len(sites), instance.n_clients):
        clock.check()
        balls = instance.distances.clients_within(sites[rows], radius)
        if below is not None:
            balls = balls.where(balls.lengths < below[balls.members])
        yield balls.sorted(instance.n_clients)


@dataclass(frozen=True, eq=False)
class Layout:
    """A legal assignment as the search holds it: the options that were taken."""

    trips: Options
    tiers: Ints
    """The tier of the cluster in each slot, or -1 if the slot is not used."""

    @classmethod
    def of(cls, instance: Instance, assignment: Assignment) -> "Layout":
        is_open = assignment.sites >= 0
        order = stable_order(assignment.clusters)
        clients, slots = assignment.clients[order], (np.cumsum(is_open) - 1)[assignment.clusters]
        sites = assignment.sites[is_open]
        lengths = instance.distances.between(clients, sites[slots[order]])
        tiers = np.resize(instance.tier, len(is_open))[is_open]
        return cls(Options(sites, clients, slots[order], lengths), tiers)

    @classmethod
    def of_homes(cls, instance: Instance, sites: Ints, home: Ints) -> "Layout":
        """From each client's slot. Slot i holds cluster i, and a slot past the last is unserved."""
        clients = stable_order(home)[: np.count_nonzero(home < len(sites))]
        slots = home[clients]
        trips = Options(sites, clients, slots, instance.distances.between(clients, sites[slots]))
        return cls(trips, instance.tier[: len(sites)]).trimmed(instance)

    @cached_property
    def radius(self) -> float:
        return float(self.trips.distance.max(initial=0))

    @property
    def sites(self) -> Ints:
        return self.trips.sites

    def is_unserved(self, instance: Instance) -> Flags:
        return np.bincount(self.trips.client, minlength=instance.n_clients) == 0

    def score(self, instance: Instance) -> Score:
        with np.errstate(over="ignore"):  # Some tables mark "no way" by the largest float.
            travel = float((instance.importance[self.trips.client] * self.trips.distance).sum())
        unserved = float(instance.importance[self.is_unserved(instance)].sum())
        return Score(travel, unserved, float(instance.opening_cost[self.sites].sum()), self.radius)

    def amounts(self, instance: Instance) -> tuple[Floats, Floats, Floats]:
        """Slots by resources: what each holds, and the least and the most that it may."""
        trips, resources = self.trips, instance.resources
        held = resources.usage(trips.slot, trips.client, len(self.sites)).toarray()
        return held, *resources.limits(self.sites, first_of(instance.tier)[self.tiers])

    def keeps(self, instance: Instance, rules: Rule) -> bool:
        """Whether it keeps these of the instance's rules, for one that was made without them.

        Resources are added up afresh: a running total of very unequal demands can lose the small.
        """
        if rules not in Rule.SEPARABLE | Rule.RESOURCES or self.radius > instance.ceiling:
            return False
        is_limited = rules & (Rule.OUTLIERS | Rule.UNSERVED_SHARE)
        if is_limited and not instance.may_go_unserved(self.is_unserved(instance)):
            return False
        if not rules & Rule.RESOURCES:
            return True
        held, least, most = self.amounts(instance)
        opened = np.bincount(self.tiers, minlength=instance.tier.max() + 1)
        has_all = np.all(opened >= np.bincount(instance.tier, instance.must_open))
        return bool(has_all and np.all((least <= held) & (held <= most)))

    def at(self, sites: Ints) -> "Layout":
        """The same trips, with other numbers for the slots' sites."""
        trips = self.trips
        return Layout(Options(sites, trips.client, trips.slot, trips.distance), self.tiers)

    def trimmed(self, instance: Instance) -> "Layout":
        """Without the slots that hold nobody, unless a required site needs one."""
        used = np.bincount(self.trips.slot, minlength=len(self.sites)) > 0
        for site in np.setdiff1d(instance.required, self.sites[used]):
            used[np.flatnonzero((self.sites == site) & (self.tiers >= 0))[0]] = True
        trips, slot = self.trips, np.cumsum(used) - 1
        kept = Options(self.sites[used], trips.client, slot[trips.slot], trips.distance)
        return Layout(kept, self.tiers[used])

    def assignment(self, instance: Instance) -> tuple[Assignment, Floats]:
        """The public form, in the order of the clients, and the distance of each row."""
        layout = self.trimmed(instance)
        first_of_tier = np.searchsorted(np.sort(instance.tier), layout.tiers)
        cluster = stable_order(instance.tier)[first_of_tier + rank_within(layout.tiers)]
        sites = np.full(instance.k if instance.has_fixed_k else len(cluster), -1)
        sites[cluster] = layout.sites
        trips = layout.trips[np.argsort(layout.trips.client, kind="stable")]
        return Assignment(sites, trips.client, cluster[trips.slot]), trips.distance
