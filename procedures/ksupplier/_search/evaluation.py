"""From a choice of sites to a plan, by the partition."""

import contextlib
import threading
from collections.abc import Iterator

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._model.instance import Instance
from ksupplier._partition import PARTITION_KEEPS, Layout, least_radius
from ksupplier._search.farthest_first import farthest_first
from ksupplier._search.incumbent import Incumbent
from ksupplier._tuning import Portfolio as tuning

_one_at_a_time = threading.Lock()  # A huge partition can take most of a gigabyte.


def evaluate(
    instance: Instance, sites: Ints, incumbent: Incumbent, budget: Budget, floor: float = 0
) -> Iterator[Layout]:
    """Partition for these sites, and yield the layout if it improves on the incumbent."""
    if not instance.has_only(PARTITION_KEEPS):
        return
    sites = farthest_first(instance, sites, budget.clock)
    is_huge = (
        instance.is_coupled and instance.n_clients * len(sites) > tuning.most_pairs_side_by_side
    )
    layout = None
    with contextlib.suppress(OutOfEffort), _one_at_a_time if is_huge else contextlib.nullcontext():
        layout = least_radius(
            instance, sites, budget, max(floor, incumbent.bound), incumbent.better
        )
    if layout:
        yield layout
