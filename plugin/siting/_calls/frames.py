"""The calls that need no database: on DataFrames, GeoDataFrames or the paths of files."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any, Unpack

from siting._calls.keywords import ScoreKeys, SolveKeys, SweepKeys
from siting._files import read_assignments, read_dataset
from siting._model.config import split_scoring, split_sources
from siting._model.errors import InputError
from siting._model.notes import collecting
from siting._model.plan import Plan
from siting._planning.solving import OnProgress, make_plan

if TYPE_CHECKING:
    from siting._planning.sweep import Sweep


def solve(
    clients: Any = None,
    facilities: Any = None,
    distances: Any = None,
    *,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
    **keys: Unpack[SolveKeys],
) -> Plan:
    """Choose sites and assign the clients, by default so that the longest trip is shortest.

    Args:
        clients: A DataFrame, a GeoDataFrame or a file, with a client a row.
        facilities: Likewise, the candidate sites. Without them, each client is one.
        distances: A pair a row, or a matrix. Without it or `network`, coordinates are used.
        on_progress: Called with the seconds, value and bound as the search goes on.
        stop: Set it from another thread to take the best plan so far, as Ctrl-C does.
        **keys: `k`, `objective` and any other key of the configuration, in snake or camel case.

    Raises:
        InputError: The data or a key is not usable.
        InfeasibleError: No plan keeps every rule; the message says why.
        TimeLimitError: Time ran out with neither a plan nor a proof.

    >>> import pandas as pd
    >>> solve(pd.DataFrame({"id": list("abcd"), "x": [0, 1, 2, 9], "y": 0}), k=2).radius
    1.0
    """
    tables = {"clients": clients, "facilities": facilities, "distances": distances}
    sources, config = split_sources({**tables, **keys})
    config.require_question()
    return make_plan(read_dataset(sources, config), config, on_progress=on_progress, stop=stop)


def score(
    clients: Any = None, facilities: Any = None, distances: Any = None, **keys: Unpack[ScoreKeys]
) -> Plan:
    """Measure `assignments`, a table of client and facility, and change none of it.

    The other arguments are those of `solve`, and none is needed for the search, not even `k`. The
    plan has the status "given", and `broken` has a sentence for each rule that it breaks.

    >>> import pandas as pd
    >>> towns = pd.DataFrame({"id": list("abc"), "x": [0, 1, 9], "y": 0})
    >>> score(towns, assignments=pd.DataFrame({"client": list("abc"), "site": "a"})).radius
    9.0
    """
    from siting._planning import scoring

    tables = {"clients": clients, "facilities": facilities, "distances": distances}
    sources, config = split_scoring({**tables, **keys})
    if sources.assignment_type:
        raise InputError("assignment_type needs a database. Use graph.score, or give assignments.")
    dataset = read_dataset(sources, config)
    with collecting() as notes:
        given = read_assignments(sources, config, dataset)
    return scoring.score(dataset, config, given, notes)


def sweep(
    clients: Any = None,
    facilities: Any = None,
    distances: Any = None,
    *,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
    **keys: Unpack[SweepKeys],
) -> Sweep:
    """Solve over ranges of `k`, `outliers` or `max_distance`, such as `k=range(2, 9)`.

    The other arguments are those of `solve`. The data is read once, and each scenario has the whole
    time limit. A scenario with no plan raises nothing: its row has the reason.
    """
    from siting._planning.sweep import split_ranges, sweep

    tables = {"clients": clients, "facilities": facilities, "distances": distances}
    fixed, ranges = split_ranges({**tables, **keys})
    sources, config = split_sources(fixed)
    dataset = read_dataset(sources, config)
    return sweep(dataset, config, ranges, on_progress=on_progress, stop=stop)
