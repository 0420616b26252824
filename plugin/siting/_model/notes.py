"""Notes: guesses about the input that could change the answer, and likely mistakes in it.

Any rule may call `note`, however deep in a reader it is. The call that started the read gathers
the notes with `collecting`, and tells the user with `announce`.
"""

import inspect
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from siting._model.errors import InputError, SitingError, SitingWarning

log = logging.getLogger("siting.notes")

_collected: ContextVar[list[str]] = ContextVar("notes")


def note(sentence: str) -> None:
    """Add a note. It must name the key that settles it, and be left out once that key is given."""
    notes = _collected.get([])
    if sentence not in notes:
        notes.append(sentence)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather the notes of a block. An enclosing block does not get them."""
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def announce(notes: Sequence[str], strict: bool) -> None:
    """Log each note and warn of it, or under `strict` refuse the input."""
    if strict and notes:
        refusal = InputError("strict is on, and the input is open to doubt.")
        raise with_notes(refusal, notes)
    for sentence in notes:
        log.warning(sentence)
        warnings.warn(sentence, SitingWarning, stacklevel=_depth_of_the_caller())


def with_notes(error: SitingError, notes: Sequence[str]) -> SitingError:
    """The same error, with the notes in its message, since a misread input may be its cause."""
    error.notes = list(notes)
    error.args = ("\n".join([str(error), *(f"Note: {sentence}" for sentence in notes)]),)
    return error


def _depth_of_the_caller() -> int:
    """The stack level of the user's own line, which is where a warning should point."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("siting."):
        frame, depth = frame.f_back, depth + 1
    return depth
