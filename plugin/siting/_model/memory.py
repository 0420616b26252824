"""The memory that a whole run takes, and its limit. The solver's own part is `ksupplier.Size`."""

from dataclasses import dataclass
from functools import cached_property

import ksupplier
from siting._model.config import Config, Search
from siting._model.errors import InputError
from siting._model.numbers import in_bytes

_MODULES = 170 * 2**20  # Python with pandas, scipy and the rest
_NODE = 350  # Its id as a Python object, with the indexes on that, and its position
_VALUE = 50  # Of one property of one node
_LINK = 180  # The table's columns, both ends' positions, their sorted copies and the solver's own
_ROW = 120  # Of the plan's tables, with the sorted arrays that they are made from
_KEPT_ROW = 50  # Of the tables alone
_GROUP = 1_000  # Its name, its members' array and its bounds
_CLUSTER = 100  # Its bounds, its size and its load
_MATCH = 20  # Of a scored cluster with one of the sizes in a list
_VIOLATION = 300


@dataclass(frozen=True)
class Run:
    """What one run holds. `size` has its clients and sites, which may be the `same_nodes`."""

    config: Config
    size: ksupplier.Size
    same_nodes: bool
    links: int = 0
    earlier_plans: int = 0  # which a sweep keeps

    @cached_property
    def threads(self) -> int:
        return self.config.concurrency or ksupplier.Machine.here().cores

    @property
    def bytes_to_read(self) -> int:
        """For the data alone, which every mode needs. Little of what reading frees is returned."""
        clients, sites, needs = self.size.clients, self.size.sites, self.config.needs
        nodes = clients if self.same_nodes else clients + sites
        values = clients * len(needs.client_properties) + sites * len(needs.facility_properties)
        return _MODULES + nodes * _NODE + values * _VALUE + self.links * _LINK

    @property
    def bytes_to_solve(self) -> int:
        """From the reading to the plan's tables. A stream's rows leave those in pages."""
        return self._bytes_with(self.size.memory_bytes(self.threads))

    def bytes_to_count(self, k: int, violations: int = 0, listed_sizes: int = 0) -> int:
        """With no search: to add up the rules for k clusters, or to score a plan of so many."""
        return self._bytes_with(k * (_CLUSTER + listed_sizes * _MATCH) + violations * _VIOLATION)

    def _bytes_with(self, work: int) -> int:
        """For the data and a plan, while some work takes this many bytes beside them."""
        size = self.size
        rows, per_row = int(size.clients * size.seats), _ROW + self.earlier_plans * _KEPT_ROW
        return self.bytes_to_read + size.groups * _GROUP + rows * per_row + work


class UnreadError(InputError):
    """The refusal of data that was only counted. `run` has the counts."""

    def __init__(self, message: str, run: Run) -> None:
        super().__init__(message)
        self.run = run


def memory_limit(search: Search) -> int:
    return search.max_memory or ksupplier.Machine.here().memory_bytes


def against_the_limit(need: int, search: Search) -> str:
    """`5.2 GiB of memory, and max_memory is 4 GiB`, with digits that tell the two apart."""
    limit = memory_limit(search)
    digits = next((n for n in range(3, 12) if in_bytes(need, n) != in_bytes(limit, n)), 12)
    source = "max_memory is" if search.max_memory else "this machine or its container has"
    return f"{in_bytes(need, digits)} of memory, and {source} {in_bytes(limit, digits)}"
