"""The resources as one-sided constraints: the sum of coefficient times flow is at most a limit."""

import numpy as np
from scipy import sparse

from ksupplier._base.arrays import Ints, first_of, ints, number
from ksupplier._heuristics.annealing.penalty import LOAD, WEIGHT, Constraints
from ksupplier._model.instance import Instance
from ksupplier._model.resources import FIRST_LOAD, SIZE

_NO_LIMIT = 1e18


def kinds_of(instance: Instance) -> Ints:
    """Demand does not tell kinds apart here: a type carries the mean of its members."""
    return number(instance.profile, instance.need)


def constraints_of(instance: Instance, sites: Ints) -> Constraints:
    """The first is the most size, which also limits the outliers. Those on loads follow."""
    resources, example = instance.resources, first_of(kinds_of(instance))
    resource, sign = _sides(instance)
    is_load, scale = _is_load(instance, resource), sign / resources.units[resource]
    adds = resources.counts[instance.profile[example]][:, resource]
    adds += sparse.csr_array(np.ones((len(example), 1))) @ sparse.csr_array(is_load[None] * 1.0)
    adds.sort_indices()

    least, most = resources.limits(np.zeros(instance.k, dtype=np.int64), np.arange(instance.k))
    of_clusters = np.where(sign > 0, most[:, resource], least[:, resource]) * scale * ~is_load
    of_outliers = np.full(len(resource), _NO_LIMIT)
    of_outliers[0] = instance.outliers * instance.need.mean()
    least, most = (limit[sites][:, resource[is_load] - FIRST_LOAD] for limit in resources.by_site)
    of_sites = np.zeros((len(sites) + 1, 1 + is_load.sum()))
    of_sites[:-1, 1:] = np.where(sign[is_load] > 0, most, least) * scale[is_load]
    return Constraints(
        starts=ints(adds.indptr),
        row=ints(adds.indices),
        amount=np.where(is_load, resource - FIRST_LOAD + LOAD, WEIGHT)[adds.indices],
        coefficient=adds.data * scale[adds.indices],
        need=instance.need[example],
        cluster_limit=np.ascontiguousarray(np.vstack([of_clusters, of_outliers])),
        site_limit=of_sites,
        may_drop=instance.outliers > 0,
    )


def _sides(instance: Instance) -> tuple[Ints, Ints]:
    """Each limit that can bind: its resource, and 1 for a most or -1 for a least."""
    has_least, has_most = instance.resources.sides
    resource = np.append(np.flatnonzero(has_most[1:]) + 1, np.flatnonzero(has_least))
    sign = np.repeat([1, -1], [has_most[1:].sum(), has_least.sum()])
    order = np.argsort(~_is_load(instance, resource), kind="stable")
    return np.append(SIZE, resource[order]), np.append(1, sign[order])


def _is_load(instance: Instance, resource: Ints) -> np.ndarray:
    return (resource >= FIRST_LOAD) & (resource < instance.resources.loads.stop)
