"""Stop the server cleanly, in the same way on every system.

Windows has no signal that asks a process to end, and Community Edition has no command for it. So
the server runs under Launcher.java, which shuts it down once a file in its home folder is deleted.
"""

import logging
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from siting._model.errors import DatabaseError
from siting._neo4j.server.compiler import compile_java

log = logging.getLogger(__name__)

STOP_SECONDS = 20  # A transaction that a client leaves open would hold a shutdown up for ever.

_SOURCE = Path(__file__).with_name("Launcher.java")
_CLASS = "Launcher.class"
_WATCHED = "running"


def launcher_folder(home: Path) -> Path:
    return home / "launcher" / f"{zlib.crc32(_SOURCE.read_bytes()):08x}"


def build_launcher(home: Path, on_step: Callable[[str], None]) -> None:
    target = launcher_folder(home) / _CLASS
    if target.exists():
        return
    try:
        compiled = compile_java(_SOURCE, "the launcher", on_step)[_CLASS]
    except DatabaseError as error:  # Offline, a server that has run before must still start.
        log.warning("The server starts without its launcher, so Windows must kill it. %s", error)
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_suffix(".part")
    draft.write_bytes(compiled)
    draft.replace(target)


def launcher_arguments(home: Path) -> list[str]:
    """Make the file to watch, and return what goes before the server's class in Java's command."""
    if not (launcher_folder(home) / _CLASS).exists():
        return []
    (home / _WATCHED).write_text("The server stops when this file is deleted.\n", encoding="utf-8")
    return [_SOURCE.stem, str(home / _WATCHED)]


def stop(process: psutil.Process, home: Path) -> None:
    """Return once the process has ended."""
    with suppress(psutil.NoSuchProcess):
        if _SOURCE.stem in process.cmdline():
            (home / _WATCHED).unlink(missing_ok=True)
        else:
            process.terminate()  # It has no launcher, as when an earlier release started it.
        if not _ends_within(process, STOP_SECONDS):
            process.kill()  # The next start recovers from the transaction log.
            _ends_within(process, STOP_SECONDS)
        with suppress(psutil.TimeoutExpired):
            process.wait(timeout=2)  # Its last threads may still hold the port and the store.


def _ends_within(process: psutil.Process, seconds: float) -> bool:
    """A zombie has ended too, though `wait` goes on until its parent collects it."""
    deadline = time.monotonic() + seconds
    while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True
