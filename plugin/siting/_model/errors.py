"""The errors that users see. Each carries the exit code of the command line."""

import difflib
import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import Any


class SitingError(Exception):
    """Anything that ends a call without a plan.

    Where the data was read first, `notes` has the notes on it, as a plan would.
    """

    exit_code = 1
    notes: Sequence[str] = ()


class InputError(SitingError):
    """The data or the configuration is not usable as it stands."""

    exit_code = 2


class InfeasibleError(SitingError):
    """It is proved that no plan keeps every rule.

    Each of `reasons` has the `rule` that fails, a `message`, and the clients, facilities, group
    and numbers concerned. Each of `suggestions` is a change to the configuration, such as
    `{"outliers": 1}`, that was tried and gives a plan.
    """

    exit_code = 3

    def __init__(
        self,
        message: str,
        *,
        reasons: Iterable[dict[str, Any]] = (),
        suggestions: Iterable[dict[str, Any]] = (),
    ) -> None:
        super().__init__(message)
        self.reasons = list(reasons)
        self.suggestions = list(suggestions)


class TimeLimitError(SitingError):
    """Time ran out with no plan found and nothing proved."""

    exit_code = 4


class DatabaseError(SitingError):
    """The database refused, or is out of reach."""

    exit_code = 5


class SitingWarning(UserWarning):
    """A note: a guess about the input that could change the answer, or a likely mistake in it."""


def a_few(items: Collection[object], limit: int = 5) -> str:
    """List the first items for a message: `'a', 'b' and 7 more`."""
    shown = ", ".join(_quote(item) for item in itertools.islice(items, limit))
    return f"{shown} and {len(items) - limit:,} more" if len(items) > limit else shown


def counted(count: int, noun: str) -> str:
    """`1 client`, `2,000 facilities`."""
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return noun[:-1] + "ies" if noun.endswith(("ty", "ry")) else noun + "s"


def did_you_mean(word: object, choices: Iterable[object]) -> str:
    """A sentence that suggests the nearest choice, with a space before it, or nothing."""
    by_folded = {str(choice).casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def _quote(item: object, width: int = 60) -> str:
    text = repr(item.tolist() if hasattr(item, "tolist") else item)  # numpy values print plainly
    return text if len(text) <= width else text[: width - 3] + "..."
