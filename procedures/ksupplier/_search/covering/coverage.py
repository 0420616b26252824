"""Which sites cover which of some clients at one radius, less all that cannot matter."""

import math
from dataclasses import dataclass

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ksupplier._arrays import Flags, Ints, ints, just_above, slices
from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._program import Program
from ksupplier._search.kernel import Bits, kernel, packed, unpacked


@dataclass(frozen=True, eq=False)
class Coverage:
    """Choose `k` of `sites`, besides the required ones, to cover each client `need` times."""

    radius: float
    sites: Ints
    clients: Ints
    reach: Flags
    need: Ints
    k: int

    @classmethod
    def of(
        cls, instance: Instance, sample: Ints, radius: float, usable: Flags, budget: Budget
    ) -> "Coverage":
        bits = _reach(instance, sample, radius, budget)
        need = instance.need[sample] - unpacked(bits[instance.required], len(sample)).sum(
            axis=0, dtype=np.int64
        )
        bits &= packed((need > 0)[None])
        bits[~usable] = 0
        if not instance.colocate:
            bits[instance.required] = 0
        # A site is needless if enough others cover all that it does.
        enough = 1 if instance.colocate else max(1, int(need.max()))
        sites = _maximal(bits, len(sample), enough)
        reach, kept = unpacked(bits[sites], len(sample)), np.flatnonzero(need > 0)
        if not instance.outliers and need.max() == 1 and len(sites):
            # And a client, if every site that covers some other client covers it too.
            by_client = packed(np.ascontiguousarray(reach.T)[kept])
            kept = kept[_minimal(by_client, len(sites))]
            reach = reach.take(kept, axis=1)
            useful = _maximal(packed(reach), len(kept), 1)
            sites, reach = sites[useful], reach[useful]
        else:
            reach = reach.take(kept, axis=1)
        budget.spend(5e-4 + len(bits) * 3e-7 + reach.size * 4e-9)
        k = instance.k - len(instance.required)
        return cls(radius, sites, sample[kept], reach, need[kept], k)

    def decide(self, instance: Instance, budget: Budget) -> Ints | None:
        """Sites that cover, or None if it is proved that there are none."""
        program = Program()
        opened = program.variables(
            np.full(len(self.sites), min(instance.copies, instance.need.max()))
        )
        dropped = program.variables(np.full(len(self.clients), instance.outliers > 0))
        site, client = np.nonzero(self.reach)
        excused = np.arange(len(dropped)), dropped, self.need
        program.require(len(dropped), (client, opened[site], 1), excused, least=self.need)
        program.require(1, (0, dropped, 1), most=instance.outliers)
        program.require(1, (0, opened, 1), most=self.k)
        program.minimise(opened, np.ones_like(opened))
        budget.spend(len(site) * 3e-7)
        values = program.solve(budget, **_SETTINGS)
        return None if values is None else np.repeat(self.sites, values[opened])


_SETTINGS = {
    "stop_after_first_solution": True,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "add_lp_constraints_lazily": False,
}


def next_distance(instance: Instance, sample: Ints, radius: float) -> float:
    """The least radius above this one at which these clients have another site."""
    least = math.inf
    for rows in slices(len(sample), instance.n_sites):
        block = instance.distances._block(None, sample[rows])
        least = min(least, np.where(block > radius, block, math.inf).min())
    return max(float(least), just_above(radius))


def _reach(instance: Instance, sample: Ints, radius: float, budget: Budget) -> Bits:
    distances = instance.distances
    reach = np.zeros((instance.n_sites, -(-len(sample) // 64) * 8), dtype=np.uint8)
    everyone = len(sample) == instance.n_clients
    step = len(sample) if everyone else max(8, (1 << 19) // instance.n_sites // 8 * 8)
    for start in range(0, len(sample), step):
        clients = sample[start : start + step]
        near = distances._block(None, None if everyone else clients, radius) <= radius
        octets = np.packbits(near, axis=1, bitorder="little")
        reach[:, start // 8 : start // 8 + octets.shape[1]] = octets
        budget.spend(distances._seconds(instance.n_sites, len(clients)) / (4 if everyone else 1))
    return reach.view("<u8")


def _maximal(bits: Bits, columns: int, enough: int) -> Ints:
    """The rows that are not empty, nor inside `enough` other kept rows."""
    sizes = np.bitwise_count(bits).sum(axis=1, dtype=np.int64)
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    return np.sort(order[_undominated(bits, order, columns, enough)])


def _minimal(bits: Bits, columns: int) -> Ints:
    """The rows that hold no other kept row."""
    complement = ~bits & packed(np.ones((1, columns), dtype=bool))
    rows = _maximal(complement, columns, 1)
    return rows if len(rows) else ints([0])


@kernel
def _undominated(bits: Bits, order: Ints, columns: int, enough: int) -> Flags:
    """Keep rows in this order. For each column, a bit set says which kept rows have it."""
    holders = np.zeros((len(order) // 64 + 1, columns), dtype=np.uint64)
    keep = np.zeros(len(order), dtype=np.bool_)
    members = np.empty(columns, dtype=np.int64)
    one, n_kept = np.uint64(1), 0
    for place in range(len(order)):
        size = 0
        for word in range(bits.shape[1]):
            rest = bits[order[place], word]
            while rest:
                members[size] = word * 64 + np.int64(trailing_zeros(rest))
                size += 1
                rest &= rest - one
        supersets = 0
        for block in range((n_kept + 63) // 64):
            common = ~np.uint64(0)
            for index in range(size):
                common &= holders[block, members[index]]
                if not common:
                    break
            while common:
                supersets += 1
                common &= common - one
            if supersets >= enough:
                break
        if supersets < enough:
            keep[place] = True
            for index in range(size):
                holders[n_kept // 64, members[index]] |= one << np.uint64(n_kept % 64)
            n_kept += 1
    return keep
