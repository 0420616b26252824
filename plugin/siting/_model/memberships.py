"""Who is in which group, by the values of a property. A list puts a client in several."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from siting._model.dataset import objects
from siting._model.errors import InputError

_COLLECTIONS = (list, tuple, set, frozenset, np.ndarray)


class Memberships(NamedTuple):
    """`groups` and `members` are parallel, and sorted by both. They hold positions."""

    names: np.ndarray  # of the groups, in the order in which they first appear
    groups: np.ndarray
    members: np.ndarray


def memberships(values: np.ndarray, name: str) -> Memberships:
    """From each client's value of the property `name`. An empty value is in no group."""
    n_clients, owners = len(values), np.arange(len(values))
    if any(issubclass(kind, _COLLECTIONS) for kind in set(map(type, values))):
        lists = [_listed(value) for value in values]
        owners = np.repeat(owners, [len(one) for one in lists])
        values = objects(value for one in lists for value in one)
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        raise InputError(
            f"{name!r} must hold text, numbers or flat lists of them, to name groups."
        ) from None
    # One sorted key per membership, so that a group listed twice for a client counts once.
    keys = np.unique((codes * n_clients + owners)[codes >= 0])
    return Memberships(objects(distinct), *np.divmod(keys, max(n_clients, 1)))


def _listed(value: object) -> list[object]:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    return list(value) if isinstance(value, _COLLECTIONS) else [value]
