"""The sparse form of distances: for each of some centres, what lies within a radius of it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ksupplier._base.arrays import Flags, Floats, Ints, ints
from ksupplier._base.kernel import Lists


@dataclass(frozen=True, eq=False)
class Balls:
    """Ball i has the `members` from `starts[i]` to `starts[i + 1]`, in any order."""

    starts: Ints
    members: NDArray[np.uint32]
    lengths: Floats

    @classmethod
    def of(cls, sizes: NDArray | list[int], members: NDArray, lengths: Floats) -> "Balls":
        starts = np.append(0, np.cumsum(ints(sizes)))
        return cls(starts, members.astype(np.uint32, copy=False), lengths)

    @classmethod
    def of_rows(cls, rows: Iterable[Floats], radius: float) -> "Balls":
        """From dense rows of distances."""
        near = ((row, np.flatnonzero(row <= radius)) for row in rows)
        return cls.listing((members, row[members]) for row, members in near)

    @classmethod
    def listing(cls, balls: Iterable[tuple[NDArray, Floats]]) -> "Balls":
        """From the members and the lengths of each."""
        members, lengths = [np.zeros(0, dtype=np.uint32)], [np.zeros(0)]
        for own, own_lengths in balls:
            members.append(own.astype(np.uint32, copy=False))
            lengths.append(own_lengths)
        sizes = [len(own) for own in members[1:]]
        return cls.of(sizes, np.concatenate(members), np.concatenate(lengths))

    @classmethod
    def joined(cls, parts: Iterable["Balls"]) -> "Balls":
        parts = list(parts) or [cls.listing([])]
        if len(parts) == 1:
            return parts[0]
        columns = zip(*((part.sizes, part.members, part.lengths) for part in parts), strict=True)
        return cls.of(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def centres(self) -> Ints:
        """For each entry, the ball that it is in."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def lists(self) -> Lists:
        return self.starts, self.members

    def within(self, radius: float) -> "Balls":
        return self.where(self.lengths <= radius)

    def where(self, is_kept: Flags) -> "Balls":
        kept = np.flatnonzero(is_kept)
        if len(kept) == len(self.members):
            return self
        return Balls(np.searchsorted(kept, self.starts), self.members[kept], self.lengths[kept])

    def take(self, balls: Ints) -> "Balls":
        entries = spans(self.starts[balls], self.sizes[balls])
        return Balls.of(self.sizes[balls], self.members[entries], self.lengths[entries])

    def sorted(self, width: int) -> "Balls":
        """With the members of each in rising order. All are below `width`."""
        matrix = self._matrix(width)
        return self if matrix.has_sorted_indices else _of_matrix(matrix.sorted_indices())

    def transposed(self, width: int) -> "Balls":
        """For each of the `width` possible members, the balls that hold it."""
        return _of_matrix(self._matrix(width).tocsc())

    def _matrix(self, width: int) -> sparse.csr_array:
        arrays = self.lengths, self.members.view(np.int32), self.starts.astype(np.int32)
        return sparse.csr_array(arrays, shape=(len(self), width))


def spans(firsts: Ints, sizes: Ints) -> Ints:
    """The ranges of these sizes from these firsts, one after the other."""
    return np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def _of_matrix(matrix: sparse.csr_array | sparse.csc_array) -> Balls:
    return Balls(ints(matrix.indptr), matrix.indices.astype(np.uint32), matrix.data)
