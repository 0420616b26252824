"""A connection to one database, and all that can be done there."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

import neo4j
import pandas as pd

from siting._calls import modes
from siting._calls.keywords import GraphKeys, GraphSweepKeys, LoadKeys, ScoreKeys
from siting._calls.verify import Verification, verify_plan
from siting._model.config import Config, Storage, snake_case, split_scoring, split_sources
from siting._model.errors import InputError
from siting._model.notes import announce, collecting
from siting._model.plan import Plan, context_of, with_nodes
from siting._neo4j.connection import open_driver, server_of
from siting._neo4j.plans.clearing import drop_plan
from siting._neo4j.plans.current_data import with_current_nodes, with_current_roads
from siting._neo4j.plans.older_runs import completed
from siting._neo4j.plans.stored import list_runs, require_plan
from siting._neo4j.reading.attributes import connected
from siting._neo4j.reading.snapshot import read_dataset
from siting._neo4j.runner import Runner
from siting._planning.solving import OnProgress

if TYPE_CHECKING:
    from siting._planning.sweep import Sweep
    from siting._views.compare import Comparison

Keys = Mapping[str, Any] | None


def connect(
    uri: str | None = None,
    auth: Any = None,
    database: str | None = None,
    *,
    driver: neo4j.Driver | None = None,
) -> Graph:
    """Connect to Neo4j, and check that it answers. Use the result in a `with` block, or close it.

    What is left out comes from NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE, and
    failing those it is the server of `siting db start`.

    Args:
        uri: Such as `neo4j://localhost:7687`.
        auth: A user and a password, or whatever else Neo4j's driver takes.
        database: Its name, if it is not the user's default one.
        driver: One of your own, in place of `uri` and `auth`. It is left open.

    Raises:
        DatabaseError: The server is out of reach, or refuses the user.
    """
    if not isinstance(uri, str | None):
        raise InputError("uri must be text. Pass a driver by name, as in connect(driver=driver).")
    if driver is not None and (uri or auth):
        raise InputError("Give either a driver, or a uri and auth, but not both.")
    database = database or os.environ.get("NEO4J_DATABASE") or None
    if driver is not None:
        return Graph(driver, database, owns_driver=False)
    new_driver = partial(open_driver, *server_of(uri, auth))
    graph = Graph(new_driver(), database, owns_driver=True)
    graph._new_driver = new_driver
    return graph


class Graph:
    """One database, from `connect`. Any method raises DatabaseError if that refuses or is gone.

    The methods that read the data take the keys as arguments, as the mapping `config`, or both. An
    argument overrides the mapping.
    """

    def __init__(self, driver: neo4j.Driver, database: str | None, owns_driver: bool) -> None:
        self._own_driver = driver if owns_driver else None
        self._new_driver: Callable[[], neo4j.Driver] | None = None
        self._database, self._is_closed = database, False
        self._runner = Runner(driver, database)
        try:
            self._runner.ping()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection, unless the driver is your own. Plans can still be exported."""
        self._is_closed = True
        if self._own_driver is not None:
            self._own_driver.close()

    def stats(
        self,
        config: Keys = None,
        /,
        *,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        **keys: Unpack[GraphKeys],
    ) -> Plan:
        """Choose sites and assign the graph's clients, and return the plan. Nothing is changed.

        The search starts from the stored plan of the same `name`, if there is one.

        Args:
            config: A mapping of keys.
            on_progress: Called with the seconds, value and bound as the search goes on.
            stop: Set it from another thread to take the best plan so far, as Ctrl-C does.
            **keys: `k`, `objective` and any other key that names no file.

        Raises:
            InputError: The data or a key is not usable.
            InfeasibleError: No plan keeps every rule; the message says why.
            TimeLimitError: Time ran out with neither a plan nor a proof.
        """
        parsed = Config.parse(_merged(config, keys))
        return self._connected(
            modes.solve(self._runner, parsed, on_progress=on_progress, stop=stop)
        )

    def stream(
        self,
        config: Keys = None,
        /,
        *,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        **keys: Unpack[GraphKeys],
    ) -> pd.DataFrame:
        """Solve as `stats` does, and return the rows of client, facility, cluster and distance."""
        return self.stats(config, on_progress=on_progress, stop=stop, **keys).assignments

    def write(
        self,
        config: Keys = None,
        /,
        *,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        **keys: Unpack[GraphKeys],
    ) -> Plan:
        """Solve as `stats` does, and store the plan in place of the one with the same `name`.

        A reader finds the old plan or the new one, whole. An interrupted search stores nothing, and
        its plan has no `run_id`.
        """
        parsed = Config.parse(_merged(config, keys))
        return self._connected(
            modes.write(self._runner, parsed, on_progress=on_progress, stop=stop)
        )

    def estimate(self, config: Keys = None, /, **keys: Unpack[GraphKeys]) -> dict[str, Any]:
        """Read the data and check the keys, without solving. `k` may be left out.

        Returns:
            The counts of `clients`, `facilities`, `edges` and `groups`, the `memory_bytes` that a
            solve would take, the use of all `columns`, and `distance`, `unit`, `read`, `notes` and
            `read_millis` as a plan has them.
        """
        return modes.estimate(self._runner, Config.parse(_merged(config, keys)))

    def score(self, config: Keys = None, /, **keys: Unpack[ScoreKeys]) -> Plan:
        """Measure who goes where today, and name the rules that it breaks. Nothing is changed.

        `assignment_type` names the relationships that hold it, or `assignments` is a table.
        """
        return self._connected(modes.score(self._runner, *split_scoring(_merged(config, keys))))

    def sweep(
        self,
        config: Keys = None,
        /,
        *,
        on_progress: OnProgress | None = None,
        stop: threading.Event | None = None,
        **keys: Unpack[GraphSweepKeys],
    ) -> Sweep:
        """Solve over ranges of `k`, `outliers` or `max_distance`, such as `k=range(2, 9)`.

        The other arguments are those of `stats`. The graph is read once, and nothing is changed.
        """
        from siting._planning.sweep import split_ranges, sweep

        fixed, ranges = split_ranges(_merged(config, keys))
        parsed = Config.parse(fixed)
        dataset = read_dataset(self._runner, parsed).dataset
        clients, sites = (
            connected(one, self._session) for one in (dataset.clients, dataset.facilities)
        )
        dataset = replace(dataset, clients=clients, facilities=sites)
        return sweep(dataset, parsed, ranges, on_progress=on_progress, stop=stop)

    def load(
        self, config: Keys = None, /, *, replace: bool = False, **keys: Unpack[LoadKeys]
    ) -> dict[str, int]:
        """Put `clients`, `facilities`, `distances` or a `network` into the graph; return counts.

        Each is a path or a DataFrame. Loading again updates what is there. `replace` also deletes
        the distances between these nodes that the table no longer has.
        """
        from siting._files import read_tables
        from siting._neo4j.loading.rows import prepare_load
        from siting._neo4j.loading.tables import load_tables

        sources, parsed = split_sources(_merged(config, keys))
        if not sources.given:
            raise InputError("Nothing to load. Give clients, facilities, distances or a network.")
        with collecting() as notes:
            tables = read_tables(sources, parsed, loading=True)
            load = prepare_load(self._runner, tables, parsed, replace)
        announce(notes, parsed.strict)
        return load_tables(self._runner, load, parsed, replace)

    def plan(self, name: str = Storage.name, *, roads: bool = False) -> Plan:
        """The stored plan of this name, whole, even while it is being replaced.

        With `roads`, the network that its trips follow is read too, for a map. Raises InputError
        if there is no such plan.
        """
        stored = require_plan(self._runner, name)
        plan = completed(self._runner, with_current_nodes(self._runner, stored.plan), stored.run)
        return self._connected(with_current_roads(self._runner, plan) if roads else plan)

    def verify(self, name: str = Storage.name) -> Verification:
        """Recount a stored plan against the graph as it is now, and say what has drifted.

        Nothing is changed. The result is true if the plan still holds.
        """
        return verify_plan(self._runner, name)

    def runs(self, name: str | None = None) -> pd.DataFrame:
        """A row for each write of one plan, or of all, with its figures. The newest is first."""
        return list_runs(self._runner, name)

    def drop(self, name: str = Storage.name) -> int:
        """Remove a plan and its history, and nothing else; return how many relationships went."""
        return drop_plan(self._runner, name)

    def report(
        self,
        path: str | os.PathLike[str],
        name: str | Plan = Storage.name,
        *,
        title: str | None = None,
        tiles: bool | str = False,
        tile_credit: str | None = None,
    ) -> Path:
        """Write a stored plan, or a Plan from this graph, as one HTML page with its roads.

        The other arguments are those of `siting.report`. Returns the path.
        """
        from siting._views.report import write_report

        plan = with_current_roads(self._runner, name if isinstance(name, Plan) else self.plan(name))
        return write_report(plan, path, title=title, tiles=tiles, tile_credit=tile_credit)

    def compare(self, before: str | Plan, after: str | Plan) -> Comparison:
        """Who moved, gained and lost between two plans, each a stored plan's name or a Plan."""
        from siting._views.compare import compare

        return compare(
            *(self.plan(one) if isinstance(one, str) else one for one in (before, after))
        )

    def run(
        self, script: str | os.PathLike[str], parameters: Keys = None, **named: Any
    ) -> list[pd.DataFrame]:
        """Run Cypher in which `CALL siting.*` works with no plugin, up to the first error.

        Args:
            script: Its text, or the path of its file.
            parameters: The values of its parameters, which `named` add to or override.

        Returns:
            The rows of each statement.
        """
        from siting._calls.script import run_script

        return run_script(self._runner, script, {**(parameters or {}), **named})

    def work(
        self,
        *,
        once: bool = False,
        poll: float = 1.0,
        lease: float = 30.0,
        stop: threading.Event | None = None,
    ) -> int:
        """Run (:SitingJob) nodes until `stop` is set, or with `once` until none is due.

        Looks for jobs every `poll` seconds. A job whose worker is silent for `lease` seconds is
        taken over. Returns how many jobs were handled.
        """
        from siting._calls.jobs import work

        return work(self._runner, once=once, poll=poll, lease=lease, stop=stop)

    def _connected(self, plan: Plan) -> Plan:
        """The plan, whose exports can now fetch the other properties of its nodes."""
        sides = context_of(plan).clients, context_of(plan).facilities
        return with_nodes(plan, *(one and connected(one, self._session) for one in sides))

    @contextmanager
    def _session(self) -> Iterator[Runner]:
        """A plan is often exported after the `with` block that made it, so this connects anew."""
        if self._is_closed and self._new_driver:
            with self._new_driver() as driver:
                yield Runner(driver, self._database)
        else:
            yield self._runner


def _merged(config: Keys, keys: Mapping[str, Any]) -> dict[str, Any]:
    """The mapping's keys, overridden by the arguments in whichever spelling."""
    if not isinstance(config, Mapping | None):
        raise InputError(f"Give the keys by name, as in k=5, or as a mapping, not as {config!r}.")
    given = set(map(snake_case, keys))
    kept = {key: value for key, value in (config or {}).items() if snake_case(key) not in given}
    return {**kept, **keys}
