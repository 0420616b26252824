"""Plans as files for spreadsheets and for a GIS."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from siting._model.errors import InputError, a_few
from siting._model.plan import Plan
from siting._views.export.geojson import to_geojson
from siting._views.export.geopackage import foreign_layers, to_geopackage
from siting._views.export.spreadsheet import to_csv, to_xlsx
from siting._views.layers import client_rows
from siting._views.saving import PathLike, save

_SUMMARY = (
    *("status", "objective", "value", "bound"),
    *("radius", "total_distance", "mean_distance", "served_share", "unit"),
)
_OTHER_SPELLINGS = {"json": "geojson", "geopackage": "gpkg"}


def export(plan: Plan, path: PathLike, format: str | None = None) -> Path:
    """Write a plan as csv, xlsx, geojson or gpkg, by its ending or `format`. Returns the path.

    The tables have a row per assignment, and one without a facility per outlier. GeoJSON and
    GeoPackage have a point for each of those rows and for each open cluster.
    """
    if not isinstance(plan, Plan):
        raise InputError("export takes a plan. For a stored one, pass graph.plan(name).")
    format = format or format_of(path)
    require_replaceable(path, format)
    return save(encode(plan, format), path)


def require_replaceable(path: PathLike, format: str) -> None:
    """A GIS adds its layers to a GeoPackage, so nobody expects to lose those that are there."""
    if _checked(format) == "gpkg" and (layers := foreign_layers(Path(path).expanduser())):
        raise InputError(
            f"{path} has the layers {a_few(layers)}, and an export replaces the whole file. Name "
            "a new one."
        )


def format_of(path: PathLike) -> str:
    return _checked(Path(path).suffix.removeprefix(".").lower())


def encode(plan: Plan, format: str) -> bytes:
    return _ENCODERS[_checked(format)](plan)


def _checked(format: str) -> str:
    format = _OTHER_SPELLINGS.get(format, format)
    if format not in _ENCODERS:
        raise InputError(
            f"A plan cannot be exported as {format!r}. End the file's name in .csv, .xlsx, "
            ".geojson or .gpkg, or give one of those as the format."
        )
    return format


def _workbook(plan: Plan) -> bytes:
    """The third sheet says what the plan is worth, and which rules it breaks."""
    facts = [(name, getattr(plan, name)) for name in _SUMMARY]
    facts += [("broken", rule) for rule in plan.broken] + [("note", note) for note in plan.notes]
    summary = pd.DataFrame(facts, columns=["name", "value"], dtype=object)
    return to_xlsx(
        {"assignments": client_rows(plan), "clusters": plan.clusters, "summary": summary}
    )


_ENCODERS: dict[str, Callable[[Plan], bytes]] = {
    "csv": lambda plan: to_csv(client_rows(plan)),
    "xlsx": _workbook,
    "geojson": to_geojson,
    "gpkg": to_geopackage,
}
