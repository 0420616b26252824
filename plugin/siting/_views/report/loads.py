"""Each cluster's size and load against its bounds."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from siting._model.config.loads import Balance, Demand, Load, Share
from siting._model.dataset import as_floats, objects
from siting._model.numbers import fine_percent, percent, readable
from siting._model.plan import context_of
from siting._views.report.cards import MOST_ROWS, Axis, Card, Key, Mark, Row, Rows
from siting._views.report.view import PlanView
from siting._views.report.wording import served_label

_BAR = (0.2, 0.8)  # of its row's height


def load_charts(view: PlanView) -> Iterator[Card]:
    question = view.question
    loads = [load for load in question.loads if _is_shown(load, question.loads)]
    for number, load in enumerate(loads):
        yield _load_chart(view, load)._replace(name=f"load-{number}" if number else "load")
    summed = [load.name for load in loads if not isinstance(load, Share)]
    has_people = view.is_weighted and question.weighs_by not in summed
    if has_people:
        title = f"{served_label(view)} per site"
        yield _chart(view, "importance", title, view.sites["importance"], np.nan, np.nan)
    if not (loads or has_people) or (question.min_size, question.max_size) != (None, None):
        low, high = _per_cluster(view, question.min_size), _per_cluster(view, question.max_size)
        yield _chart(view, "size", "Clients per site", view.sites["size"], low, high)


def _is_shown(load: Load, loads: tuple[Load, ...]) -> bool:
    """A demand without bounds needs no chart if it counts clients, or has one for its balance."""
    if not isinstance(load, Demand) or (load.min_load, load.capacity) != (None, None):
        return True
    balanced = [one.name for one in loads if isinstance(one, Balance)]
    return load.name not in (None, *balanced)


def _load_chart(view: PlanView, load: Load) -> Card:
    question, sums = view.question, view.sites[load.column]
    match load:
        case Demand():
            name = f"Load of {load.name}" if question.demands[1:] else "Load"
            title = served_label(view) if question.weighs_by == load.name else name
            bounds = _per_site(view, load.min_load), _per_site(view, load.capacity)
            return _chart(view, "load", f"{title} per site", sums, *bounds, "Capacity")
        case Balance():
            target = context_of(view.plan).targets[load.column]
            card = _chart(view, "load", f"Balance of {load.name}", sums, *load.band(target))
            note = f"Each should be within {fine_percent(load.tolerance)} of {readable(target)}."
            return card._replace(note=f"{note} {card.note}".strip())
        case Share():
            title = f"Share of {load.name} in {question.first_demand or 'the number of clients'}"
            shares = (sums / view.sites["load"]).replace(np.inf, np.nan)
            return _chart(view, "load", title, shares, load.least, load.most, show=percent)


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
    view: PlanView,
    name: str,
    title: str,
    amounts: pd.Series,
    low: np.ndarray | float,
    high: np.ndarray | float,
    limit_name: str = "Most allowed",
    show: Callable[..., str] = readable,
) -> Card:
    high = np.where(np.isfinite(high), high, np.full(len(amounts), np.nan))
    sites = view.sites.assign(amount=amounts, low=low, high=high).dropna(subset="amount")
    legend = [Key(limit_name, "line", look="limit")] * bool(np.isfinite(high).any())
    legend += [Key("Least allowed", "line", look="limit dotted")] * bool(np.any(low > 0))
    note = "" if legend else "No rule bounds this."
    if len(sites) > MOST_ROWS:
        fullest = sites.assign(fill=sites["amount"] / sites["high"])
        sites = fullest.sort_values(["fill", "amount"], ascending=False).head(MOST_ROWS)
        note += f" These are the fullest {MOST_ROWS} of {len(view.sites):,}."
    axis = Axis(0, sites[["amount", "low", "high"]].max(axis=None) or 1)
    rows = [_row(site, show) for site in sites.itertuples()]
    return Card(name, title, note.strip(), Rows(axis, rows, legend))


def _row(site: Any, show: Callable[..., str]) -> Row:
    is_over, is_short = _exceeds(site.amount, site.high), _exceeds(site.low, site.amount)
    broken = site.high if is_over else site.low if is_short else None
    figure, alert = show(site.amount, beside=broken), ""
    marks = [Mark("box", (0, site.amount), _BAR, site.colour)]
    if site.high >= 0:
        figure += f" of {show(site.high)}" * (show is readable)  # "20% of 30%" would mislead
        track = Mark("box", (0, site.high), _BAR, look="track")
        marks = [track, *marks, Mark("line", (site.high, site.high), (0, 1), look="limit")]
        if is_over:
            alert = f"{show(site.amount - site.high)} over"
    if site.low > 0:
        tip = f"at least {show(site.low)}"
        marks.append(Mark("line", (site.low, site.low), (0, 1), look="limit dotted", tip=tip))
        if is_short:
            alert = f"{show(site.low - site.amount)} short of {show(site.low)}"
    return Row(site.label, figure, marks, alert)


def _exceeds(amount: float, limit: float) -> bool:
    """By more than the rounding of a sum."""
    return amount > limit * (1 + 1e-9)
