"""The paper's partition algorithm: for given sites, who goes to which."""

from ksupplier._partition.options import Layout, Options
from ksupplier._partition.radius import least_radius

__all__ = ["Layout", "Options", "least_radius"]
