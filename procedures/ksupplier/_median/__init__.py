"""The k-median engine, which minimises a sum over the clients and the sites.

The least total is that problem as it stands. Coverage gives each unserved client a cost and each
trip none, and the fewest sites gives a cost to the sites alone. The tie-break under the longest
trip is the least total once the pairs beyond the radius are removed.
"""

from ksupplier._median.engine import Engine, warm_up_engine
from ksupplier._median.goal import GOALS, UNSERVED, Goals, is_better
from ksupplier._median.nearest import may_go_unserved, nearest_plan

__all__ = [
    "GOALS",
    "UNSERVED",
    "Engine",
    "Goals",
    "is_better",
    "may_go_unserved",
    "nearest_plan",
    "warm_up_engine",
]
