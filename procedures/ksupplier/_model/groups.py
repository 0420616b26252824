"""The group rules as arrays. Clients in exactly the same groups share a *profile*."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from ksupplier._base.arrays import Flags, Ints, first_of, ints, number
from ksupplier._model.problem import Group


@dataclass(frozen=True, eq=False)
class GroupRules:
    membership: sparse.csr_array
    """Profiles by groups."""
    min_count: Ints
    max_count: Ints
    min_share: Ints
    """A numerator and a denominator for each group."""
    max_share: Ints

    def __len__(self) -> int:
        return len(self.min_count)

    @cached_property
    def has_share(self) -> Flags:
        return (self.min_share[:, 0] > 0) | (self.max_share[:, 0] < self.max_share[:, 1])

    @cached_property
    def layers(self) -> list[Ints]:
        """The groups in families that do not overlap: each profile's group there, or -1."""
        layers: list[Ints] = []
        by_group = self.membership.tocsc()
        for group in range(len(self)):
            profiles = by_group.indices[by_group.indptr[group] : by_group.indptr[group + 1]]
            layer = next((layer for layer in layers if np.all(layer[profiles] < 0)), None)
            if layer is None:
                layers.append(layer := np.full(self.membership.shape[0], -1))
            layer[profiles] = group
        return layers or [np.full(self.membership.shape[0], -1)]

    def counts_allowed(self, size: int) -> tuple[Ints, Ints]:
        """The fewest and the most members of each group in a cluster of this size."""
        fewest = -(-size * self.min_share[:, 0] // self.min_share[:, 1])
        most = size * self.max_share[:, 0] // self.max_share[:, 1]
        return np.maximum(fewest, self.min_count), np.minimum(most, self.max_count)


def profiles_and_rules(groups: Sequence[Group], n_clients: int) -> tuple[Ints, GroupRules]:
    """Each client's profile, and the rules of the groups that can bind at all."""
    members = [np.unique(ints(group.members)) for group in groups]
    binding = [index for index, group in enumerate(groups) if _binds(group, len(members[index]))]
    groups, members = [groups[i] for i in binding], [members[i] for i in binding]

    profile = _profiles(members, n_clients)
    clients = np.concatenate([ints([]), *members])
    starts = np.cumsum([0, *map(len, members)])
    by_client = sparse.csc_array((np.ones_like(clients), clients, starts), (n_clients, len(groups)))

    def shares(values: Iterable[Fraction | float], side: int) -> Ints:
        return ints([_simplest(Fraction(v), n_clients, side) for v in values]).reshape(-1, 2)

    most = [n_clients if g.max_count is None else min(g.max_count, n_clients) for g in groups]
    return profile, GroupRules(
        membership=by_client.tocsr()[first_of(profile)],
        min_count=ints([min(group.min_count, n_clients + 1) for group in groups]),
        max_count=ints(most),
        min_share=shares((group.min_share for group in groups), +1),
        max_share=shares((group.max_share for group in groups), -1),
    )


def _profiles(groups: list[Ints], n_clients: int) -> Ints:
    labels, fresh = np.zeros(n_clients, dtype=np.int64), 1
    for members in groups:
        if len(members):
            parts = number(labels[members])
            labels[members] = fresh + parts
            fresh += parts.max() + 1
    return number(labels)


def _binds(group: Group, size: int) -> bool:
    capped = group.max_count is not None and group.max_count < size
    return capped or group.min_count > 0 or group.min_share > 0 or group.max_share < 1


def _simplest(share: Fraction, largest: int, side: int) -> tuple[int, int]:
    """The nearest fraction on this side of `share` that a cluster of at most `largest` can have.

    It allows exactly the same clusters, and keeps the integer program's coefficients small.
    """
    nearest = share.limit_denominator(largest)
    top, bottom = nearest.numerator, nearest.denominator
    if (nearest - share) * side >= 0:
        return top, bottom
    # Its neighbour in the Farey sequence.
    below = largest - (largest + side * pow(top, -1, bottom)) % bottom
    return (top * below + side) // bottom, below
