"""Each cluster's size and load against its bounds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from siting._model.dataset import as_floats, objects
from siting._model.numbers import readable
from siting._model.plan import context_of
from siting._views.report.cards import MOST_ROWS, Axis, Card, Key, Mark, Row, Rows
from siting._views.report.view import PlanView
from siting._views.report.wording import served_label

_BAR = (0.2, 0.8)  # of its row's height


def load_charts(view: PlanView) -> Iterator[Card]:
    question = view.question
    has_loads = (question.demand_property, question.capacity, question.min_load) != (
        None,
        None,
        None,
    )
    if has_loads:
        low, high = _per_site(view, question.min_load), _per_site(view, question.capacity)
        title = served_label(view) if question.weighs_by == question.demand_property else "Load"
        yield _chart(view, "load", f"{title} per site", low, high, "Capacity")
    has_people = view.is_weighted and question.weighs_by != question.demand_property
    if has_people:
        unbounded = np.full(len(view.sites), np.nan)
        yield _chart(view, "importance", f"{served_label(view)} per site", unbounded, unbounded, "")
    if not (has_loads or has_people) or (question.min_size, question.max_size) != (None, None):
        low, high = _per_cluster(view, question.min_size), _per_cluster(view, question.max_size)
        yield _chart(view, "size", "Clients per site", low, high, "Most allowed")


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
) -> Card:
    high = np.where(np.isfinite(high), high, np.nan)
    sites = view.sites.assign(amount=view.sites[column], low=low, high=high)
    legend = [Key(limit_name, "line", look="limit")] * bool(np.isfinite(high).any())
    legend += [Key("Least allowed", "line", look="limit dotted")] * bool((low > 0).any())
    note = "" if legend else "No rule bounds this."
    if len(sites) > MOST_ROWS:
        fullest = sites.assign(fill=sites["amount"] / sites["high"])
        sites = fullest.sort_values(["fill", "amount"], ascending=False).head(MOST_ROWS)
        note += f" These are the fullest {MOST_ROWS} of {len(view.sites):,}."
    axis = Axis(0, sites[["amount", "low", "high"]].max(axis=None) or 1)
    return Card(column, title, note.strip(), Rows(axis, [*map(_row, sites.itertuples())], legend))


def _row(site: Any) -> Row:
    is_over, is_short = _exceeds(site.amount, site.high), _exceeds(site.low, site.amount)
    broken = site.high if is_over else site.low if is_short else None
    figure, alert = readable(site.amount, beside=broken), ""
    marks = [Mark("box", (0, site.amount), _BAR, site.colour)]
    if site.high >= 0:
        figure += f" of {readable(site.high)}"
        track = Mark("box", (0, site.high), _BAR, look="track")
        marks = [track, *marks, Mark("line", (site.high, site.high), (0, 1), look="limit")]
        if is_over:
            alert = f"{readable(site.amount - site.high)} over"
    if site.low > 0:
        tip = f"at least {readable(site.low)}"
        marks.append(Mark("line", (site.low, site.low), (0, 1), look="limit dotted", tip=tip))
        if is_short:
            alert = f"{readable(site.low - site.amount)} short of {readable(site.low)}"
    return Row(site.label, figure, marks, alert)


def _exceeds(amount: float, limit: float) -> bool:
    """By more than the rounding of a sum."""
    return amount > limit * (1 + 1e-9)
