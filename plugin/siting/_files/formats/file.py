"""A file, unpacked, as every format's reader gets it."""

import contextlib
import gzip
import io
import json
import os
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

from siting._files.formats.encoding import decode
from siting._model.config import Sources, split_part
from siting._model.config.sources import TABLES, file_of
from siting._model.errors import InputError, did_you_mean
from siting._reading import limits
from siting._reading.numerals import Notation

_HEAD_BYTES, _CHUNK_BYTES = 2**13, 2**24


@dataclass(frozen=True)
class File:
    name: str  # as the user gave it
    role: str  # the key that names it, such as "clients"
    sources: Sources
    decimal: str | None

    @cached_property
    def path(self) -> Path:
        return file_of(self.name)

    @cached_property
    def part(self) -> str | None:
        """The sheet or the layer after a # in the name."""
        return split_part(self.name)[1]

    @property
    def sharing_roles(self) -> list[str]:
        """The tables that are given by this very name, with no part to tell them apart."""
        given = {role: getattr(self.sources, role) for role in TABLES}
        return [
            role
            for role, source in given.items()
            if isinstance(source, str | os.PathLike) and os.fspath(source) == self.name
        ]

    @property
    def notation(self) -> Notation:
        return Notation(self.name, self.decimal)

    @cached_property
    def head(self) -> bytes:
        """Enough of the start to tell the format by."""
        with self._opened() as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def opening(self) -> str:
        """The same as text, without leading white space."""
        return self.head.decode(json.detect_encoding(self.head), "ignore").lstrip()

    @cached_property
    def members(self) -> dict[str, int]:
        """The files in a zip archive, with their sizes. Any other file has none."""
        if not self.head.startswith(b"PK\x03\x04"):
            return {}
        with self._opened() as stream, self.parsing("an xlsx workbook or a zip archive"):
            return {one.filename: one.file_size for one in zipfile.ZipFile(stream).infolist()}

    def content(self, limit: int) -> bytes:
        with self._opened(limit) as stream:
            return self._read_up_to(limit, stream)

    def text(self, limit: int) -> str:
        return decode(self.content(limit), self.name, self.sources.encoding)

    @contextlib.contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Parsers raise all manner of errors on a damaged file."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise InputError(f"{self.name} is damaged, or is not {kind}: {error}") from error

    @cached_property
    def _piped(self) -> bytes | None:
        """The content of a pipe, which can be read only once."""
        if self.path.is_file():
            return None
        with self.path.open("rb") as pipe:
            return self._read_up_to(limits.FILE_BYTES, pipe)

    def _read_up_to(self, limit: int, stream: BinaryIO) -> bytes:
        """Counted as it comes, since a pipe has no size and an archive may misstate its own."""
        chunks: list[bytes] = []
        while chunk := stream.read(_CHUNK_BYTES):
            chunks.append(chunk)
            limits.check_bytes(self.name, sum(map(len, chunks)), limit)
        return b"".join(chunks)

    @contextlib.contextmanager
    def _opened(self, limit: float = float("inf")) -> Iterator[Any]:
        try:
            with self.path.open("rb") if self._piped is None else io.BytesIO(self._piped) as raw:
                is_packed, size = raw.read(2) == b"\x1f\x8b", raw.seek(0, os.SEEK_END)
                limits.check_bytes(self.name, size, limit)
                raw.seek(0)
                if not is_packed:
                    yield raw
                    return
                with self.parsing("a gzip file"):
                    yield gzip.GzipFile(fileobj=raw)
        except FileNotFoundError:
            hint = did_you_mean(self.path.name, (one.name for one in self.path.parent.glob("*")))
            raise InputError(f"There is no file {self.name}.{hint}") from None
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot read {self.name}: {reason}.") from None
