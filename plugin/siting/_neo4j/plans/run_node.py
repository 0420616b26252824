"""The properties of a (:SitingRun) node. Every later release must read what this one writes."""

import json
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from siting._model.config import Config
from siting._model.dataset import id_column, id_index, objects
from siting._model.errors import DatabaseError, InputError
from siting._model.nearest import Nearest
from siting._model.numbers import finite
from siting._model.plan import Context, Plan, context_of, importance_of, question_of
from siting._neo4j.reading.snapshot import Snapshot

FORMAT = 1
"""Rises only if an older release would misread the result. New properties leave it as it is."""

_LISTS = {"client": "listedClients", "facility": "listedFacilities"}
_FIGURES = {  # Runs from before the key `objective` lack these.
    "objective": "objective",
    "value": "value",
    "bound": "bound",
    "total_distance": "totalDistance",
    "mean_distance": "meanDistance",
    "served_share": "servedShare",
}
_BREAKDOWN = {
    "property": "breakdownProperties",
    "group": "breakdownGroups",
    "importance": "breakdownImportance",
    "served_share": "breakdownServedShares",
    "mean_distance": "breakdownMeanDistances",
    "radius": "breakdownRadii",
}


def run_properties(plan: Plan, snapshot: Snapshot) -> dict[str, Any]:
    """All that is stored of a plan besides its assignments."""
    config, clusters = context_of(plan).config, plan.clusters
    id_properties = {
        "client": snapshot.clients.id_property,
        "facility": snapshot.facilities.id_property,
    }
    found = {
        f"{role}_id_property": name
        for role, name in id_properties.items()
        if name != config.id_of(role)
    }
    sites, outliers = clusters["facility"].tolist(), list(plan.outliers)
    json_ids = _is_mixed(sites) or _is_mixed(outliers)
    is_weighted = context_of(plan).importance is not None
    return {
        "format": FORMAT,
        "version": version("neo4j-siting"),
        "runId": plan.run_id,
        "name": config.name,
        "config": _config_text(config.replace(**found)),
        "k": config.k,
        "distance": plan.distance,
        "snap": snapshot.snap,
        "unit": plan.unit,
        "read": plan.read,
        "notes": plan.notes,
        "clientIdProperty": id_properties["client"],
        "facilityIdProperty": id_properties["facility"],
        **{
            name: list(config.listed[role])
            for role, name in _LISTS.items()
            if role in config.listed
        },
        "status": plan.status,
        **{stored: getattr(plan, name) for name, stored in _FIGURES.items()},
        "gap": finite(plan.gap),
        "radius": float(plan.radius),
        "cost": float(plan.cost),
        "lowerBound": plan.lower_bound,
        "guarantee": plan.guarantee,
        "clusters": clusters["cluster"].tolist(),
        "sites": list(map(json.dumps, sites)) if json_ids else sites,
        "sizes": clusters["size"].tolist(),
        "loads": clusters["load"].astype(float).tolist(),
        "radii": clusters["radius"].astype(float).tolist(),
        "outliers": list(map(json.dumps, outliers)) if json_ids else outliers,
        "outlierImportance": importance_of(plan, outliers).tolist() if is_weighted else None,
        "jsonIds": json_ids,
        **_measure_properties(plan),
        **_nearest_properties(plan),
        **_breakdown_properties(plan.breakdown),
        "clientCount": len(snapshot.dataset.clients),
        "facilityCount": len(snapshot.dataset.facilities),
        "relationshipType": config.write_relationship_type,
        "relationships": len(plan.assignments),
        "readMillis": plan.read_millis,
        "computeMillis": plan.compute_millis,
        "writeMillis": plan.write_millis,
    }


def plan_of(run: Mapping[str, Any], assignments: pd.DataFrame, importance: np.ndarray) -> Plan:
    """The plan that a run node stands for, with its assignments and the importance on each."""
    sites, outliers = (
        list(map(json.loads, run[name])) if run["jsonIds"] else run[name]
        for name in ("sites", "outliers")
    )
    clusters = {
        "cluster": run["clusters"],
        "facility": id_column(objects(sites)),
        "size": run["sizes"],
        "load": _whole_if_all_are(run["loads"]),
        "radius": run["radii"],
        **_measures_of(run),
    }
    weights = None
    if "outlierImportance" in run:
        ids = id_index([*assignments["client"], *outliers])
        weights = pd.Series(np.nan_to_num(np.r_[importance, run["outlierImportance"]]), ids)
        weights = weights[~ids.duplicated()]
    # A relationship whose cluster was edited into one that the run lacks is no part of the plan.
    assignments = assignments[assignments["cluster"].isin(run["clusters"])]
    return Plan(
        status=run["status"],
        radius=run["radius"],
        cost=run["cost"],
        lower_bound=run.get("lowerBound"),
        **{name: run[stored] for name, stored in _FIGURES.items() if stored in run},
        guarantee=run.get("guarantee"),
        clusters=pd.DataFrame(clusters),
        assignments=assignments,
        outliers=outliers,
        distance=run["distance"],
        unit=run.get("unit"),
        read=run.get("read", [f"Distance: {run['distance']}"]),
        notes=run.get("notes", []),
        read_millis=run["readMillis"],
        compute_millis=run["computeMillis"],
        relationships_written=run["relationships"],
        write_millis=run["writeMillis"],
        run_id=run["runId"],
        _context=Context(
            _as_snapped(config_of(run), run),
            importance=weights,
            nearest=_nearest_of(run, sites, outliers),
            breakdown=_breakdown_of(run),
            targets=dict(
                zip(run.get("balanceColumns", ()), run.get("balanceTargets", ()), strict=True)
            ),
        ),
    )


