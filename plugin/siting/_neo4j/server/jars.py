"""Fetch the server's jars. They are GPL-3.0, so they run as a process and are never bundled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import jgo
from filelock import FileLock
from jgo.config import GlobalSettings
from jgo.maven import PythonResolver

from siting._model.errors import DatabaseError


def fetch_jars(version: str, on_step: Callable[[str], None]) -> list[Path]:
    """Return the jars of a Neo4j version, downloading those that are not in the cache."""
    cache = _cache()
    cache.mkdir(parents=True, exist_ok=True)
    # jgo would take a half-written file for a whole one, so the one in flight is noted here.
    unfinished = cache / "siting-unfinished.txt"
    received = 0

    @contextmanager
    def download(filename: str, _size: int) -> Iterator[Callable[[int], None]]:
        def advance(count: int) -> None:
            nonlocal received
            received += count
            on_step(f"Downloading Neo4j {version}: {received / 1e6:.0f} of about 180 MB")

        unfinished.write_text(filename)
        yield advance
        unfinished.unlink()

    with FileLock(cache / "siting.lock"):
        if unfinished.exists():
            for partial in list(cache.rglob(unfinished.read_text() or unfinished.name)):
                partial.unlink()
            unfinished.unlink(missing_ok=True)
        try:
            resolver = PythonResolver(progress_callback=download)
            return jgo.build(f"org.neo4j:neo4j:{version}", resolver=resolver).all_jars
        except (OSError, RuntimeError, ValueError) as error:
            raise DatabaseError(
                f"Neo4j {version} could not be downloaded: {error}. Check the version and the "
                "network, then try again; the files that arrived are kept."
            ) from error


def _cache() -> Path:
    return Path(GlobalSettings.load().repo_cache)
