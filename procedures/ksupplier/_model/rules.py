"""The kinds of rule. An instance has some, and whatever makes plans says which it keeps.

Those lists name what is kept, and never what is not, so nothing runs on a kind that is new to it.
"""

from enum import KEEP, Flag, auto


class Rule(Flag, boundary=KEEP):  # So that a test can make up a new kind.
    REQUIRED_SITES = auto()
    MAX_DISTANCE = auto()
    OUTLIERS = auto()
    UNSERVED_SHARE = auto()
    """One that no number of outliers stands for."""
    REDUNDANCY = auto()

    MAX_SIZE = auto()
    MIN_SIZE = auto()
    UNEQUAL_SIZES = auto()
    CAPACITY = auto()
    MIN_LOAD = auto()
    UNEQUAL_DEMANDS = auto()
    """Loads are then bin packing, which no flow decides."""
    SEVERAL_LOADS = auto()
    MAX_COUNTS = auto()
    MIN_COUNTS = auto()
    SHARES = auto()

    COVERING = REQUIRED_SITES | MAX_DISTANCE | OUTLIERS
    """Under these alone, one radius is a set cover."""
    SEPARABLE = COVERING | UNSERVED_SHARE | REDUNDANCY
    """Under these alone, a served client is best off at its nearest open sites."""
    SIZES = MAX_SIZE | MIN_SIZE | UNEQUAL_SIZES
    LOADS = CAPACITY | MIN_LOAD | UNEQUAL_DEMANDS | SEVERAL_LOADS
    GROUPS = MAX_COUNTS | MIN_COUNTS | SHARES
    RESOURCES = SIZES | LOADS | GROUPS
    """All that `Resources` states. Whatever reads that keeps them all."""
    FLOORS = MIN_SIZE | MIN_LOAD | MIN_COUNTS | SHARES
    """Under these, a cluster can become illegal by losing a client."""


NO_RULES = Rule(0)
ANY_RULES = ~NO_RULES
"""For a bound, which stays true whichever rules it leaves out."""
