"""Large neighbourhood search: solve a few clusters afresh, while all the others stay.

Every rule binds one cluster or one client. The clients of some clusters therefore form a small
problem with the same rules, and any plan for it fits back into the whole. A step costs what those
clusters cost, and neighbourhoods that share no cluster are solved side by side. It needs a plan to
start from, and guarantees nothing.
"""

from ksupplier._heuristics.neighbourhoods.clusters import Cluster
from ksupplier._heuristics.neighbourhoods.decomposition import Decomposition
from ksupplier._heuristics.neighbourhoods.search import NeighbourhoodSearch
from ksupplier._heuristics.neighbourhoods.subproblem import Neighbourhood

__all__ = ["Cluster", "Decomposition", "Neighbourhood", "NeighbourhoodSearch"]
