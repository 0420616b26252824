"""Self-contained HTML pages: a plan's report, and those of a comparison and a sweep."""

from pathlib import Path

from siting._model.errors import InputError
from siting._model.plan import Plan
from siting._views.report import wording
from siting._views.report.breakdown import breakdown_table
from siting._views.report.groups import group_charts
from siting._views.report.loads import load_charts
from siting._views.report.map import plan_maps
from siting._views.report.page import notebook_view, write_page
from siting._views.report.reach import reach_chart
from siting._views.report.tables import plan_tables
from siting._views.report.trips import spread, trips_by_site
from siting._views.report.view import views_of
from siting._views.saving import PathLike
from siting._views.tiles import chosen_tiles


def write_report(
    plan: Plan,
    path: PathLike = "report.html",
    *,
    title: str | None = None,
    tiles: bool | str = False,
    tile_credit: str | None = None,
) -> Path:
    """Write one HTML page that shows the plan and works offline. Returns its path.

    Args:
        title: The heading, in place of the plan's own key `title`.
        tiles: True puts OpenStreetMap's streets under the map, which the page then loads when it
            is opened. An address with {z}, {x} and {y} takes them from another server.
        tile_credit: The credit that the other server's tiles are shown with.
    """
    if not isinstance(plan, Plan):
        raise InputError(
            "report takes a plan. For a stored one, use graph.report(path, name); for a "
            "comparison, comparison.report(path); for a sweep, sweep.plot(path)."
        )
    (view,) = views_of([plan])
    cards = []
    if view.figures.n_served:
        sections = (spread, load_charts, trips_by_site, group_charts)
        cards = [reach_chart({"": view}), *(one for section in sections for one in section(view))]
    return write_page(
        "plan.html",
        path,
        title=title or view.title,
        cards=[*breakdown_table(view), *cards, *plan_tables(view)],
        view=view,
        wording=wording,
        maps=plan_maps(view, chosen_tiles(tiles, tile_credit)),
        config=view.keys,
    )


def plan_in_a_notebook(plan: Plan) -> str:
    (view,) = views_of([plan])
    return notebook_view(
        view.title,
        wording.headline(view),
        [
            wording.summary(view),
            wording.proof(view),
            *wording.findings(view),
            *plan.broken,
            *plan.notes,
        ],
        wording.figures(view),
        plan_maps(view),
    )
