"""How much the reader takes. Past a limit it refuses before it has used the memory."""

from siting._model.errors import InputError

FILE_BYTES = 2 * 2**30  # after unpacking
DOCUMENT_BYTES = 2**30  # xlsx and JSON, which take many times their size to parse
GRAPHML_BYTES = 2**29  # NetworkX needs about ten times the size
FEATURES = 10_000_000  # in a GIS layer
ROWS = 50_000_000
COLUMNS = 50_000
CELLS = 200_000_000


def check_bytes(name: str, size: int, limit: float) -> None:
    if size > limit:
        raise InputError(
            f"{name} is over the limit of {limit / 2**20:,.0f} MiB. Leave out the columns that "
            "are not needed, or save it as Parquet."
        )


def check_features(name: str, features: int, columns: int) -> None:
    if features > FEATURES:
        raise InputError(
            f"{name} has {features:,} features, over the limit of {FEATURES:,}. Clip it to the "
            "area that you plan for."
        )
    check_shape(name, features, columns)


def check_shape(name: str, rows: int, columns: int) -> None:
    sizes = ((rows, ROWS, "rows"), (columns, COLUMNS, "columns"), (rows * columns, CELLS, "cells"))
    for size, limit, unit in sizes:
        if size > limit:
            raise InputError(
                f"{name} has {size:,} {unit}, over the limit of {limit:,}. Keep only each "
                "client's nearer sites, or give coordinates or a network in place of distances."
            )
