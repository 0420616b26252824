"""A file's content, unpacked, as every format's reader gets it."""

import contextlib
import gzip
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from siting._files import limits
from siting._files.formats.encoding import decode
from siting._files.numerals import Notation
from siting._model.config import Sources
from siting._model.errors import InputError, did_you_mean

_CHUNK_BYTES = 2**24


@dataclass(frozen=True)
class File:
    name: str  # as the user gave it
    role: str  # the key that names it, such as "clients"
    sources: Sources

    @property
    def notation(self) -> Notation:
        return Notation(self.name, self.sources.decimal)

    @cached_property
    def data(self) -> bytes:
        path = Path(os.path.expanduser(self.name))  # noqa: PTH111 (Path's can raise)
        try:
            limits.check_bytes(self.name, path.stat().st_size, limits.FILE_BYTES)
            with path.open("rb") as file:
                packed = file.peek(2).startswith(b"\x1f\x8b")
                stream = gzip.GzipFile(fileobj=file) if packed else file
                chunks: list[bytes] = []
                with self.parsing("a gzip file") if packed else contextlib.nullcontext():
                    while chunk := stream.read(_CHUNK_BYTES):  # a pipe or an archive hides its size
                        chunks.append(chunk)
                        limits.check_bytes(self.name, sum(map(len, chunks)), limits.FILE_BYTES)
                return b"".join(chunks)
        except FileNotFoundError:
            hint = did_you_mean(path.name, (other.name for other in path.parent.glob("*")))
            raise InputError(f"There is no file {self.name}.{hint}") from None
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot read {self.name}: {reason}.") from None

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.name, self.sources.encoding)

    @contextlib.contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Parsers raise all manner of errors on a damaged file."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise InputError(f"{self.name} is damaged, or is not {kind}: {error}") from error
