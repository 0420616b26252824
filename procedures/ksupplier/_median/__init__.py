"""The searches for a sum over the clients and the sites: the k-median problem with opening costs.

The least total is that problem as it stands. Coverage gives each unserved client a cost and each
trip none, and the fewest sites gives a cost to the sites alone. The tie-break under the longest
trip is the least total once the pairs beyond the radius are removed.
"""

from ksupplier._median.enumeration import Enumeration
from ksupplier._median.integer_program import SumProgram
from ksupplier._median.interchange import Interchange
from ksupplier._median.lagrangian import MedianBound
from ksupplier._median.nearest import nearest_plan
from ksupplier._median.recentring import Recentring
from ksupplier._median.regions import RegionSearch

__all__ = [
    "Enumeration",
    "Interchange",
    "MedianBound",
    "Recentring",
    "RegionSearch",
    "SumProgram",
    "nearest_plan",
]
