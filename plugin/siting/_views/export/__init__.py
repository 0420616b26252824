"""Plans as files for spreadsheets and for a GIS."""

from pathlib import Path

import pandas as pd

from siting._model.errors import InputError
from siting._model.plan import Plan
from siting._views.export.geojson import to_geojson
from siting._views.export.spreadsheet import to_csv, to_xlsx
from siting._views.saving import PathLike, save

FORMATS = ("csv", "xlsx", "geojson")


def export(plan: Plan, path: PathLike, format: str | None = None) -> Path:
    """Write a plan as CSV, xlsx or GeoJSON, by the file's ending or `format`. Returns the path.

    The tables have a row per assignment, and one without a facility per outlier. GeoJSON has a
    point for each of those rows and for each open cluster.
    """
    if not isinstance(plan, Plan):
        raise InputError("export takes a plan. For a stored one, pass graph.plan(name).")
    return save(encode(plan, format or format_of(path)), path)


def format_of(path: PathLike) -> str:
    ending = Path(path).suffix.removeprefix(".").lower()
    return _checked("geojson" if ending == "json" else ending)


def encode(plan: Plan, format: str) -> bytes:
    rows = _rows(plan)
    if _checked(format) == "geojson":
        return to_geojson(plan, rows)
    if format == "xlsx":
        return to_xlsx({"assignments": rows, "clusters": plan.clusters})
    return to_csv(rows)


def _checked(format: str) -> str:
    if format not in FORMATS:
        raise InputError(
            f"A plan cannot be exported as {format!r}. End the file's name in .csv, .xlsx or "
            ".geojson, or give one of those as the format."
        )
    return format


def _rows(plan: Plan) -> pd.DataFrame:
    """Of Python objects, so that an outlier's empty cells do not turn whole numbers to floats."""
    columns = plan.assignments.columns
    unserved = [[client] + [None] * (len(columns) - 1) for client in plan.outliers]
    rows = [*plan.assignments.astype(object).to_numpy().tolist(), *unserved]
    return pd.DataFrame(rows, columns=columns, dtype=object)
