"""Thousands of distinct demands as a small integer program."""

import numpy as np

from ksupplier._base.arrays import Ints, ints, number, rank_within
from ksupplier._model.instance import Instance
from ksupplier._partition.options import Options
from ksupplier._tuning import Partition as tuning


def bundles(instance: Instance, options: Options) -> Ints:
    """Cut the clients that have the same options into a few bundles of falling load.

    Such bundles add up to nearly any split of the load, but a failure with them proves nothing.
    """
    alike = number(instance.profile, instance.need, *options.masks(instance.n_clients))
    order = np.lexsort((instance.load.demand, alike))
    weight = instance.load.demand[order] + 1e-9
    totals = np.bincount(alike[order], weight)
    lighter = np.empty(len(alike))
    lighter[order] = np.cumsum(weight) - (np.cumsum(totals) - totals)[alike[order]]
    share = np.clip(lighter / totals[alike], tuning.smallest_bundle, 1)
    has_choice = np.bincount(options.client, minlength=len(alike)) > instance.need
    rung = ints(np.log(share) / np.log(tuning.bundle_ratio)) * has_choice
    # Outliers relieve the most load if they are the heaviest clients.
    heaviest = rank_within(np.zeros_like(alike), -instance.load.demand)
    singled_out = heaviest < min(2 * instance.outliers, tuning.most_singled_out)
    return number(alike, rung, np.where(singled_out, heaviest + 1, 0))
