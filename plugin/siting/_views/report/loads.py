"""Each cluster's size and load against its bounds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from siting._model.dataset import as_floats, objects
from siting._model.plan import context_of
from siting._views.report.style import GRID, INK, MOST_ROWS, Chart, amount, plain, row_figure
from siting._views.report.view import PlanView
from siting._views.report.wording import served_label


def load_charts(view: PlanView) -> Iterator[Chart]:
    config = context_of(view.plan).config
    has_loads = (config.demand_property, config.capacity, config.min_load) != (None, None, None)
    if has_loads:
        low, high = _per_site(view, config.min_load), _per_site(view, config.capacity)
        title = served_label(view) if config.weighs_by == config.demand_property else "Load"
        yield _chart(view, "load", f"{title} per site", low, high, "capacity")
    has_people = view.is_weighted and config.weighs_by != config.demand_property
    if has_people:
        unbounded = np.full(len(view.sites), np.nan)
        yield _chart(view, "importance", f"{served_label(view)} per site", unbounded, unbounded, "")
    if not (has_loads or has_people) or (config.min_size, config.max_size) != (None, None):
        low, high = _per_cluster(view, config.min_size), _per_cluster(view, config.max_size)
        yield _chart(view, "size", "Clients per site", low, high, "most allowed")


def _per_cluster(view: PlanView, bound: int | tuple[int, ...] | None) -> np.ndarray:
    """NaN where there is no bound, also for a scored plan's clusters beyond the end of a list."""
    if isinstance(bound, tuple):
        return pd.Series(bound, dtype=float).reindex(view.sites["cluster"]).to_numpy()
    return np.full(len(view.sites), bound, dtype=float)


def _per_site(view: PlanView, bound: float | str | None) -> np.ndarray:
    """NaN where there is no bound, also for a site that has left the graph."""
    if not isinstance(bound, str):
        return np.full(len(view.sites), bound, dtype=float)
    nodes = context_of(view.plan).facilities
    if nodes is None or bound not in nodes.properties:
        return np.full(len(view.sites), np.nan)
    values = np.append(as_floats(objects(nodes.properties[bound])), np.nan)
    return values[nodes.positions(view.sites["facility"])]


def _chart(
    view: PlanView, column: str, title: str, low: np.ndarray, high: np.ndarray, limit_name: str
) -> Chart:
    high = np.where(np.isfinite(high), high, np.nan)
    sites = view.sites.assign(amount=view.sites[column], low=low, high=high)
    notes = []
    if np.isfinite(high).any():
        notes.append(f"The grey track ends at the {limit_name}.")
    if (low > 0).any():
        notes.append("The tick marks the least allowed.")
    notes = notes or ["No rule bounds this."]
    if len(sites) > MOST_ROWS:
        fullest = sites.assign(fill=sites["amount"] / sites["high"])
        sites = fullest.sort_values(["fill", "amount"], ascending=False).head(MOST_ROWS)
        notes.append(f"These are the fullest {MOST_ROWS} of {len(view.sites):,}.")

    rows = list(range(len(sites)))
    amounts = [
        amount(site.amount) + (f" of {amount(site.high)}" if site.high >= 0 else "")
        for site in sites.itertuples()
    ]
    hover = [
        f"<b>{plain(name)}</b><br>{text}"
        for name, text in zip(sites["label"], amounts, strict=True)
    ]
    figure = row_figure(list(sites["label"]), barmode="overlay", bargap=0.3, barcornerradius=3)
    bars = {"y": rows, "orientation": "h", "hovertext": hover, "hoverinfo": "text"}
    figure.add_bar(x=list(sites["high"]), name=limit_name, marker_color=GRID, **bars)
    figure.add_bar(x=list(sites["amount"]), name=column, marker_color=list(sites["colour"]), **bars)
    figure.add_scatter(
        x=list(sites["low"].where(sites["low"] > 0)),
        y=rows,
        name="least allowed",
        mode="markers",
        marker={"symbol": "line-ns-open", "size": 15, "color": INK, "line_width": 2},
        hovertemplate="at least %{x}<extra></extra>",
    )
    # The figures stand in a column of their own, on a second axis, clear of every bar.
    figure.add_scatter(x=[None], y=[0], yaxis="y2", hoverinfo="skip")
    figure.update_layout(yaxis2=figure.layout.yaxis.to_plotly_json(), xaxis_rangemode="tozero")
    figure.update_layout(yaxis2={"overlaying": "y", "side": "right", "ticktext": amounts})
    return Chart(column, title, " ".join(notes), figure)
