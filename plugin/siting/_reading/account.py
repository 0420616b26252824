"""The account of a read: every column of every table, with what it was taken for.

A table enters itself when it is made, and a reader calls `use` where it takes a column. A read
opens the account before its first table, and ends with its `statement`.
"""

from collections import Counter
from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field

from siting._reading.column import Column

NOT_USED = "not used"


@dataclass(frozen=True)
class _Page:
    title: str
    uses: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by the name of the column


_pages: ContextVar[dict[str, _Page]] = ContextVar("account")


def open_account() -> None:
    _pages.set({})


def enter(table: str, title: str, names: Iterable[str]) -> None:
    if (pages := _pages.get(None)) is not None:
        # A table that is derived from another may have made up a column without a name.
        names = filter(None, names) if table in pages else names
        uses = pages.setdefault(table, _Page(title)).uses
        for name in names:
            uses.setdefault(name, ())


def use(purpose: str, *columns: Column | None) -> None:
    """Record what these columns are taken for. One that a reader made up is passed over."""
    for column in columns:
        if column is not None:
            use_named(purpose, column.notation.source, column.name)


def use_named(purpose: str, table: str, name: str) -> None:
    uses = _uses_in(table)
    if name in uses and purpose not in uses[name]:
        uses[name] += (purpose,)


def uses_of(column: Column) -> tuple[str, ...]:
    return _uses_in(column.notation.source).get(column.name, ())


def taken_for(purpose: str) -> list[str]:
    """The names of the columns, in any table, that have this use."""
    pages = _pages.get({}).values()
    return [name for page in pages for name, uses in page.uses.items() if purpose in uses]


def statement(*tables: str) -> dict[str, dict[str, str]]:
    """The columns of these tables, and of any other that was used, such as a type of link."""
    pages = {
        table: page
        for table, page in _pages.get({}).items()
        if table in tables or any(page.uses.values())
    }
    titles = Counter(page.title for page in pages.values())
    return {
        page.title if titles[page.title] == 1 else table: {
            name: " and ".join(uses) or NOT_USED for name, uses in page.uses.items()
        }
        for table, page in pages.items()
    }


def _uses_in(table: str) -> dict[str, tuple[str, ...]]:
    page = _pages.get({}).get(table)
    return page.uses if page else {}
