"""A set cover instance at one radius, reduced by row and column dominance.

The reduced instance has a cover by k sites exactly if the whole one has.
"""

from dataclasses import dataclass

import numpy as np

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Flags, Ints
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._base.kernel import Lists, lists, packed, unpacked
from ksupplier._base.program import Program
from ksupplier._model.instance import Instance
from ksupplier._set_cover.dominance import maximal_rows, minimal_rows
from ksupplier._set_cover.sample import Sample
from ksupplier._set_cover.subgradient import needs_more_sites

# Plain branch and bound. On reduced covers, cuts and presolve cost more than they save.
_SETTINGS = {
    "stop_after_first_solution": True,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "cut_level": 0,
    "add_lp_constraints_lazily": False,
}


@dataclass(frozen=True, eq=False)
class SetCover:
    """Choose `k` of `sites`, besides the required ones, to cover each client `need` times."""

    radius: float
    sites: Ints
    clients: Ints
    clients_of: Lists
    sites_of: Lists
    need: Ints
    k: int

    @classmethod
    def of(
        cls, instance: Instance, sample: Sample, radius: float, usable: Flags, budget: Budget
    ) -> "SetCover":
        bits, clients = sample.reach(instance, radius, budget), sample.clients
        need = instance.need[clients] - unpacked(bits[instance.required], len(clients)).sum(
            axis=0, dtype=np.int64
        )
        bits &= packed((need > 0)[None])
        bits[~usable] = 0
        if not instance.colocate:
            bits[instance.required] = 0
        # A site is needless if enough others cover all that it does.
        enough = 1 if instance.colocate else max(1, int(need.max()))
        sites = maximal_rows(bits, len(clients), enough)
        reach, kept = unpacked(bits[sites], len(clients)), np.flatnonzero(need > 0)
        if not instance.outliers and need.max() == 1 and len(sites):
            # And a client, if every site that covers some other client covers it too.
            by_client = packed(np.ascontiguousarray(reach.T)[kept])
            kept = kept[minimal_rows(by_client, len(sites))]
            reach = reach.take(kept, axis=1)
            useful = maximal_rows(packed(reach), len(kept), 1)
            sites, reach = sites[useful], reach[useful]
        else:
            reach = reach.take(kept, axis=1)
        budget.spend(5e-4 + len(bits) * 1e-7 + reach.size * 1e-8)
        k = instance.k - len(instance.required)
        return cls(radius, sites, clients[kept], lists(reach), lists(reach.T), need[kept], k)

    @property
    def size(self) -> int:
        return len(self.sites) * len(self.clients)

    @property
    def n_out_of_reach(self) -> int:
        return int(np.count_nonzero(np.diff(self.sites_of[0]) == 0))

    def decide(self, instance: Instance, budget: Budget) -> Ints | None:
        """Sites that cover, or None if it is proved that there are none."""
        copies, entries = min(instance.copies, int(instance.need.max())), len(self.clients_of[1])
        if not instance.outliers:
            is_refuted, rounds = needs_more_sites(
                self.k, *self.clients_of, self.need, copies, tuning.Subgradient()
            )
            budget.spend(rounds * (entries + 5 * len(self.need)) * 1e-9)
            if is_refuted:
                return None
        if budget.effort < entries * 1e-6:
            raise OutOfEffort
        program = Program()
        opened = program.variables(np.full(len(self.sites), copies))
        dropped = program.variables(np.full(len(self.clients), instance.outliers > 0))
        starts, client = self.clients_of
        site = np.repeat(np.arange(len(self.sites)), np.diff(starts))
        excused = np.arange(len(dropped)), dropped, self.need
        program.require(len(dropped), (client, opened[site], 1), excused, least=self.need)
        program.require(1, (0, dropped, 1), most=instance.outliers)
        program.require(1, (0, opened, 1), most=self.k)
        program.minimise(opened, np.ones_like(opened))
        budget.spend(len(site) * 3e-7)
        values = program.solve(budget, **_SETTINGS)
        return None if values is None else np.repeat(self.sites, values[opened])
