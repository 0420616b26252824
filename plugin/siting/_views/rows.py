"""A plan and its figures as the rows that every export shares. Nothing is worked out here."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from siting._model.dataset import id_index, objects
from siting._model.numbers import finite
from siting._model.plan import Plan, context_of, figures_of, question_of

_HEADLINE = (
    *("status", "objective", "value", "bound"),
    *("radius", "total_distance", "mean_distance", "served_share", "unit"),
)


class Rows(NamedTuple):
    """In two parts, since a GIS has `role` and `geometry` between them."""

    table: pd.DataFrame
    figures: pd.DataFrame

    def whole(self, **between: Any) -> pd.DataFrame:
        return pd.concat([self.table.assign(**between), self.figures], axis=1)


def client_rows(plan: Plan) -> Rows:
    """A row per assignment and per outlier, with the importance if the question turns on it.

    Of Python objects, so that an outlier's empty cells do not turn whole numbers to floats.
    """
    columns, figures = plan.assignments.columns, figures_of(plan)
    outliers = [[client] + [None] * (len(columns) - 1) for client in plan.outliers]
    values = [*plan.assignments.astype(object).to_numpy().tolist(), *outliers]
    rows = pd.DataFrame(values, columns=columns, dtype=object)
    ids, question = id_index(rows["client"]), question_of(plan)
    if question.speaks_of_importance and isinstance(question.weighs_by, str):
        rows["importance"] = objects(figures.importance_of(ids))
    unserved = unserved_rows(plan)
    at = id_index(unserved["client"]).get_indexer(ids)
    service = {
        "served": at < 0,
        "nearest_facility": pd.Series(np.append(unserved["facility"], [None])[at], dtype=object),
        "nearest_distance": np.append(unserved["distance"], np.nan)[at],
    }
    return Rows(rows, pd.DataFrame(service))


def roles_of(clients: Rows) -> np.ndarray:
    """One that is `unserved` has a site, which a scored plan puts beyond the limit."""
    has_no_site = clients.table["cluster"].isna()
    return np.select([clients.figures["served"], has_no_site], ["client", "outlier"], "unserved")


def site_rows(plan: Plan) -> Rows:
    figures = figures_of(plan).by_cluster.rename(columns={"importance": "served_importance"})
    return Rows(plan.clusters.reset_index(drop=True), figures)


def trip_rows(plan: Plan) -> Rows:
    served = pd.DataFrame({"served": figures_of(plan).serves})
    return Rows(plan.assignments.reset_index(drop=True), served)


def plan_rows(plan: Plan) -> pd.DataFrame:
    """The whole plan in one table, as `score` reads it: an open site with nobody has a row too."""
    is_empty = ~plan.clusters["cluster"].isin(plan.assignments["cluster"])
    empty = plan.clusters.loc[is_empty, ["facility", "cluster"]].astype(object)
    return pd.concat([client_rows(plan).whole().astype(object), empty], ignore_index=True)


def unserved_rows(plan: Plan) -> pd.DataFrame:
    """With no distance for one that can reach no site, since few formats hold infinity."""
    return plan.unserved.assign(distance=plan.unserved["distance"].replace(np.inf, np.nan))


def headline_of(plan: Plan) -> dict[str, Any]:
    return {name: getattr(plan, name) for name in _HEADLINE}


def details_of(plan: Plan) -> dict[str, Any]:
    """Whom the headline counts and in what units, and the trips of everybody."""
    figures, question = figures_of(plan), question_of(plan)
    overall, nearest = figures.overall, context_of(plan).nearest
    return {
        "gap": finite(plan.gap),
        "value_unit": question.value_unit(plan.unit),
        "total_distance_unit": question.travel_unit(plan.unit),
        "served_clients": figures.n_served,
        "unserved_clients": figures.n_unserved,
        "served_importance": figures.served_importance,
        "overall_mean_distance": overall and overall.mean_distance,
        "overall_radius": overall and overall.radius,
        "clients_cut_off": overall and overall.n_cut_off,
        "clients_past_nearest": nearest and nearest.n_passing,
    }


def summary_of(plan: Plan) -> dict[str, Any]:
    return headline_of(plan) | details_of(plan) | {"broken": plan.broken, "notes": plan.notes}
