"""Reasons about what clusters add up: capacity, least load, balance and shares of the load."""

import numpy as np

from siting._model.config.loads import Balance, Demand, Share
from siting._model.errors import a_few, counted
from siting._planning.reasons.case import Amounts, Case, Reason, Reasons, exceeds, figure, percent


def loads(case: Case) -> Reasons:
    for amounts in case.loads:
        match amounts.load:
            case Demand():
                yield from _capacity(case, amounts)
                yield from _min_load(case, amounts)
            case Balance():
                yield from _balance(case, amounts)
            case Share() as share:
                yield from _share(case, amounts, share)
    if case.question.balance and case.k > (present := case.copies.sum()):
        message = (
            f"balance needs a client in each of the k={case.k} clusters, but the data has "
            f"{figure(present)}."
        )
        yield Reason("balance", message, present, case.k)


def _capacity(case: Case, amounts: Amounts) -> Reasons:
    largest = amounts.most.max()
    heavy = exceeds(amounts.each, largest)
    if not case.can_leave_out(heavy):
        ids, most = case.clients(heavy), amounts.each.max()
        message = (
            f"The largest capacity{amounts.for_what} is {figure(largest, most)}, below the demand "
            f"of {counted(len(ids), 'client')} ({a_few(ids)}), which is up to "
            f"{figure(most, largest)}. A demand goes whole to one site."
        )
        yield Reason("capacity", message, most, largest, clients=ids)
    needed, room = case.least_total(amounts.each * case.copies), most_capacity(case, amounts)
    if exceeds(needed, room):
        among = ", the required sites among them," if len(case.required) else ""
        message = (
            f"The capacity of {counted(case.usable, 'cluster')}{amounts.for_what}{among} is at "
            f"most {figure(room, needed)}, but the demand is {figure(needed, room)}"
            f"{case.despite_outliers}."
        )
        yield Reason("capacity", message, needed, room, facilities=case.sites(case.required))


def most_capacity(case: Case, amounts: Amounts) -> float:
    """That of the required sites, and of the largest ones for the clusters that remain."""
    free = max(0, case.k - len(case.required))
    if case.problem.colocate:
        others = np.full(free, amounts.most.max())
    else:
        others = -np.sort(-np.delete(amounts.most, case.required))[:free]
    return float(amounts.most[case.required].sum() + others.sum())


def _min_load(case: Case, amounts: Amounts) -> Reasons:
    least, most = amounts.least, np.minimum(amounts.most, amounts.each.sum())
    rule, closed = f"min_load{amounts.for_what}", exceeds(least, most)
    blamed = np.arange(case.n_sites) if closed.all() and case.must_serve else case.required
    if len(blamed := blamed[closed[blamed]]):
        ids, first = case.sites(blamed), blamed[0]
        bound = "its capacity" if most[first] == amounts.most[first] else "all the demand"
        message = (
            f"{rule} keeps {'every site' if closed.all() else 'a required site'} closed "
            f"({a_few(ids)}): {a_few(ids[:1])} must take {figure(least[first])}, and "
            f"{bound} is {figure(most[first], least[first])}."
        )
        yield Reason("min_load", message, most[first], least[first], facilities=ids)
        return
    asked, present = least[case.required].sum(), (amounts.each * case.copies).sum()
    if exceeds(asked, present):
        ids = case.sites(case.required)
        message = (
            f"{rule} adds up to {figure(asked, present)} at the required sites ({a_few(ids)}), "
            f"but all the demand is {figure(present, asked)}."
        )
        yield Reason("min_load", message, present, asked, facilities=ids)


def _balance(case: Case, amounts: Amounts) -> Reasons:
    allowed, name = amounts.most[0], amounts.load.name
    heavy = exceeds(amounts.each, allowed)
    if not case.can_leave_out(heavy):
        ids, most = case.clients(heavy), amounts.each.max()
        message = (
            f"With k={case.k}, balance allows {figure(allowed, most)} of {name!r} in a cluster, "
            f"below that of {counted(len(ids), 'client')} ({a_few(ids)}), which is up to "
            f"{figure(most, allowed)}. A client goes whole to one site."
        )
        yield Reason("balance", message, most, allowed, clients=ids)
    needed, room = case.least_total(amounts.each * case.copies), case.k * allowed
    if exceeds(needed, room):
        message = (
            f"balance allows {figure(room, needed)} of {name!r} in {counted(case.k, 'cluster')}, "
            f"but they must hold {figure(needed, room)}{case.despite_outliers}: with redundancy, "
            "a client counts in each of its clusters, and once in the sum that is shared out."
        )
        yield Reason("balance", message, needed, room)


def _share(case: Case, amounts: Amounts, share: Share) -> Reasons:
    """A share that holds in every cluster holds among all who are served."""
    parts, wholes = amounts.each * case.copies, case.loads[0].each * case.copies
    overall = parts.sum() / wholes.sum() if wholes.any() else None
    for verb, limit, sign in (("asks for", share.least, -1), ("allows", share.most, 1)):
        if np.isinf(limit):
            continue
        excess = sign * (parts - limit * wholes)
        # At best, those who are left out are the farthest beyond the limit.
        beyond = case.least_total(excess.clip(min=0)) + excess.clip(max=0).sum()
        if exceeds(parts.sum() + beyond, parts.sum()):
            found = "above 0, with no load at all" if overall is None else percent(overall, limit)
            message = (
                f"load_share {verb} {share.name!r} at {percent(limit)} of {case.whole} in a "
                f"cluster, but over all clients it is {found}."
            )
            message += " Those who may be left out cannot make up for that." * bool(case.outliers)
            yield Reason("load_share", message, overall, limit)


def asked_by(case: Case, key: str) -> list[str]:
    """What `balance` or `load_share` asks of every cluster, in numbers."""
    words = []
    for amounts in case.loads:
        match amounts.load:
            case Balance(name) if key == "balance":
                least, most = amounts.least[0], amounts.most[0]
                words.append(f"{figure(least, most)} to {figure(most, least)} of {name!r}")
            case Share(name, _, least, most) if key == "load_share":
                span = "or more" if np.isinf(most) else f"to {percent(most)}"
                words.append(f"{name!r} at {percent(least)} {span} of {case.whole}")
    return words
