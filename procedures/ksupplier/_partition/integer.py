"""Every rule as an integer program over client types.

With k slots it partitions where a flow cannot. With more it also chooses the sites.
"""

from collections.abc import Callable

import numpy as np

from ksupplier._base.arrays import Floats, Ints, first_of, ints, rank_within, sums
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._base.program import UNBOUNDED, Program, Term
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition.types import Allocation, Types

_PARTS_PER_UNIT = 2e9  # Rounding then moves a load by less than 5e-10 of its limit.


class IntegerModel:
    keeps = Rule.SEPARABLE | Rule.RESOURCES

    def __init__(self, instance: Instance, types: Types, chooses_sites: bool = False) -> None:
        self._instance, self._types, self._program = instance, types, Program()
        self._sites = types.options.sites
        self._chooses_sites = chooses_sites or len(self._sites) > instance.k
        self._slots = np.arange(len(self._sites))
        variables = self._program.variables
        self._amount = variables(types.units[types.arc_type])
        self._dropped = variables(types.units * types.may_drop)
        self._is_open = variables(np.ones(len(self._sites)))
        self._has_tier = variables(np.ones((len(self._sites), instance.tier.max() + 1)))
        self._serve_clients()
        if instance.has(Rule.UNSERVED_SHARE):
            self._bound_unserved_importance()
        self._open_slots()
        sizes = self._bound_sizes()
        for index in np.flatnonzero(instance.resources.binds[instance.resources.loads]):
            self._bound_load(int(index))
        if instance.has(Rule.GROUPS):
            self._bound_counts(sizes)

    def solve(
        self, budget: Budget, costs: Ints | None = None, hint: Allocation | None = None
    ) -> Allocation | None:
        """An allocation, or None if there is none. Raises OutOfEffort if that is undecided."""
        if costs is not None:
            self._program.minimise(self._amount, costs)
        if hint is not None:
            self._program.hint(self._amount, hint.amounts)
        values = self._program.solve(budget)
        if values is None:
            return None
        self._confirm_surpluses(values[self._amount])
        tiers = np.where(values[self._is_open], values[self._has_tier].argmax(axis=1), -1)
        return Allocation(values[self._amount], tiers)

    def _serve_clients(self) -> None:
        """A unit gets all of its seats, each in another cluster, or it is dropped whole."""
        types, require = self._types, self._program.require
        dropped, each, seats = self._dropped, np.arange(len(types)), types.units * types.need
        taken = types.arc_type, self._amount, 1
        require(len(types), taken, (each, dropped, types.need), least=seats, most=seats)
        require(1, (0, dropped, types.size), most=self._instance.outliers)
        arcs = np.flatnonzero((types.may_drop & (types.need > 1))[types.arc_type])
        rows, owners = np.arange(len(arcs)), types.arc_type[arcs]
        both = (rows, self._amount[arcs], 1), (rows, dropped[owners], 1)
        require(len(arcs), *both, most=types.units[owners])

    def _bound_unserved_importance(self) -> None:
        """In parts of the limit, rounded in favour of a plan."""
        types, allowed = self._types, self._instance.most_unserved
        importance, n_units = types.per_unit(self._instance.importance), 1 + int(types.units.sum())
        parts = min(int(_PARTS_PER_UNIT) * n_units, 2**59 // n_units)
        ratios = np.where(importance > allowed, 2, importance / (allowed or 1.0))
        self._program.require(1, (0, self._dropped, ints(ratios * parts)), most=parts)

    def _open_slots(self) -> None:
        instance, types, require = self._instance, self._types, self._program.require
        slots, is_open = self._slots, self._is_open
        one_tier = (slots[:, None], self._has_tier, 1), (slots, is_open, -1)
        require(len(slots), *one_tier, least=0, most=0)
        clusters = np.bincount(instance.tier)
        fewest = clusters * instance.must_open[first_of(instance.tier)]
        in_tier = np.arange(len(clusters)), self._has_tier, 1
        require(len(clusters), in_tier, least=fewest, most=clusters)
        needed, at = np.nonzero(instance.required[:, None] == self._sites)
        require(len(instance.required), (needed, is_open[at], 1), least=1)
        if self._chooses_sites:
            # Implied by the sizes, but they make the linear relaxation far tighter.
            arcs = np.arange(len(types.arc_type))
            gate = arcs, is_open[types.arc_slot], -types.units[types.arc_type]
            require(len(arcs), (arcs, self._amount, 1), gate, most=0)
            # Slots at one site are alike, so they open in order.
            later = np.flatnonzero((rank_within(self._sites) > 0)[1:] & (np.diff(self._sites) == 0))
            rows = np.arange(len(later))
            require(len(later), (rows, is_open[later], 1), (rows, is_open[later + 1], -1), least=0)

    def _bound_sizes(self) -> Ints:
        instance, types, require = self._instance, self._types, self._program.require
        slots, example = self._slots, first_of(instance.tier)
        least, most = (limit[example] for limit in instance.resources.by_cluster)
        sizes = self._program.variables(np.full(len(slots), most.max()))
        members = types.arc_slot, self._amount, types.size[types.arc_type]
        require(len(slots), members, (slots, sizes, -1), least=0, most=0)
        require(len(slots), (slots, sizes, 1), (slots[:, None], self._has_tier, -least), least=0)
        require(len(slots), (slots, sizes, 1), (slots[:, None], self._has_tier, -most), most=0)
        return sizes

    def _bound_load(self, index: int) -> None:
        types, load = self._types, self._instance.loads[index]
        least, most = (limit[self._sites, index] for limit in self._instance.resources.by_site)

        def terms(limits: Floats, rounded: Callable[[Floats], Floats]) -> tuple[Term, Term]:
            demands = types.loads[types.arc_type, index]
            if not load.is_whole:
                in_parts = self._in_finest_parts if load.is_surplus else self._in_parts_of_the_limit
                demands, limits = in_parts(demands, limits)
            held = types.arc_slot, self._amount, ints(rounded(demands))
            return held, (self._slots, self._is_open, -ints(limits))

        if Rule.CAPACITY in load.rules:
            self._program.require(len(self._slots), *terms(most, np.floor), most=0)
        if load.rules & Rule.FLOORS:
            self._program.require(len(self._slots), *terms(least, np.ceil), least=0)

    def _in_parts_of_the_limit(self, loads: Floats, limits: Floats) -> tuple[Floats, Floats]:
        """Give each slot a unit of its own, so fine that all its roundings together are forgiven.

        The loads are then rounded in favour of a plan, so that "no plan" stays a proof.
        """
        slot, units = self._types.arc_slot, self._types.units[self._types.arc_type]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratios = np.where(loads > 0, np.minimum(loads / limits[slot], 2), 0)
        finest = 2.0**60 / (1 + sums(slot, ratios * units, len(limits)))
        parts = np.floor(np.minimum(_PARTS_PER_UNIT * (1 + sums(slot, units, len(limits))), finest))
        return ratios * parts[slot], parts * (limits > 0)

    def _in_finest_parts(self, surpluses: Floats, limits: Floats) -> tuple[Floats, Floats]:
        """The same for a limit of 0, of which no part can be taken."""
        slot, units = self._types.arc_slot, self._types.units[self._types.arc_type]
        totals = sums(slot, np.abs(surpluses) * units, len(limits))
        return surpluses / np.where(totals, totals, 1)[slot] * 2.0**59, limits

    def _confirm_surpluses(self, amounts: Ints) -> None:
        """Even the finest parts can hide a client that is 10^18 times lighter than the rest."""
        types = self._types
        for load, demands in zip(self._instance.loads, types.loads.T, strict=True):
            is_rounded = load.is_surplus and not load.is_whole
            if is_rounded and np.any(sums(types.arc_slot, demands[types.arc_type] * amounts) < 0):
                raise OutOfEffort

    def _bound_counts(self, sizes: Ints) -> None:
        """The resources after the loads, on a variable for each slot's members of each group."""
        resources, types, require = self._instance.resources, self._types, self._program.require
        own = slice(resources.loads.stop, None)
        least, most, weights = resources.least[own], resources.most[own], resources.weights[:, own]
        of_size, of_group = weights[[0]].toarray()[0], weights[1:]

        arcs, groups = resources.members[:, 1:][types.profile[types.arc_type]].nonzero()
        n_groups, n_limits = of_group.shape
        cells, cell = np.unique(types.arc_slot[arcs] * n_groups + groups, return_inverse=True)
        members = types.size[types.arc_type[arcs]]
        counts = self._program.variables(sums(cell, members * types.units[types.arc_type[arcs]]))
        is_count = (cell, self._amount[arcs], members), (np.arange(len(cells)), counts, -1)
        require(len(cells), *is_count, least=0, most=0)

        # A slot gets a limit only if it can break it: there may be thousands of groups.
        terms = of_group[cells % n_groups].tocoo()
        of_terms = cells[terms.row] // n_groups * n_limits + terms.col
        if_absent = self._slots[:, None] * n_limits + np.flatnonzero((least > 0) | (of_size < 0))
        keys, row = np.unique(np.append(of_terms, if_absent), return_inverse=True)
        (slot, limit), rows = np.divmod(keys, n_limits), np.arange(len(keys))
        by_group = row[: terms.nnz], counts[terms.row], terms.data
        held = by_group, (rows, sizes[slot], of_size[limit])
        require(len(rows), *held, (rows, self._is_open[slot], -least[limit]), least=0)
        is_capped = np.isfinite(most[limit])
        room = rows, self._is_open[slot], -np.where(is_capped, most[limit], 0)
        require(len(rows), *held, room, most=np.where(is_capped, 0, UNBOUNDED))
