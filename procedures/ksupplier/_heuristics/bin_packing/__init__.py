"""Simulated annealing on the assignment itself, for whole demands in small clusters.

Such a problem is bin packing, of which a fractional assignment sees too little. The moves are the
shift of one client, the swap of two, and the relocation of a cluster. Each costs the clients within
the radius of one site. It needs all distances stored, and guarantees nothing.
"""

from ksupplier._heuristics.bin_packing.search import BinPacking

__all__ = ["BinPacking"]
