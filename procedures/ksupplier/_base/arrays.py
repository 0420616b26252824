"""Array types, and the few array idioms that several steps share."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_BLOCK_ENTRIES = 1 << 21


def ints(values: ArrayLike) -> Ints:
    return np.asarray(values, dtype=np.int64)


def just_below(radius: float) -> float:
    """The largest radius that is better than this one. Below infinity, that is "any edge"."""
    return math.nextafter(radius, -math.inf)


def just_above(radius: float) -> float:
    return math.nextafter(radius, math.inf)


def slices(length: int, width: int) -> Iterator[slice]:
    """Cut `length` rows of `width` entries into blocks that are small in memory and in time."""
    step = max(1, _BLOCK_ENTRIES // max(1, width))
    return (slice(start, start + step) for start in range(0, length, step))


def number(*columns: NDArray) -> Ints:
    """Number the distinct rows of these columns from 0."""
    labels = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        if len(column) and column.min() != column.max():
            codes = _ranks(column)
            labels = _ranks(labels * (codes.max() + 1) + codes)
    return labels


def _ranks(values: NDArray) -> Ints:
    if values.dtype.kind == "i" and values.min() >= 0 and values.max() < 4 * len(values):
        return (np.cumsum(np.bincount(values) > 0) - 1)[values]  # Linear: no sort is needed.
    return np.unique(values, return_inverse=True)[1]


def sums(labels: NDArray, values: NDArray, count: int = 0) -> Floats:
    """The total of the values under each label."""
    return np.bincount(labels, values, count).astype(np.float64, copy=False)


def maxima(labels: Ints, values: NDArray) -> NDArray:
    """For labels numbered from 0, the largest value under each."""
    largest = values[first_of(labels)]
    np.maximum.at(largest, labels, values)
    return largest


def first_of(labels: Ints) -> Ints:
    """For labels numbered from 0, the first position of each."""
    first = np.zeros(labels.max(initial=-1) + 1, dtype=np.int64)
    first[labels[::-1]] = np.arange(len(labels))[::-1]
    return first


def rank_within(labels: Ints, keys: NDArray | None = None) -> Ints:
    """Each item's place among the items of its label, by rising key or else by position."""
    order = np.arange(len(labels)) if keys is None else np.argsort(keys)
    order = order[stable_order(labels[order])]
    sizes = np.bincount(labels)
    ranks = np.empty(len(labels), dtype=np.int64)
    ranks[order] = np.arange(len(labels)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return ranks


def first_left_out(rates: Floats, amounts: Floats, limit: float) -> float:
    """Take items by falling rate up to a total amount: the rate of the first that does not fit."""
    order = np.argsort(-rates)
    fitting = int(np.searchsorted(np.cumsum(amounts[order]), limit, side="right"))
    return float(rates[order[fitting]]) if fitting < len(order) else 0.0


def stable_order(labels: Ints) -> Ints:
    # numpy sorts 16-bit keys by radix, several times faster.
    narrow = labels.max(initial=0) < 1 << 16
    return np.argsort(labels.astype(np.uint16) if narrow else labels, kind="stable")


def decimal_scale(values: Floats, total: float, limit: float) -> float:
    """The least power of ten that makes `values` whole, or the most that keeps `total` in `limit`.

    Sums of whole numbers do not depend on their order, and 0.1 + 0.2 is then 0.3.
    """
    if total == 0:
        return 1.0
    most = min(300, math.floor(math.log10(limit) - math.log10(total)))
    for power in range(min(0, most), most):
        scaled = values * 10.0**power
        if np.all(np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled):
            return 10.0**power
    return 10.0**most
