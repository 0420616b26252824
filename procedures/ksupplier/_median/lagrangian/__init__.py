"""The Lagrangian bound on a sum, and branch and bound on the sites."""

from ksupplier._median.lagrangian.search import MedianBound

__all__ = ["MedianBound"]
