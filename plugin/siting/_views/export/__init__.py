"""Plans as files for spreadsheets and for a GIS."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from siting._model.errors import InputError
from siting._model.plan import Plan
from siting._views.export.geojson import to_geojson
from siting._views.export.geopackage import to_geopackage
from siting._views.export.spreadsheet import to_csv, to_xlsx
from siting._views.saving import PathLike, save

_ENCODERS: dict[str, Callable[[Plan, pd.DataFrame], bytes]] = {
    "csv": lambda _, rows: to_csv(rows),
    "xlsx": lambda plan, rows: to_xlsx({"assignments": rows, "clusters": plan.clusters}),
    "geojson": to_geojson,
    "gpkg": to_geopackage,
}
_OTHER_SPELLINGS = {"json": "geojson", "geopackage": "gpkg"}


def export(plan: Plan, path: PathLike, format: str | None = None) -> Path:
    """Write a plan as csv, xlsx, geojson or gpkg, by its ending or `format`. Returns the path.

    The tables have a row per assignment, and one without a facility per outlier. GeoJSON and
    GeoPackage have a point for each of those rows and for each open cluster.
    """
    if not isinstance(plan, Plan):
        raise InputError("export takes a plan. For a stored one, pass graph.plan(name).")
    return save(encode(plan, format or format_of(path)), path)


def format_of(path: PathLike) -> str:
    return _checked(Path(path).suffix.removeprefix(".").lower())


def encode(plan: Plan, format: str) -> bytes:
    return _ENCODERS[_checked(format)](plan, _rows(plan))


def _checked(format: str) -> str:
    format = _OTHER_SPELLINGS.get(format, format)
    if format not in _ENCODERS:
        raise InputError(
            f"A plan cannot be exported as {format!r}. End the file's name in .csv, .xlsx, "
            ".geojson or .gpkg, or give one of those as the format."
        )
    return format


def _rows(plan: Plan) -> pd.DataFrame:
    """Of Python objects, so that an outlier's empty cells do not turn whole numbers to floats."""
    columns = plan.assignments.columns
    unserved = [[client] + [None] * (len(columns) - 1) for client in plan.outliers]
    rows = [*plan.assignments.astype(object).to_numpy().tolist(), *unserved]
    return pd.DataFrame(rows, columns=columns, dtype=object)
