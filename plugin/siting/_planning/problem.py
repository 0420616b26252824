"""From names and properties to the arrays that the solver takes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

import ksupplier
from siting._model import flags
from siting._model.config import Question
from siting._model.config.loads import Balance, Demand, Load, Share
from siting._model.dataset import Dataset, Nodes, as_text, objects
from siting._model.errors import InputError, a_few, did_you_mean
from siting._model.groups import Groups
from siting._model.units import in_unit

_YES = flags.YES | {"x", "required", "mandatory", "fixed", "existing"}
_NO = flags.NO | {"", "candidate", "optional", "potential", "proposed"}


def build_problem(dataset: Dataset, question: Question) -> ksupplier.Problem:
    """The problem that the keys pose on this data. Raises InputError where they do not fit it."""
    question.require_question()
    clients, facilities, outliers = dataset.clients, dataset.facilities, question.most_outliers
    groups = Groups(clients, question).binding if question.group_rules else []
    own, *others = (_load(dataset, load, question.k) for load in question.loads)
    try:
        return ksupplier.Problem(
            dataset.distances,
            k=question.k,
            objective=question.objective,
            importance=_importance(clients, question),
            opening_cost=_per_node(facilities, question.opening_cost),
            outliers=len(clients) if outliers is None else min(outliers, len(clients)),
            unserved_share=question.unserved_share,
            min_size=_min_size(question),
            max_size=question.max_size,
            groups=tuple(group.rule for group in groups),
            redundancy=_redundancy(clients, question.redundancy),
            colocate=question.shares_sites,
            demand=own.demand if question.demands else None,
            capacity=own.capacity,
            min_load=own.min_load,
            loads=tuple(others),
            required=required_sites(facilities, question.required),
            max_distance=in_unit("max_distance", question.max_distance, dataset.unit),
        )
    except ValueError as error:
        raise InputError(str(error)) from error


def importance_by_id(clients: Nodes, question: Question) -> pd.Series | None:
    """What a plan keeps of its clients' importance. None where all count the same."""
    name = question.weighs_by
    return clients.importance_by_id(name) if isinstance(name, str) else None


def amounts_of(clients: Nodes, load: Load) -> np.ndarray:
    """What each client adds to the load."""
    return np.ones(len(clients)) if load.name is None else clients.amounts(load.name)


def target_of(clients: Nodes, balance: Balance, k: int | None) -> float:
    """A k-th of the sum over all clients, whether or not they are served."""
    assert k
    return float(amounts_of(clients, balance).sum()) / k


def required_sites(facilities: Nodes, required: str | tuple[Any, ...]) -> list[int]:
    """The positions of the sites that must open. Lone text is a property, or else an id."""
    if not isinstance(required, str):
        return _positions(facilities, required, "the id of no facility")
    values = objects(facilities.properties.get(required, ()))
    if pd.isna(values).all():
        return _positions(facilities, (required,), "neither a facility's property nor its id")
    words = ["" if pd.isna(value) is True else as_text(value).lower() for value in values]
    facilities.refuse(
        np.array([word not in _YES and word not in _NO for word in words]),
        f"{required!r} is neither true nor false",
        "Write yes or no, or give required as a list of ids.",
    )
    return [position for position, word in enumerate(words) if word in _YES]


def _positions(facilities: Nodes, ids: tuple[Any, ...], fault: str) -> list[int]:
    positions = facilities.positions_by_spelling(ids)
    if unknown := [one for one, at in zip(ids, positions, strict=True) if at < 0]:
        raise InputError(
            f"required names {a_few(unknown)}: {fault}. The facilities are "
            f"{a_few(facilities.ids)}.{did_you_mean(unknown[0], facilities.ids[:10_000])}"
        )
    return np.unique(positions).tolist()


def _load(dataset: Dataset, load: Load, k: int | None) -> ksupplier.Load:
    amounts, sites = amounts_of(dataset.clients, load), dataset.facilities
    match load:
        case Demand():
            most = _per_node(sites, load.capacity, infinite=True)
            return ksupplier.Load(amounts, most, _per_node(sites, load.min_load))
        case Balance():
            least, most = load.band(target_of(dataset.clients, load, k))
            return ksupplier.Load(amounts, most, least)
        case Share():
            most = load.most if math.isfinite(load.most) else None
            return ksupplier.Load(amounts, min_share=load.least, max_share=most)


def _min_size(question: Question) -> Any:
    """The solver bounds the loads of open clusters only, and `balance` opens them all."""
    sizes = question.min_size or 0
    return np.maximum(sizes, 1) if question.balance else sizes


def _per_node(nodes: Nodes, value: float | str | None, *, infinite: bool = False) -> Any:
    return nodes.amounts(value, infinite=infinite) if isinstance(value, str) else value


def _importance(clients: Nodes, question: Question) -> float | np.ndarray | None:
    """None stands for the demand, which may be all 0 if the question ignores importance."""
    name = question.weighs_by
    if isinstance(name, str) and question.speaks_of_importance:
        amounts = clients.amounts(name)
        if not amounts.any():
            raise InputError(
                f"{name!r} is 0 for every client, so nobody counts. Correct those values, or give "
                "importance=1 to count every client the same."
            )
        if question.method == "fpt" and question.unserved_share is not None and np.ptp(amounts):
            raise InputError(
                f"The method fpt counts outliers, so it cannot keep an unserved_share of {name!r}. "
                "Give outliers in its place, or leave out method."
            )
    return _per_node(clients, question.importance)


def _redundancy(clients: Nodes, value: int | str) -> int | np.ndarray:
    if not isinstance(value, str):
        return value
    counts = clients.amounts(value)
    clients.refuse(
        (counts < 1) | (counts % 1 != 0) | (counts > np.iinfo(np.int32).max),
        f"{value!r} is not a whole number of at least 1",
        "It says how many clusters the client belongs to.",
    )
    return counts.astype(np.int64)
