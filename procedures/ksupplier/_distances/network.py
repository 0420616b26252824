"""Shortest paths whose length is the same float from whichever end it is added up.

Links are counted in whole units, and floats add whole numbers exactly up to 2^53. The unit measures
the shortest link to nine digits or better. A path that is too long for that unit is measured in a
coarser one, in which it still has twelve digits. Most networks need only the first unit.
"""

import itertools
import math

import numpy as np
from scipy.sparse import csr_array

from ksupplier._base.arrays import Ints, decimal_scale
from ksupplier._distances.dijkstra import Reached, dijkstra

ROUNDING = 1e-8
"""No length differs from the true one by this part of it."""

_EXACT = 2.0**53
_UNITS_IN_THE_SHORTEST = 5e9  # At most. Scales are powers of ten, so it may be a tenth of this.
_DIGITS_PER_LEVEL = 4
_MOST_UNITS = 1e290


class Network:
    def __init__(self, graph: csr_array, directed: bool) -> None:
        self.graph, self.directed = graph, directed
        lengths = graph.data[graph.data > 0]
        self._graphs: dict[tuple[int, bool], csr_array] = {}
        with np.errstate(over="ignore", invalid="ignore"):
            longest_path = min(lengths.sum(), graph.shape[0] * lengths.max(initial=0))
            measurable = lengths.min(initial=np.inf) * (_EXACT / _UNITS_IN_THE_SHORTEST)
            scale = decimal_scale(lengths, min(longest_path, measurable, 1e308), _EXACT)
        self._power = round(math.log10(scale))

    def search(self, sources: Ints, limit: float, inward: bool) -> Reached:
        """All nodes within the limit, and perhaps some a hair beyond it.

        With `inward` the paths lead to the sources, and otherwise from them.
        """
        found: list[Reached] = []
        bottom = shortest_left = 0.0
        for level in itertools.count():
            scale = self._scale_at(level)
            top = _EXACT / scale
            if shortest_left <= top * (1 + ROUNDING):
                reach = float(limit) * scale * (1 + 2 * ROUNDING)
                nodes, lengths, origins = dijkstra(self._in_units(level, inward), sources, reach)
                lengths /= scale
                if not level and lengths.max(initial=0) < top:
                    return Reached(nodes, lengths, origins)
                is_new = ~np.isin(
                    nodes, np.concatenate([nodes[:0], *(part.nodes for part in found)])
                )
                fits = is_new & ((lengths < top) | np.isinf(top))
                found.append(Reached(nodes[fits], np.maximum(lengths[fits], bottom), origins[fits]))
                if not np.any(is_new & ~fits):
                    break
                shortest_left = lengths[is_new & ~fits].min()
            bottom = top
        return Reached(*map(np.concatenate, zip(*found, strict=True)))

    def _scale_at(self, level: int) -> float:
        return 10.0 ** (self._power - _DIGITS_PER_LEVEL * level)

    def _in_units(self, level: int, inward: bool) -> csr_array:
        key = level, inward and self.directed
        if key not in self._graphs:
            graph = self.graph.T.tocsr() if key[1] else self.graph
            with np.errstate(over="ignore"):
                units = np.rint(graph.data * self._scale_at(level))
            arrays = np.minimum(units, _MOST_UNITS), graph.indices, graph.indptr
            self._graphs[key] = csr_array(arrays, shape=graph.shape)
        return self._graphs[key]
