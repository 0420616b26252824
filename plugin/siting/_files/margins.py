"""The rows and columns of a matrix that hold no trips, such as demands, capacities and averages."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from siting._model.config import Config
from siting._model.dataset import as_text
from siting._model.errors import a_few
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column, loosely
from siting._reading.lengths import holds_lengths
from siting._reading.table import Table

# These may name a place too, as in People's Hall, so only a note can be given.
_MAYBE_AMOUNTS = (names.AMOUNT - {"pop"}) | frozenset(
    {"cost", "costs", "supply", "beds", "pupils", "students", "children", "orders", "count", "size"}
)
_STATISTICS = frozenset({"average", "avg", "mean", "median", "sum", "minimum", "maximum"})
_PIVOT_MARGINS = ("all", "total", "totals", "grandtotal")  # as pandas and spreadsheets name them
_EXTREMES = {"min": np.fmin, "max": np.fmax}  # Max may be a client too, so the numbers decide.


def side_columns(
    table: Table, columns: Sequence[Column], config: Config, listed: Sequence[Table]
) -> list[Column]:
    """The columns that say something else of their rows, as a demand or a remark does."""
    if not columns:
        return []
    labels = pd.Series([one.label for one in columns], dtype=object)
    is_site = are_listed(Column("", labels, table.index.notation), listed)
    unknown = [one for one, known in zip(columns, is_site, strict=True) if not known]
    needed = [table.named(name) for name in config.client_properties + config.facility_properties]
    certain = [
        *(one for one in unknown if one in needed or _is_plainly_no_site(one, config)),
        *_both(unknown, names.LONGITUDE, names.LATITUDE),
    ]
    rest = [one for one in columns if one not in certain]
    likely = [one for one in unknown if one in rest and _is_statistic(one, rest)]
    if not table.named("z") and len(rest) > 2:  # Sites may well be called X, Y and Z.
        likely += _both(unknown, names.X, names.Y)
    if likely and not is_site.any():
        note(
            f"In {table.title}, the columns {a_few([one.name for one in likely])} are not taken "
            "for sites. Remove them, or settle it by listing the sites with facilities."
        )
    if not is_site.any():
        kept = [one.name for one in rest if one not in likely]
        _note_amounts(table, kept, "sites", "facilities")
    return certain + likely


def summary_rows(
    table: Table, rows: Column, columns: Sequence[Column], config: Config, listed: Sequence[Table]
) -> np.ndarray:
    """Which rows say something of the columns, as a capacity or an average does."""
    found = np.zeros(len(rows), dtype=bool)
    needed = set(map(names.squeezed, config.client_properties + config.facility_properties))
    margin = np.unique(np.r_[: min(5, len(rows)), max(0, len(rows) - 10) : len(rows)])
    is_client = are_listed(rows.take(margin), listed)
    likely = []
    for row in margin[~is_client].tolist():
        name = rows.text[row].as_py()
        if names.squeezed(name) in needed or _names_an_amount(name):
            found[row] = True
        elif _names_a_statistic(name) or _is_extreme_row(name, row, columns):
            found[row] = True
            likely.append(name)
    if found.all():
        return ~found
    if likely and not is_client.any():
        note(
            f"In {table.title}, the rows {a_few(likely)} are not taken for clients. Remove them, "
            "or settle it by listing the clients with clients."
        )
    if not is_client.any():
        kept = rows.take(margin[~found[margin]]).text.to_pylist()
        _note_amounts(table, kept, "clients", "clients")
    return found


def are_listed(labels: Column, tables: Sequence[Table]) -> np.ndarray:
    """Which of a few names stand somewhere in the tables of clients and of sites."""
    wanted = loosely(labels.text)
    found = np.zeros(len(labels), dtype=bool)
    for table in tables:
        for column in [*table.columns, *([] if table.index_is_made_up else [table.index])]:
            if column.cells.dtype.kind in "OU" and not column.is_numeric():
                there = loosely(column.text)
                found |= np.array(pc.is_in(wanted, there.filter(pc.is_in(there, wanted))))
    return found


def _is_plainly_no_site(column: Column, config: Config) -> bool:
    name = column.name
    is_label = names.means(name, frozenset({"name"})) or names.is_key(name)
    if is_label or _names_an_amount(name) or name.lower() == "total":
        return True
    markers = {as_text(marker) for marker in config.unreachable}
    is_remark = column.is_remark() and not holds_lengths(column)
    return is_remark and markers.isdisjoint(column.text.to_pylist())


def _names_an_amount(name: str) -> bool:
    """Such as `Demand (t)`, `Max capacity` and `Number of households`."""
    return names.means(re.sub(r"(?i)\(.*\)|\b(of|max|maximum)\b", " ", name), names.AMOUNT)


def _note_amounts(table: Table, kept: Sequence[str], taken_for: str, key: str) -> None:
    odd = [name for name in kept if names.words(name) & _MAYBE_AMOUNTS]
    if odd and len(odd) < len(kept):
        note(
            f"In {table.title}, {a_few(odd)} is among the {taken_for}, although it sounds like an "
            f"amount. If it is one, remove it; if not, list the {taken_for} with {key}."
        )


def _both(columns: Sequence[Column], first: frozenset[str], second: frozenset[str]) -> list[Column]:
    """The columns of both axes, or none: one axis alone may be the name of a site."""
    found = [[one for one in columns if names.means(one.name, axis)] for axis in (first, second)]
    return found[0] + found[1] if all(found) else []


def _names_a_statistic(name: str) -> bool:
    if names.squeezed(name) in _PIVOT_MARGINS:
        return True
    words = names.words(name)
    return bool(words & _STATISTICS) and words <= _STATISTICS | names.LENGTH | {"travel", "trip"}


def _is_statistic(column: Column, columns: Sequence[Column]) -> bool:
    if (extreme := _EXTREMES.get(column.name.lower())) is None:
        return _names_a_statistic(column.name)
    values = [one.numbers() for one in columns]
    return len(columns) > 2 and np.array_equal(column.numbers(), extreme.reduce(values), True)


def _is_extreme_row(name: str, row: int, columns: Sequence[Column]) -> bool:
    if (extreme := _EXTREMES.get(name.lower())) is None:
        return False
    values = np.array([one.numbers() for one in columns])
    return values.shape[1] > 2 and np.array_equal(
        values[:, row], extreme.reduce(values, axis=1), True
    )
