"""Send client types to slots by the cheapest means that can express the rules."""

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints
from ksupplier._base.clock import Budget
from ksupplier._model.instance import Instance
from ksupplier._partition.circulation import Quotas, circulate, quotas_of
from ksupplier._partition.integer import IntegerModel
from ksupplier._partition.types import Allocation, Types


def allocate(
    instance: Instance,
    types: Types,
    budget: Budget,
    costs: Floats | None = None,
    hint: Allocation | None = None,
    quotas: Quotas | None = None,
) -> Allocation | None:
    """A legal allocation of least cost, or None if it is proved that there is none.

    `quotas` stand in for the rules. Raises OutOfEffort if the integer program is undecided.
    """
    budget.spend(3e-4 + len(types.options) * 3e-8 + len(types.arc_type) * 1e-6)
    stranded = np.bincount(types.arc_type, minlength=len(types)) < types.need
    if types.count[stranded].sum() > instance.outliers:
        return None
    whole_costs = None if costs is None else _whole(costs, types)
    quotas = quotas or quotas_of(instance, types.options.sites)
    if quotas is not None:
        return circulate(
            types, quotas, instance.outliers, 0 if whole_costs is None else whole_costs
        )
    return IntegerModel(instance, types).solve(budget, whole_costs, hint)


def _whole(costs: Floats, types: Types) -> Ints:
    """Scale by a power of two, as finely as 64 bits allow, whatever unit the distances have."""
    largest = np.abs(costs).max(initial=0)
    if largest == 0:
        return ints(costs)
    seats = max(int(types.units[types.arc_type].sum()), len(types) + len(types.options.sites))
    bits = min(40, 54 - seats.bit_length())
    return ints(np.rint(np.ldexp(costs, bits - np.frexp(largest)[1])))
