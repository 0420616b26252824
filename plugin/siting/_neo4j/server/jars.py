"""Fetch jars from Maven. The server's are GPL-3.0, so they run as a process and are never bundled.

jgo works out which are needed. Its own download would leave half a file under the final name,
ignore the user's mirror, and look for a second Java, so the files are fetched here.
"""

import hashlib
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import requests
from filelock import FileLock
from jgo.maven import MavenContext, PythonResolver
from jgo.parse import Coordinate

from siting._model.errors import DatabaseError
from siting._neo4j.server.maven import Settings, read_settings

_SILENCE_SECONDS = 60


def fetch_jars(
    coordinates: Sequence[str], title: str, on_step: Callable[[str], None], transitive: bool = False
) -> list[Path]:
    """The jars with these Maven coordinates, downloading those that are not in the cache."""
    settings = read_settings()
    # Working out the dependencies takes seconds, so the result is kept, once all have arrived.
    listing = (
        settings.cache / f"siting-{zlib.crc32(repr((coordinates, transitive)).encode()):08x}.txt"
    )
    try:
        settings.cache.mkdir(parents=True, exist_ok=True)
        with FileLock(settings.cache / "siting.lock"):
            known = listing.read_text().split() if listing.exists() else []
            jars = [settings.cache / name for name in known]
            if not (jars and all(map(zipfile.is_zipfile, jars))):
                jars = _resolved(
                    coordinates,
                    settings,
                    lambda done: on_step(f"Downloading {title}: {done}"),
                    transitive,
                )
                draft = listing.with_suffix(".part")
                draft.write_text(
                    "\n".join(jar.relative_to(settings.cache).as_posix() for jar in jars)
                )
                draft.replace(listing)
            return jars
    except (OSError, RuntimeError, ValueError, ElementTree.ParseError) as error:
        raise DatabaseError(
            f"{title[0].upper()}{title[1:]} could not be downloaded: {error}. Check the version "
            "and the network, then try again; the files that arrived are kept."
        ) from error


def _resolved(
    coordinates: Sequence[str],
    settings: Settings,
    on_progress: Callable[[str], None],
    transitive: bool,
) -> list[Path]:
    with requests.Session() as session:
        resolver = _Resolver(settings, session, on_progress)
        context = MavenContext(resolver=resolver, repo_cache=settings.cache, local_repos=[])
        wanted = [context.create_dependency(Coordinate.parse(one)) for one in coordinates]
        if transitive:
            wanted += resolver.resolve(wanted)[1]
        if resolver.failure:  # jgo passes over a list of dependencies that did not arrive.
            raise resolver.failure
        return [_whole(one.artifact) for one in wanted if one.artifact.filename.endswith(".jar")]


def _whole(artifact: Any) -> Path:
    """Another program may have left a part of the jar in the cache."""
    if artifact.cached_path.exists() and not zipfile.is_zipfile(artifact.cached_path):
        artifact.cached_path.unlink()
    return artifact.resolve()


class _Resolver(PythonResolver):
    def __init__(
        self, settings: Settings, session: requests.Session, on_progress: Callable[[str], None]
    ) -> None:
        super().__init__()
        self._settings, self._session, self._on_progress = settings, session, on_progress
        self._received = 0
        self.failure: Exception | None = None

    def download(self, artifact: Any) -> Path:
        if self.failure is None:
            try:
                return self._download(artifact)
            except (OSError, RuntimeError) as error:
                self.failure = error
        raise self.failure

    def _download(self, artifact: Any) -> Path:
        """A file gets its name only once it is whole, and fits its checksum."""
        url = (
            f"{self._settings.url}/{artifact.component.path_prefix.as_posix()}/{artifact.filename}"
        )
        target, digest = artifact.cached_path, hashlib.sha1(usedforsecurity=False)
        draft = target.with_name(f"{target.name}.part")
        with self._get(url) as response:
            if not response.ok:
                raise RuntimeError(
                    f"the repository answers {response.status_code} for {artifact.filename}"
                )
            target.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                for chunk in response.iter_content(2**18):
                    file.write(chunk)
                    digest.update(chunk)
                    self._received += len(chunk)
                    self._on_progress(f"{self._received / 1e6:.0f} MB so far")
        with self._get(f"{url}.sha1") as checksum:
            if checksum.ok and digest.hexdigest() not in checksum.text.lower():
                raise RuntimeError(f"{artifact.filename} does not fit its checksum")
        return draft.replace(target)

    def _get(self, url: str) -> requests.Response:
        settings = self._settings
        return self._session.get(
            url,
            auth=settings.auth,
            proxies=dict(settings.proxies),
            stream=True,
            timeout=_SILENCE_SECONDS,
        )