def config_of(run: Mapping[str, Any]) -> Config:
    listed = {role: tuple(run[name]) for role, name in _LISTS.items() if name in run}
    try:
        return replace(Config.parse(json.loads(run["config"])), listed=listed)
    except InputError as error:
        raise DatabaseError(
            f"The plan {run.get('name')!r} was stored by release {run.get('version')}, with keys "
            f"that this one cannot read. Upgrade neo4j-siting, or drop the plan. {error}"
        ) from None


def config_as_read(run: Mapping[str, Any]) -> Config:
    """The keys that read the graph as the run did.

    A run without `read` is from a release that never took direction or paths from the data's shape.
    """
    config = _as_snapped(config_of(run), run)
    if "read" in run:
        return config
    return config.replace(distance=run["distance"], direction=config.direction or "undirected")


def require_known_format(node: Mapping[str, Any]) -> None:
    """Refuse to read or replace what a later release has stored in its own way."""
    if node.get("format", FORMAT) != FORMAT:
        raise DatabaseError(
            f"The plan {node.get('name')!r} is stored in format {node['format']}, and this "
            f"release knows format {FORMAT}. Upgrade neo4j-siting."
        )


def _as_snapped(config: Config, run: Mapping[str, Any]) -> Config:
    """A run without `snap` snapped no place, or is from a release that knew only junctions."""
    return (
        config.replace(snap=run.get("snap", "junction")) if run["distance"] == "paths" else config
    )


def _is_mixed(values: list[Any]) -> bool:
    """A stored list holds values of one type, so others are stored as JSON text."""
    kinds = set(map(type, values))
    return len(kinds) > 1 or not kinds <= {str, int, float, bool}


def _whole_if_all_are(sums: list[float]) -> list[Any]:
    return list(map(int, sums)) if all(one.is_integer() for one in sums) else sums


def _measure_properties(plan: Plan) -> dict[str, Any]:
    """A property cannot hold a table, so the further sums are stored column after column."""
    columns, targets = list(question_of(plan).further_sums), context_of(plan).targets
    lists = {
        "loadColumns": columns,
        "loadSums": plan.clusters[columns].to_numpy(dtype=float).T.ravel().tolist(),
        "balanceColumns": list(targets),
        "balanceTargets": list(targets.values()),
    }
    return {name: values for name, values in lists.items() if values}


def _measures_of(run: Mapping[str, Any]) -> dict[str, list[Any]]:
    sums, count = run.get("loadSums", []), len(run["clusters"])
    return {
        column: _whole_if_all_are(sums[at * count : (at + 1) * count])
        for at, column in enumerate(run.get("loadColumns", ()))
    }


def _nearest_properties(plan: Plan) -> dict[str, Any]:
    if (nearest := context_of(plan).nearest) is None:
        return {}
    sites = plan.clusters.drop_duplicates("facility")
    rows = id_index(sites["facility"]).get_indexer(id_index(nearest.sites))
    return {
        "unservedClusters": np.append(sites["cluster"], -1)[rows].astype(int).tolist(),
        "unservedDistances": nearest.distances.tolist(),
        "pastNearest": nearest.n_passing,
        "pastNearestImportance": nearest.passing_importance,
    }


def _nearest_of(run: Mapping[str, Any], sites: list[Any], outliers: list[Any]) -> Nearest | None:
    if "unservedClusters" not in run:
        return None
    site_of = dict(zip(run["clusters"], sites, strict=True))
    return Nearest(
        objects(outliers),
        objects(map(site_of.get, run["unservedClusters"])),
        np.array(run["unservedDistances"], dtype=float),
        run["pastNearest"],
        run["pastNearestImportance"],
    )


def _breakdown_properties(breakdown: pd.DataFrame) -> dict[str, Any]:
    if breakdown.empty:
        return {}
    lists = {stored: breakdown[name].tolist() for name, stored in _BREAKDOWN.items()}
    if json_groups := _is_mixed(lists["breakdownGroups"]):
        lists["breakdownGroups"] = [json.dumps(one, default=str) for one in breakdown["group"]]
    return lists | {"jsonGroups": json_groups}


def _breakdown_of(run: Mapping[str, Any]) -> pd.DataFrame | None:
    if "breakdownGroups" not in run:
        return None
    groups = [json.loads(one) if run["jsonGroups"] else one for one in run["breakdownGroups"]]
    table = pd.DataFrame({name: run[stored] for name, stored in _BREAKDOWN.items()})
    return table.assign(group=pd.Series(groups, dtype=object))


def _config_text(config: Config) -> str:
    keys = config.to_dict()
    keys.pop("scheduler", None)  # An address may hold a password, and is no part of the problem.
    keys.pop("max_memory", None)  # Nor is this, which must not bind a later check elsewhere.
    # JSON has no infinity, so that becomes text, which the keys also take.
    return json.dumps(json.loads(json.dumps(keys), parse_constant=str), ensure_ascii=False)
