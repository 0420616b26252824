"""Start, find and stop the server that lives in a home folder."""

import json
import logging
import os
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import neo4j
import platformdirs
import psutil
from filelock import FileLock
from neo4j.exceptions import AuthError, DriverError, Neo4jError

from siting._model.errors import DatabaseError, InputError
from siting._neo4j.plugin import build
from siting._neo4j.queries import query
from siting._neo4j.server import stopping
from siting._neo4j.server.launch import HOST, free_port, launch

log = logging.getLogger(__name__)

DEFAULT_VERSION = "2026.08.1"
USUAL_PORT = 7687
USER = FIRST_PASSWORD = "neo4j"
START_SECONDS = 300


@dataclass(repr=False)
class _State:
    """What the home folder remembers between starts."""

    version: str
    password: str
    port: int = USUAL_PORT
    pid: int | None = None
    password_is_set: bool = False


class LocalServer:
    """The server in `home`: by default SITING_HOME, or else the user's data folder."""

    def __init__(self, home: Path | None = None) -> None:
        chosen = home or os.environ.get("SITING_HOME") or platformdirs.user_data_dir("siting")
        self.home = Path(chosen).expanduser().resolve()
        self._state_file = self.home / "server.json"

    @property
    def exists(self) -> bool:
        return self._state_file.exists()

    @property
    def running(self) -> bool:
        return self._process() is not None

    @property
    def version(self) -> str:
        return self._load().version

    @property
    def uri(self) -> str:
        return f"bolt://{HOST}:{self._load().port}"

    @property
    def auth(self) -> tuple[str, str]:
        return USER, self._load().password

    def start(
        self,
        version: str | None = None,
        port: int | None = None,
        on_step: Callable[[str], None] = lambda _: None,
    ) -> None:
        """Return once the server answers queries. One that is already running is left as it is."""
        try:
            self.home.mkdir(parents=True, exist_ok=True, mode=0o700)
            with FileLock(self.home / "server.lock"):
                state = self._state_for(version)
                if not self.running:
                    self._launch(state, port, on_step)
                elif port not in (None, 0, state.port):
                    raise InputError(
                        f"The server is already running on port {state.port}. "
                        "Run `siting db stop` first."
                    )
                on_step(f"Starting Neo4j {state.version}")
                self._wait_until_ready(state)
        except OSError as error:
            raise DatabaseError(
                f"The server cannot run in {self.home}: {error}. Set SITING_HOME to another folder."
            ) from error

    def stop(self) -> bool:
        """Shut the server down, keeping its data. Return whether it was running."""
        process = self._process()
        if process is None:
            return False
        try:
            stopping.stop(process, self.home)
        except (OSError, psutil.AccessDenied) as error:
            raise DatabaseError(
                f"The server in {self.home} cannot be stopped: {error}. Stop it as the user who "
                "started it."
            ) from error
        return True

    def _state_for(self, version: str | None) -> _State:
        if version and not re.fullmatch(r"\d+\.\d+\.\d+", version):
            raise InputError(f"{version!r} is not a Neo4j version such as {DEFAULT_VERSION}.")
        if not self.exists:
            return _State(version or DEFAULT_VERSION, secrets.token_hex(16))
        state = self._load()
        if version not in (None, state.version):
            raise InputError(
                f"The data in {self.home} belongs to Neo4j {state.version}. "
                f"Set SITING_HOME to another folder to run {version}."
            )
        return state

    def _launch(self, state: _State, port: int | None, on_step: Callable[[str], None]) -> None:
        from siting._neo4j.server.jars import fetch_jars  # jgo is slow to import.

        on_step(f"Finding Neo4j {state.version}")
        title = f"Neo4j {state.version}"
        jars = fetch_jars([f"org.neo4j:neo4j:{state.version}"], title, on_step, transitive=True)
        self._install_plugin(on_step)
        stopping.build_launcher(self.home, on_step)
        state.port = free_port(state.port if port is None else port)
        if port and state.port != port:
            raise InputError(f"Port {port} is in use. Choose another, or leave the port out.")
        java = launch(self.home, state.version, state.port, jars)
        state.pid = java.pid
        self._save(state)
        while java.poll() is None and not self.running:
            time.sleep(0.01)  # A new process shows no command line for a moment.

    def _install_plugin(self, on_step: Callable[[str], None]) -> None:
        try:
            if not build.is_installed(self.home / "plugins"):
                build.install(self.home / "plugins", on_step)
        except DatabaseError as error:  # Offline, a server that has run before must still start.
            log.warning("The server starts without its plugin. %s", error)

    def _wait_until_ready(self, state: _State) -> None:
        deadline = time.monotonic() + START_SECONDS
        while self.running and time.monotonic() < deadline:
            try:
                if not state.password_is_set:
                    self._set_password(state)
                self._ask(state.password, "RETURN 1", "neo4j")
                return
            except AuthError as error:
                raise DatabaseError(
                    f"The server's password is no longer the one in {self._state_file}. "
                    "Put the current one there."
                ) from error
            except (DriverError, Neo4jError):
                time.sleep(0.2)
        self.stop()
        raise DatabaseError(f"Neo4j did not start. {self._last_complaint()}")

    def _set_password(self, state: _State) -> None:
        with suppress(AuthError):  # An interrupted start has already changed it.
            change = query("server/set_password")
            self._ask(FIRST_PASSWORD, change, "system", old=FIRST_PASSWORD, new=state.password)
        state.password_is_set = True
        self._save(state)

    def _ask(self, password: str, text: str, database: str, **parameters: str) -> None:
        with (
            neo4j.GraphDatabase.driver(
                self.uri, auth=(USER, password), telemetry_disabled=True
            ) as driver,
            driver.session(database=database) as session,
        ):
            session.run(text, dict(parameters)).consume()

    def _last_complaint(self) -> str:
        logs = self.home / "logs"
        for path in (logs / "java.log", logs / "neo4j.log"):
            text = path.read_text(errors="replace") if path.exists() else ""
            found = re.findall(r"^(?=\S)(?:Invalid|.*(?:ERROR|Error|Exception)).*$", text, re.M)
            if found:
                return f"{path} says: {' '.join(found[-3:])}"
        return f"Its logs are in {logs}."

    def _process(self) -> psutil.Process | None:
        pid = self._load().pid if self.exists else None
        with suppress(psutil.Error):
            # After a reboot the id may belong to any other program.
            if pid and f"--home-dir={self.home}" in (process := psutil.Process(pid)).cmdline():
                return process
        return None

    def _load(self) -> _State:
        try:
            return _State(**json.loads(self._state_file.read_text(encoding="utf-8-sig")))
        except (OSError, ValueError, TypeError) as error:
            raise DatabaseError(
                f"{self._state_file} cannot be read ({error}). Restore it, or set SITING_HOME "
                "to another folder to start afresh."
            ) from error

    def _save(self, state: _State) -> None:
        draft = self._state_file.with_suffix(".tmp")
        draft.touch(mode=0o600)
        draft.write_text(json.dumps(asdict(state), indent=2), encoding="utf-8")
        draft.replace(self._state_file)
