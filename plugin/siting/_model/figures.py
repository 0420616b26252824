"""A plan's figures: who is served, and the shares, means and totals. Every view shows these.

A client is served if it has a site, and under coverage if all its trips are within the limit.
Shares and means are weighted by importance. Means, totals and radii count the trips of those who
are served, unless their name says `overall`: then the others count with the trip to their nearest
open site.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from siting._model.dataset import Nodes, id_column, id_index, objects
from siting._model.memberships import Memberships, memberships
from siting._model.nearest import Nearest


class Overall(NamedTuple):
    """The trips of all, with those who are not served at their nearest open site."""

    mean_distance: float
    radius: float
    n_cut_off: int  # the clients who can reach no open site, and whom these two leave out


@dataclass(frozen=True, eq=False)
class Figures:
    """Arrays "by client" follow `ids`, and arrays "by trip" follow the rows of `assignments`."""

    assignments: pd.DataFrame
    clusters: pd.DataFrame
    outliers: Sequence[Any]
    weights: pd.Series | float  # the importance by id, or that of every client
    reach: float = math.inf  # a longer trip does not serve its client
    nearest: Nearest | None = None

    # By client

    @cached_property
    def _numbered(self) -> tuple[np.ndarray, np.ndarray]:
        return pd.factorize(objects(self.assignments["client"]))

    @cached_property
    def ids(self) -> pd.Index:
        """Every client of the plan, with the outliers last."""
        return id_index(np.append(self._numbered[1], objects(self.outliers)))

    @cached_property
    def importance(self) -> np.ndarray:
        return self.importance_of(self.ids)

    def importance_of(self, ids: pd.Index) -> np.ndarray:
        """How much each counted when the plan was made. Under a property, a stranger counts 0."""
        if isinstance(self.weights, pd.Series):
            return self.weights.reindex(ids, fill_value=0).to_numpy(dtype=float)
        return np.full(len(ids), float(self.weights))

    @cached_property
    def n_trips(self) -> np.ndarray:
        return np.bincount(self.client_of_trip, minlength=len(self.ids))

    @cached_property
    def _by_length(self) -> np.ndarray:
        """The trips, client after client, each one's from the shortest. A last -1 is no trip."""
        return np.append(np.lexsort((self.distances, self.client_of_trip)), -1)

    @cached_property
    def shortest_trip(self) -> np.ndarray:
        """Its row in `assignments`, or -1."""
        return self._by_length[np.where(self.n_trips, np.cumsum(self.n_trips) - self.n_trips, -1)]

    @cached_property
    def longest_trip(self) -> np.ndarray:
        """Likewise. It is another row only for a client with several sites."""
        return self._by_length[np.where(self.n_trips, np.cumsum(self.n_trips) - 1, -1)]

    @cached_property
    def longest_distance(self) -> np.ndarray:
        """The length of that trip, or NaN."""
        return np.append(self.distances, math.nan)[self.longest_trip]

    @cached_property
    def is_served(self) -> np.ndarray:
        return self.longest_distance <= self.reach

    # By trip

    @property
    def client_of_trip(self) -> np.ndarray:
        return self._numbered[0]

    @cached_property
    def cluster_of_trip(self) -> np.ndarray:
        """Its row in `clusters`."""
        return pd.Index(self.clusters["cluster"]).get_indexer(self.assignments["cluster"])

    @cached_property
    def distances(self) -> np.ndarray:
        return self.assignments["distance"].to_numpy(dtype=float)

    @cached_property
    def serves(self) -> np.ndarray:
        """Whether the figures count the trip."""
        return self.is_served[self.client_of_trip]

    @cached_property
    def trip_weights(self) -> np.ndarray:
        """What it counts for: its client's importance, or 0."""
        return self.importance[self.client_of_trip] * self.serves

    # The whole plan

    @property
    def n_served(self) -> int:
        return int(self.is_served.sum())

    @property
    def n_unserved(self) -> int:
        return len(self.ids) - self.n_served

    @property
    def served_importance(self) -> float:
        return float(self.importance[self.is_served].sum())

    @cached_property
    def totals(self) -> dict[str, float]:
        """Under the names that a plan has for them. A mean or a share of nobody is 0."""
        everyone = np.arange(len(self.ids))
        tally = self._tally(Memberships(objects([None]), np.zeros_like(everyone), everyone))
        names = ("total_distance", "mean_distance", "served_share")
        return {name: float(np.nan_to_num(tally[name][0])) for name in names}

    @cached_property
    def overall(self) -> Overall | None:
        """None if the nearest open sites are not known, or nobody has any."""
        detours, weights = self.unserved["distance"], self.unserved["importance"]
        reached = np.isfinite(detours)
        if detours.isna().any() or not (reached.any() or self.n_served):
            return None
        lengths = np.r_[self.distances[self.serves], detours[reached]]
        counts = np.r_[self.trip_weights[self.serves], weights[reached]]
        mean = float(lengths @ counts / counts.sum()) if counts.any() else 0.0
        return Overall(mean, float(lengths.max()), int((~reached).sum()))

    @cached_property
    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """The longest trips of the served, rising, and the share of all that is within each."""
        trips, importance = self.longest_distance[self.is_served], self.importance[self.is_served]
        order = np.argsort(trips, kind="stable")
        reached = np.cumsum(importance[order])
        everyone = reached.max(initial=0) + self.importance[~self.is_served].sum()
        return trips[order], reached / (everyone or 1)

    def share_within(self, distances: np.ndarray | float) -> np.ndarray:
        trips, shares = self.curve
        return np.append(0, shares)[np.searchsorted(trips, distances, side="right")]

    def quantile(self, fraction: float) -> float:
        """The distance that holds this fraction of the importance that is served."""
        return float(quantiles(self.curve[0], np.diff(self.curve[1], prepend=0), [fraction])[0])

    # Tables

    @cached_property
    def unserved(self) -> pd.DataFrame:
        """As `Plan.unserved` describes it."""
        ids = self.ids[~self.is_served]
        known = self.nearest or Nearest(objects([]), objects([]), np.empty(0), 0, 0.0)
        rows = id_index(known.unserved).get_indexer(ids)
        return pd.DataFrame(
            {
                "client": id_column(ids),
                "importance": self.importance[~self.is_served],
                "facility": pd.Series(np.append(known.sites, objects([None]))[rows], dtype=object),
                "distance": np.append(known.distances, math.nan)[rows],
            }
        )

    @cached_property
    def by_cluster(self) -> pd.DataFrame:
        """For each row of `clusters`, the `importance` that it serves and its `mean_distance`."""
        importance, travel = (
            pd.Series(np.bincount(self.cluster_of_trip, amounts, len(self.clusters)), dtype=float)
            for amounts in (self.trip_weights, self.trip_weights * self.distances)
        )
        return pd.DataFrame({"importance": importance, "mean_distance": travel / importance})

    def breakdown(self, clients: Nodes, properties: Sequence[str]) -> pd.DataFrame:
        """As `Plan.breakdown` describes it. Those in no group of a property come last, as None."""
        tables = []
        for name in properties:
            found = self._memberships(clients, name)
            if len(others := np.setdiff1d(np.arange(len(self.ids)), found.members)):
                found = Memberships(
                    np.append(found.names, np.array([None])),
                    np.append(found.groups, np.full(len(others), len(found.names))),
                    np.append(found.members, others),
                )
            groups = pd.Series(found.names, dtype=object)
            tables.append(pd.DataFrame({"property": name, "group": groups, **self._tally(found)}))
        return pd.concat(tables, ignore_index=True)

    def group_shares(self, clients: Nodes, name: str) -> pd.DataFrame:
        """A row for each `group` of a property and each row of `clusters` that serves some of it.

        `members` counts its clients there, `share_of_rows` is their share of the cluster's
        clients, which the rules bound, and `share` is theirs of its importance.
        """
        found = self._memberships(clients, name)
        trips = pd.DataFrame(
            {
                "client": self.client_of_trip,
                "row": self.cluster_of_trip,
                "members": 1,
                "importance": self.trip_weights,
            }
        )[self.serves]
        amounts = ["members", "importance"]
        pairs = trips.merge(pd.DataFrame({"client": found.members, "code": found.groups}))
        table = pairs.groupby(["code", "row"], as_index=False)[amounts].sum()
        wholes = trips.groupby("row")[amounts].sum().loc[table["row"]].reset_index()
        return table.assign(
            code=pd.Series(found.names[table["code"]], dtype=object),
            share_of_rows=table["members"] / wholes["members"],
            share=table["importance"] / wholes["importance"],
        ).rename(columns={"code": "group"})

    def _memberships(self, clients: Nodes, name: str) -> Memberships:
        """In the order of the data. A client that has left it since is in no group."""
        found = memberships(objects(clients.properties.get(name, [None] * len(clients))), name)
        members = self.ids.get_indexer(id_index(clients.ids))[found.members]
        present, groups = np.unique(found.groups[members >= 0], return_inverse=True)
        return Memberships(found.names[present], groups, members[members >= 0])

    def _tally(self, found: Memberships) -> dict[str, np.ndarray]:
        """The figures of each group. They are NaN where there is nobody to count."""

        def summed(by_client: np.ndarray) -> np.ndarray:
            return np.bincount(found.groups, by_client[found.members], len(found.names))

        served = self.importance * self.is_served
        travel = summed(served * np.bincount(self.client_of_trip, self.distances, len(self.ids)))
        importance, radius = summed(self.importance), np.full(len(found.names), math.nan)
        longest = np.where(self.is_served, self.longest_distance, math.nan)
        np.fmax.at(radius, found.groups, longest[found.members])
        with np.errstate(invalid="ignore"):
            return {
                "importance": importance,
                "served_share": summed(served) / importance,
                "total_distance": travel,
                "mean_distance": travel / summed(served * self.n_trips),
                "radius": radius,
            }


def quantiles(distances: np.ndarray, weights: np.ndarray, fractions: list[float]) -> np.ndarray:
    """Where nobody has any weight, all count alike. With no trips at all, they are 0."""
    if not len(distances):
        return np.zeros(len(fractions))
    counting = weights if weights.any() else None
    return np.quantile(distances, fractions, method="inverted_cdf", weights=counting)
