"""An assignment that the user already has, as it was read from a table or from the graph."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from siting._model.errors import InputError, a_few, counted

NOBODY = -1


@dataclass(frozen=True, eq=False)
class Given:
    """Parallel arrays, with a row for each pair. The first two are positions in a dataset.

    A row with `NOBODY` as its site leaves the client unserved, and one with `NOBODY` as its client
    keeps the site open.
    """

    clients: np.ndarray
    sites: np.ndarray
    clusters: np.ndarray  # numbers that tell apart the clusters at one site
    read: str  # a line that says what was read

    @classmethod
    def of(
        cls,
        rows: tuple[np.ndarray, np.ndarray, np.ndarray],
        strangers: dict[str, tuple[np.ndarray, np.ndarray]],
        source: str,
        skip_unknown: bool,
    ) -> "Given":
        """Without the rows that name a node that the data lacks, if those may be skipped.

        `strangers` has, for "client" and "site", which rows do so and what each row calls it.
        """
        is_unknown = np.any([marked for marked, _ in strangers.values()], axis=0)
        lacking = " and ".join(
            f"{counted(len(ids), role)} ({a_few(ids)})"
            for role, (marked, names) in strangers.items()
            if (ids := _distinct(names[marked]))
        )
        if lacking and not skip_unknown:
            raise InputError(
                f"The assignments in {source} name {lacking} that the data does not have. Add "
                "them or correct their ids, or leave those assignments out with skip_unknown."
            )
        clients, sites, clusters = (column[~is_unknown] for column in rows)
        if (sites == NOBODY).all():
            raise InputError(
                f"No assignment in {source} leads to one of the sites, so there is nothing to "
                "score. Check that it has the ids of the clients and of the sites."
            )
        pairs = int(((clients != NOBODY) & (sites != NOBODY)).sum())
        skipped = f", and skipped those of {lacking} that the data lacks" if lacking else ""
        read = f"Read {counted(pairs, 'assignment')} from {source}{skipped}"
        return cls(clients, sites, clusters, read)


def _distinct(names: np.ndarray) -> list[Any]:
    return list({repr(name): name for name in names}.values())
