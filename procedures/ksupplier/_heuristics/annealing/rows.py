"""Every rule as linear rows: the sum of coefficient times flow is at most a limit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ksupplier._base.arrays import Floats, Ints, first_of, ints, number
from ksupplier._heuristics.annealing.penalty import Rows
from ksupplier._model.instance import Instance

_NO_LIMIT = 1e18


@dataclass(frozen=True)
class _Block:
    coefficients: Floats | sparse.csr_array
    """Kinds of client by rows."""
    cluster_limit: ArrayLike = 0
    site_limit: ArrayLike = 0
    counts_load: bool = False


def kinds_of(instance: Instance) -> Ints:
    """Demand does not tell kinds apart here: a type carries the mean of its members."""
    return number(instance.profile, instance.need)


def load_unit(instance: Instance) -> float:
    """Loads are measured in mean clients, so that their excess counts like that of sizes."""
    return max(float(instance.demand.mean()), 1e-9)


def rows_of(instance: Instance, sites: Ints) -> Rows:
    example = first_of(kinds_of(instance))
    blocks = [*_size_blocks(instance, sites, len(example)), *_group_blocks(instance, example)]
    matrix = sparse.hstack([sparse.csr_array(block.coefficients) for block in blocks], "csr")
    widths = [block.coefficients.shape[1] for block in blocks]
    counts_load = np.repeat([block.counts_load for block in blocks], widths)[matrix.indices]

    def table(limits: list[ArrayLike], height: int) -> Floats:
        parts = [
            np.broadcast_to(limit, (height, w)) for limit, w in zip(limits, widths, strict=False)
        ]
        return np.ascontiguousarray(np.hstack(parts), dtype=float)

    of_outliers = np.full(matrix.shape[1], _NO_LIMIT)
    of_outliers[0] = instance.outliers * instance.need.mean()
    of_clusters = table([block.cluster_limit for block in blocks], instance.k)
    by_site = 1 + sum(block.counts_load for block in blocks)
    return Rows(
        starts=ints(matrix.indptr),
        row=ints(matrix.indices),
        per_client=matrix.data * ~counts_load,
        per_load=matrix.data * counts_load,
        need=instance.need[example],
        cluster_limit=np.vstack([of_clusters, of_outliers]),
        site_limit=table([block.site_limit for block in blocks[:by_site]], len(sites) + 1),
        may_drop=instance.outliers > 0,
    )


def _size_blocks(instance: Instance, sites: Ints, n_kinds: int) -> list[_Block]:
    """Row 0 is the size, which also limits the outliers. Rows that depend on the site follow."""
    one = np.ones((n_kinds, 1))

    def per_site(loads: Floats) -> Floats:
        return np.append(loads[sites] / load_unit(instance), 0)[:, None]

    blocks = [_Block(one, instance.max_size[:, None])]
    if instance.has_loads:
        blocks.append(_Block(one, site_limit=per_site(instance.capacity), counts_load=True))
    if instance.min_load.any():
        blocks.append(_Block(-one, site_limit=-per_site(instance.min_load), counts_load=True))
    if instance.min_size.any():
        blocks.append(_Block(-one, -instance.min_size[:, None]))
    return blocks


def _group_blocks(instance: Instance, example: Ints) -> list[_Block]:
    groups = instance.groups
    member = groups.membership[instance.profile[example]].astype(float)
    floored, capped = groups.min_count > 0, groups.max_count < instance.n_clients
    least, most = (share[:, 0] / share[:, 1] for share in (groups.min_share, groups.max_share))
    return [
        _Block(-member[:, floored], -groups.min_count[floored]),
        _Block(member[:, capped], groups.max_count[capped]),
        _Block(least[least > 0] - member[:, least > 0].toarray()),
        _Block(member[:, most < 1].toarray() - most[most < 1]),
    ]
