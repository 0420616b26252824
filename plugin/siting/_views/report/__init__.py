"""Self-contained HTML pages: a plan's report, and the plot of a sweep."""

from pathlib import Path

from siting._model.errors import InputError
from siting._model.plan import Plan, context_of
from siting._views.report.groups import group_charts
from siting._views.report.loads import load_charts
from siting._views.report.map import plan_map
from siting._views.report.page import shown_keys, write_page
from siting._views.report.trips import spread, trips_by_site
from siting._views.report.view import PlanView
from siting._views.saving import PathLike

MOST_TABLE_ROWS = 2_000


def write_report(plan: Plan, path: PathLike = "report.html") -> Path:
    """Write one HTML page that shows the plan and works offline. Returns its path."""
    if not isinstance(plan, Plan):
        raise InputError("report takes a plan. For a stored one, use graph.report(path, name).")
    view = PlanView(plan)
    sections = () if plan.assignments.empty else (load_charts, trips_by_site, spread, group_charts)
    return write_page(
        "plan.html",
        path,
        view=view,
        map=plan_map(view),
        charts=[chart for section in sections for chart in section(view)],
        config=shown_keys(context_of(plan).config),
        rows=MOST_TABLE_ROWS,
    )
