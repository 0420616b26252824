"""Plans as files for spreadsheets and for a GIS."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from siting._model.errors import InputError, a_few
from siting._model.plan import Plan, context_of
from siting._views.attributes import attributes_of, beside, without_shapes
from siting._views.export.geojson import to_geojson
from siting._views.export.geopackage import foreign_layers, to_geopackage
from siting._views.export.spreadsheet import to_csv, to_xlsx
from siting._views.rows import details_of, headline_of, plan_rows, site_rows, unserved_rows
from siting._views.saving import PathLike, save

_OTHER_SPELLINGS = {"json": "geojson", "geopackage": "gpkg"}


def export(plan: Plan, path: PathLike, format: str | None = None) -> Path:
    """Write a plan as csv, xlsx, geojson or gpkg, by its ending or `format`. Returns the path.

    The tables have a row per assignment, outlier and open site with nobody. GeoJSON and GeoPackage
    have the point or the polygon of each client and open site. All keep the data's own columns.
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


def _assignments(plan: Plan) -> pd.DataFrame:
    rows = plan_rows(plan)
    return beside(rows, attributes_of(context_of(plan).clients, rows["client"]), "client")


def _one_table(plan: Plan) -> bytes:
    """Each row has its site's columns too, but for a polygon, which would swell every row."""
    rows = _assignments(plan)
    theirs = without_shapes(attributes_of(context_of(plan).facilities, rows["facility"]))
    return to_csv(beside(rows, theirs, "facility", prefixed=True))


def _workbook(plan: Plan) -> bytes:
    sentences = [("broken", rule) for rule in plan.broken] + [("note", note) for note in plan.notes]
    facts = [*headline_of(plan).items(), *sentences, *details_of(plan).items()]
    theirs = attributes_of(context_of(plan).facilities, plan.clusters["facility"])
    sheets = {
        "assignments": _assignments(plan),
        "clusters": beside(site_rows(plan).whole(), theirs, "facility"),
        "summary": pd.DataFrame(facts, columns=["name", "value"], dtype=object),
        "breakdown": plan.breakdown,
        "unserved": unserved_rows(plan),
    }
    return to_xlsx(sheets)


_ENCODERS: dict[str, Callable[[Plan], bytes]] = {
    "csv": _one_table,
    "xlsx": _workbook,
    "geojson": to_geojson,
    "gpkg": to_geopackage,
}
