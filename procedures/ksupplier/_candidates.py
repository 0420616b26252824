"""The paper's list: for every partition of the clients it holds k sites that serve it well."""

import itertools
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._distances import Oracle, oracle_of
from ksupplier._greedy import Cover, bicriteria
from ksupplier._model.problem import Problem


def candidate_pool(problem: Problem, cover: Cover | None = None) -> Ints:
    """The sites of the bi-criteria cover, and the nearest site to each of its outliers.

    The cover's outliers need a site nearby because the best plan may leave out other clients. The
    pool has at most k ln n + 1 + m sites.

    >>> from ksupplier import Points
    >>> candidate_pool(Problem(Points([0, 0, 0, 50]), k=1, outliers=1)).tolist()
    [0, 3]
    """
    return pool_of(oracle_of(problem.distances), cover or bicriteria(problem))


def candidate_list(problem: Problem, pool: Ints | None = None) -> Iterator[tuple[int, ...]]:
    """Lazily, every choice of k pool sites, with repeats.

    If the distances are a metric then, for any k clusters of all but m clients, some candidate
    serves them within 3 times the radius of their best sites, or 2 times for k-center (Goyal and
    Jaiswal's list theorem). The proof may send two clusters to one site, hence the repeats.

    There are C(len(pool) + k - 1, k) candidates, so `solve` searches them without listing them.

    >>> from ksupplier import Points
    >>> list(candidate_list(Problem(Points([0, 50]), k=2)))
    [(0, 0), (0, 1), (1, 1)]
    """
    if problem.k is None:
        raise ValueError("the list needs a problem with k")
    sites = candidate_pool(problem) if pool is None else pool
    return itertools.combinations_with_replacement(map(int, sites), problem.k)


def pool_of(distances: Oracle, cover: Cover) -> Ints:
    if not len(cover.outliers):
        return np.sort(cover.sites)
    nearest, distance = (column[cover.outliers] for column in distances.nearest_sites())
    return np.union1d(cover.sites, nearest[np.isfinite(distance)])
