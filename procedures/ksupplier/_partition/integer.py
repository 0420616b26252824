"""Every rule as an integer program over client types.

With k slots it partitions where a flow cannot. With more it also chooses the sites.
"""

from collections.abc import Callable

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, first_of, ints, rank_within, sums
from ksupplier._base.clock import Budget
from ksupplier._base.program import Program, Term
from ksupplier._model.instance import Instance
from ksupplier._partition.types import Allocation, Types

_PARTS_PER_UNIT = 2e9  # Rounding then moves a load by less than 5e-10 of its limit.


class IntegerModel:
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
        if instance.most_unserved < np.inf:
            self._bound_unserved_importance()
        self._open_slots()
        sizes = self._bound_sizes()
        if instance.has_loads:
            self._bound_loads()
        if len(instance.groups):
            self._bound_groups(sizes)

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
        sizes = self._program.variables(np.full(len(slots), instance.max_size.max()))
        members = types.arc_slot, self._amount, types.size[types.arc_type]
        require(len(slots), members, (slots, sizes, -1), least=0, most=0)
        size = slots, sizes, 1
        require(
            len(slots), size, (slots[:, None], self._has_tier, -instance.min_size[example]), least=0
        )
        require(
            len(slots), size, (slots[:, None], self._has_tier, -instance.max_size[example]), most=0
        )
        return sizes

    def _bound_loads(self) -> None:
        instance, types, require = self._instance, self._types, self._program.require

        def terms(bounds: Floats, rounded: Callable[[Floats], Floats]) -> tuple[Term, Term]:
            loads, limits = types.load[types.arc_type], bounds[self._sites]
            if not instance.loads_are_whole:
                loads, limits = self._in_parts_of_the_limit(loads, limits)
            load = types.arc_slot, self._amount, ints(rounded(loads))
            return load, (self._slots, self._is_open, -ints(limits))

        require(len(self._slots), *terms(instance.capacity, np.floor), most=0)
        if instance.min_load.any():
            require(len(self._slots), *terms(instance.min_load, np.ceil), least=0)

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

    def _bound_groups(self, sizes: Ints) -> None:
        groups, types, require = self._instance.groups, self._types, self._program.require
        arcs, own = groups.membership[types.profile[types.arc_type]].nonzero()
        # A slot has a count of a group only if a member can come, or one must.
        floored = np.flatnonzero((groups.min_count > 0) | (groups.min_share[:, 0] > 0))
        keys = (
            types.arc_slot[arcs] * len(groups) + own,
            self._slots[:, None] * len(groups) + floored,
        )
        cells, cell = np.unique(np.append(*keys), return_inverse=True)
        slot, group = np.divmod(cells, len(groups))
        counts = self._program.variables(groups.max_count[group])
        members = cell[: len(arcs)], self._amount[arcs], types.size[types.arc_type[arcs]]
        require(len(cells), members, (np.arange(len(cells)), counts, -1), least=0, most=0)

        def keep(sign: int, is_chosen: Flags, top: Ints, bottom: Ints, scale: Ints) -> None:
            """sign * (count - top / bottom * scale) >= 0, for each count of the chosen groups."""
            at = np.flatnonzero(is_chosen[group])
            rows, of = np.arange(len(at)), group[at]
            count = rows, counts[at], sign * bottom[of]
            require(len(at), count, (rows, scale[slot[at]], -sign * top[of]), least=0)

        ones = ints(np.ones(len(groups)))
        keep(+1, groups.min_count > 0, groups.min_count, ones, self._is_open)
        if self._chooses_sites:
            keep(-1, ones > 0, groups.max_count, ones, self._is_open)
        keep(+1, groups.has_share, groups.min_share[:, 0], groups.min_share[:, 1], sizes)
        keep(-1, groups.has_share, groups.max_share[:, 0], groups.max_share[:, 1], sizes)
