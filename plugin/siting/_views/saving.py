"""Writing a finished file where the user asked for it."""

import os
from pathlib import Path

from siting._model.errors import InputError

PathLike = str | os.PathLike[str]


def save(content: bytes, path: PathLike) -> Path:
    """The content is complete before the file is opened, so a failed export costs no old one."""
    target = Path(path).expanduser()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Name a file in a folder you can write to."
        ) from error
    return target
