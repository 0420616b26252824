"""Reasons that hold wherever the sites are: too few sites, too little room, too few clients."""

import numpy as np

from siting._model.errors import a_few, counted
from siting._planning.reasons.case import Case, Reason, Reasons, figure


def sites(case: Case) -> Reasons:
    if len(case.required) > case.k:
        ids = case.sites(case.required)
        message = f"required names {len(ids):,} sites ({a_few(ids)}), but k is {case.k}."
        yield Reason("required", message, len(ids), case.k, facilities=ids)
    if case.must_fill > case.usable:
        message = (
            f"{case.must_fill:,} of the k={case.k} clusters must have clients, each at a site of "
            f"its own, and the data has {counted(case.n_sites, 'site')}."
        )
        yield Reason("k", message, case.must_fill, case.n_sites)


def redundancy(case: Case) -> Reasons:
    short = case.copies > case.usable
    if not case.can_leave_out(short):
        ids, most = case.clients(short), case.copies.max()
        is_k = case.question.k == case.usable
        cause = f"k is {case.k}" if is_k else "each needs a site of its own"
        message = (
            f"redundancy asks for up to {figure(most)} different clusters for "
            f"{counted(len(ids), 'client')} ({a_few(ids)}), but there can be only "
            f"{case.usable:,}: {cause}."
        )
        yield Reason("redundancy", message, most, case.usable, clients=ids)


def sizes(case: Case) -> Reasons:
    for cluster in np.flatnonzero((case.min_size > case.max_size)[: case.n_bound])[:1]:
        least, most = case.min_size[cluster], case.max_size[cluster]
        message = f"min_size {figure(least)} is above max_size {figure(most)}."
        yield Reason("min_size", message, least, most)
    unit = "client" if case.copies.max() == 1 else "assignment"
    needed, room = case.least_total(case.copies), np.sort(case.max_size)[-case.usable :].sum()
    if needed > room:
        message = (
            f"max_size leaves room for {counted(int(room), unit)} in "
            f"{counted(case.usable, 'cluster')}, but {figure(needed)} must be placed"
            f"{case.despite_outliers}."
        )
        yield Reason("max_size", message, needed, room)
    asked, present = case.min_size[: case.n_bound].sum(), case.copies.sum()
    if asked > present:
        message = (
            f"min_size asks for {counted(int(asked), unit)} in "
            f"{counted(case.n_bound, 'cluster')}, but the data has {figure(present)}."
        )
        yield Reason("min_size", message, present, asked)
