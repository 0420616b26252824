"""A plan as the region search holds it. It may break rules on its way to a legal one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ksupplier._base.arrays import Flags, Floats, Ints, rank_within, stable_order, sums
from ksupplier._distances.balls import spans
from ksupplier._model.objective import Score
from ksupplier._partition import Layout, Options
from ksupplier._search.stage import Stage

UNSERVED = -1


class Seats:
    """A row of the arcs has a seat for each cluster that it needs to be in."""

    def __init__(self, stage: Stage) -> None:
        self.stage, rows = stage, stage.arcs.rows
        self.row = np.repeat(np.arange(len(rows)), rows.need)
        self.first = np.cumsum(rows.need) - rows.need
        self.has_one_for_each_row = len(self.row) == len(rows)
        self.importance = rows.importance[self.row]
        self.unserved_limits = np.array(stage.unserved_limits, dtype=float)
        uses = np.column_stack([rows.count, rows.importance]) / rows.need[:, None]
        self.uses = uses[self.row] * (self.unserved_limits < uses.T @ rows.need)
        """What each seat uses up of the limits on the outliers, if it is unserved."""
        self.adds = sparse.hstack([stage.usage[self.row], self.uses], format="csr")
        """The resources, and then those two."""

    @cached_property
    def usual_add(self) -> Floats:
        counts = np.bincount(self.adds.indices, minlength=self.adds.shape[1])
        return np.where(counts, abs(self.adds).sum(axis=0) / np.maximum(counts, 1), 1.0)

    def limits(self, clusters: Ints, columns: Ints) -> tuple[Floats, Floats]:
        """On the amounts of these clusters, at these columns."""
        sites = self.stage.arcs.sites[columns]
        least, most = self.stage.instance.resources.limits(sites, clusters)
        free = np.ones((len(clusters), 2))
        return np.hstack([least, 0 * free]), np.hstack([most, np.inf * free])


@dataclass
class Seating:
    seats: Seats
    column: Ints
    """Of each of the k clusters, or -1 if it is closed."""
    home: Ints
    trip: Floats

    @classmethod
    def of(cls, seats: Seats, layout: Layout) -> "Seating":
        """A merged row goes where its example goes."""
        instance, arcs = seats.stage.instance, seats.stage.arcs
        assignment, lengths = layout.assignment(instance)
        column, is_open = np.full(instance.k, -1), np.flatnonzero(assignment.sites >= 0)
        column[is_open] = arcs.columns_of(instance, assignment.sites[is_open])
        rows = arcs.rows.of_client[assignment.clients]
        is_example = arcs.rows.example[rows] == assignment.clients
        taken = seats.first[rows[is_example]] + rank_within(rows[is_example])
        home, trip = np.full(len(seats.row), UNSERVED), np.zeros(len(seats.row))
        home[taken], trip[taken] = assignment.clusters[is_example], lengths[is_example]
        return cls(seats, column, home, trip)

    @classmethod
    def nearest(cls, seats: Seats, columns: Ints) -> "Seating":
        """Everyone at the nearest of these columns, whatever the rules say."""
        instance, arcs = seats.stage.instance, seats.stage.arcs
        clusters = np.lexsort((-instance.max_size, ~instance.must_open))[: len(columns)]
        column, balls = np.full(instance.k, -1), arcs.columns.take(columns)
        column[clusters] = columns
        rows = balls.members.astype(np.int64)
        ranks = rank_within(rows, balls.lengths)
        is_taken = ranks < arcs.rows.need[rows]
        taken = (seats.first[rows] + ranks)[is_taken]
        home, trip = np.full(len(seats.row), UNSERVED), np.zeros(len(seats.row))
        home[taken], trip[taken] = clusters[balls.centres[is_taken]], balls.lengths[is_taken]
        return cls(seats, column, home, trip)

    def copy(self) -> "Seating":
        return Seating(self.seats, self.column.copy(), self.home.copy(), self.trip.copy())

    @cached_property
    def score(self) -> Score:
        stage = self.seats.stage
        sites = stage.arcs.sites[self.column[self.column >= 0]]
        return Score(
            float(self.seats.importance @ self.trip),
            float(stage.arcs.rows.importance @ self._is_short),
            float(stage.instance.opening_cost[sites].sum()),
        )

    @property
    def _is_short(self) -> Flags:
        """The rows that lack a seat, and so are not served at all."""
        return sums(self.seats.row, self.home == UNSERVED) > 0

    @cached_property
    def excess(self) -> Floats:
        """By about how many seats each cluster breaks its limits, and last the outliers theirs."""
        seats, adds, opened = self.seats, self.seats.adds, np.flatnonzero(self.column >= 0)
        place = np.full(len(self.column) + 1, len(opened))
        place[opened] = np.arange(len(opened))
        cells = np.repeat(place[self.home], np.diff(adds.indptr)) * adds.shape[1] + adds.indices
        amounts = sums(cells, adds.data, (len(opened) + 1) * adds.shape[1])
        amounts = amounts.reshape(-1, adds.shape[1])
        least, most = seats.limits(opened, self.column[opened])
        beyond = np.maximum(np.maximum(amounts[:-1] - most, least - amounts[:-1]), 0)
        used = self._is_short[seats.row] @ seats.uses
        lost = np.maximum(used - seats.unserved_limits * (1 + 1e-13), 0)
        excess = np.zeros(len(self.column) + 1)
        excess[opened] = beyond @ (1 / seats.usual_add)
        excess[-1] = lost @ (1 / seats.usual_add[-2:])
        return excess

    def layout(self) -> Layout | None:
        """The plan for the true clients, if it is legal."""
        seats, instance, arcs = self.seats, self.seats.stage.instance, self.seats.stage.arcs
        whole = self.copy()
        whole.home[self._is_short[seats.row]] = UNSERVED
        opened = np.flatnonzero(self.column >= 0)
        sites = arcs.sites[self.column[opened]]
        is_doubled = not instance.colocate and len(np.unique(sites)) < len(sites)
        if whole.excess.any() or is_doubled:
            return None
        seat = spans(seats.first[arcs.rows.of_client], instance.need)
        clients = np.repeat(np.arange(instance.n_clients), instance.need)
        is_served = whole.home[seat] != UNSERVED
        slots = np.searchsorted(opened, whole.home[seat[is_served]])
        order = stable_order(slots)
        clients, slots, seat = clients[is_served][order], slots[order], seat[is_served][order]
        lengths = self.trip[seat]
        if arcs.is_merged:
            lengths = instance.distances.between(clients, sites[slots])
        is_out = np.bincount(clients, minlength=instance.n_clients) == 0
        if lengths.max(initial=0) > instance.ceiling or not instance.may_go_unserved(is_out):
            return None
        layout = Layout(Options(sites, clients, slots, lengths), instance.tier[opened])
        return layout.trimmed(instance)
