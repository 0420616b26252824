"""The paper's partition algorithm: for given sites, who goes to which."""

from ksupplier._partition.options import Layout, Options
from ksupplier._partition.radius import PARTITION_KEEPS, least_radius

__all__ = ["PARTITION_KEEPS", "Layout", "Options", "least_radius"]
