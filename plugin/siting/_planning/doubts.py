"""Notes that depend on the question that is asked, or on its answer."""

from collections import Counter

import numpy as np
import pandas as pd

from siting._model.config import Config, Question, Reading
from siting._model.dataset import Dataset, as_floats, objects
from siting._model.errors import InputError, a_few, counted
from siting._model.groups import named_groups
from siting._model.memberships import memberships
from siting._model.plan import Plan
from siting._reading import names

_MOST_GRADES = 13  # Numbers that label few groups may be deciles, months or school years.
_KINDS = {"group", "class", "type", "category", "family", "household", "team", "year", "ward"}
_LABELS = names.LABEL | names.PLACE | names.MAYBE_FACILITY | _KINDS


def before_solving(dataset: Dataset, config: Config) -> list[str]:
    """The notes on the data, and those on the keys that are asked of it."""
    notes = list(dataset.notes)
    n_sites = len(dataset.facilities)
    if config.goal.needs_k and config.k and config.k > n_sites and not config.shares_sites:
        notes.append(
            f"k is more than the {counted(n_sites, 'site')} that there are to choose from. Lower "
            "k, or let several clusters share a site with colocate."
        )
    if config.gives("power") and not config.goal.is_radius:
        notes.append(
            f"power changes only the plan's cost, and not what the objective {config.objective} "
            "looks for. Leave out power, or raise the distances themselves to it."
        )
    return notes + on_groups(dataset, config)


def on_groups(dataset: Dataset, config: Config) -> list[str]:
    """Groups are of clients, and of labels. People also take them to be of sites, or counts."""
    clients, notes = dataset.clients, []
    for name in config.breakdown:
        if pd.isna(objects(clients.properties.get(name, ()))).all():
            raise InputError(f"breakdown is {name!r}, which no client has. Check the name.")
    for name in config.group_property:
        found = memberships(objects(clients.properties.get(name, ())), name)
        if set(config.group_rules) - {"chromatic"} and _look_like_amounts(name, found.names):
            notes.append(
                f"group_property {name!r} holds numbers, and each of its {len(found.names):,} "
                "values names a group. If they are amounts, give group_property a column of "
                "labels, such as high and low. If they are labels, make them text."
            )
    return notes + _on_a_cap_meant_for_sites(dataset, config)


def _look_like_amounts(name: str, values: np.ndarray) -> bool:
    is_a_label = names.is_key(name) or not names.words(name).isdisjoint(_LABELS)
    return len(values) > _MOST_GRADES and not is_a_label and not np.isnan(as_floats(values)).any()


def _on_a_cap_meant_for_sites(dataset: Dataset, question: Question) -> list[str]:
    """Where the number of outliers is free, such a cap gives a plan that serves next to nobody."""
    if question.max_per_group is None or question.k is None or question.most_outliers is not None:
        return []
    turned_away: Counter[str] = Counter()
    for group in named_groups(dataset.clients, question):
        if group.rule.max_count is not None:
            size = np.size(group.rule.members)
            turned_away[group.property] += max(0, size - question.k * group.rule.max_count)
    return [
        f"max_per_group counts the clients of each {name!r} in a cluster, and not the open sites, "
        f"so it leaves out at least {count:,} of the {counted(len(dataset.clients), 'client')}. "
        "If that is meant, give outliers, the most that may be left out."
        for name, count in turned_away.most_common(1)
        if count
    ]


def after_solving(dataset: Dataset, reading: Reading, plan: Plan) -> list[str]:
    value, trip = dataset.placeholder, plan.longest_trip
    if reading.unreachable or value is None or trip is None or plan.radius < value:
        return []
    return [
        f"The longest trip, from {a_few([trip['client']])} to {a_few([trip['facility']])}, is set "
        f"by the length {value:.15g}, which is far above all the others. If that stands for no "
        f"way, give unreachable={value:.15g}; if it is a real length, give unreachable='inf'."
    ]
