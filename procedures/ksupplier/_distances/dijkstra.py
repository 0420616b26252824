"""Dijkstra's algorithm from several sources at once, up to a limit.

A search costs what the part of the network within the limit costs, not what the whole does.
"""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from ksupplier._base.arrays import Floats, Ints, ints
from ksupplier._base.kernel import kernel, subroutine
from ksupplier._tuning import Network as tuning

Nodes = NDArray[np.uint32]


class Reached(NamedTuple):
    nodes: Ints
    lengths: Floats
    origins: Ints
    """For each node, the position of its nearest source."""


class _Scratch(NamedTuple):
    length: Floats
    """Infinite for every node, between two searches."""
    origin: Nodes
    settled: Nodes
    heap_keys: Floats
    heap_nodes: Nodes


_of_this_thread = threading.local()


def dijkstra(graph: csr_array, sources: Ints, limit: float) -> Reached:
    if graph.shape[0] < tuning.fewest_nodes_to_compile:
        return _by_scipy(graph, sources, limit)
    scratch = _scratch(graph.shape[0], graph.nnz)
    arcs = graph.indptr.view(np.uint32), graph.indices.view(np.uint32), graph.data
    return Reached(*_search(*arcs, np.array(sources), float(limit), scratch))


def _by_scipy(graph: csr_array, sources: Ints, limit: float) -> Reached:
    lengths, _, source = csgraph.dijkstra(
        graph, indices=sources, min_only=True, return_predecessors=True, limit=limit
    )
    nodes, position = np.flatnonzero(np.isfinite(lengths)), np.zeros(len(lengths), dtype=np.int64)
    position[sources] = np.arange(len(sources))
    return Reached(nodes, lengths[nodes], ints(position[source[nodes]]))


def _scratch(n_nodes: int, n_arcs: int) -> _Scratch:
    kept, most = getattr(_of_this_thread, "scratch", None), n_nodes + n_arcs + 2
    if kept is None or len(kept.length) < n_nodes or len(kept.heap_keys) < most:
        origin, settled, heap = (np.empty(size, np.uint32) for size in (n_nodes, n_nodes, most))
        kept = _Scratch(np.full(n_nodes, np.inf), origin, settled, np.empty(most), heap)
        _of_this_thread.scratch = kept
    return kept


@kernel
def _search(
    starts: Nodes, heads: Nodes, arc_lengths: Floats, sources: Ints, limit: float, scratch: _Scratch
) -> tuple[Ints, Floats, Ints]:
    length, origin, settled, keys, queued = scratch
    size = count = 0
    for position in range(len(sources)):
        if length[sources[position]] > 0:
            length[sources[position]], origin[sources[position]] = 0.0, position
            size = _push(keys, queued, size, 0.0, sources[position])
    while size:
        key, node = keys[1], queued[1]
        size = _pop(keys, queued, size)
        if key > length[node]:  # It was queued again since, with a shorter length.
            continue
        settled[count] = node
        count += 1
        for arc in range(starts[node], starts[node + 1]):
            head, further = heads[arc], key + arc_lengths[arc]
            if further < length[head] and further <= limit:
                length[head], origin[head] = further, origin[node]
                size = _push(keys, queued, size, further, np.int64(head))

    nodes, lengths, origins = np.empty(count, np.int64), np.empty(count), np.empty(count, np.int64)
    for index in range(count):
        node = settled[index]
        nodes[index], lengths[index], origins[index] = node, length[node], origin[node]
        length[node] = np.inf
    return nodes, lengths, origins


@subroutine
def _push(keys: Floats, nodes: Nodes, size: int, key: float, node: int | np.int64) -> int:
    """Add to a binary heap whose root is at 1. Returns its new size."""
    at, one = np.uint64(size + 1), np.uint64(1)
    while at > one and keys[at >> one] > key:
        keys[at], nodes[at] = keys[at >> one], nodes[at >> one]
        at >>= one
    keys[at], nodes[at] = key, node
    return size + 1


@subroutine
def _pop(keys: Floats, nodes: Nodes, size: int) -> int:
    """Remove the root. The hole sinks to a leaf first, which needs no unpredictable branch."""
    key, node, one = keys[size], nodes[size], np.uint64(1)
    keys[size], at = np.inf, one
    while at + at < np.uint64(size):
        child = at + at + np.uint64(keys[at + at + one] < keys[at + at])
        keys[at], nodes[at] = keys[child], nodes[child]
        at = child
    while at > one and keys[at >> one] > key:
        keys[at], nodes[at] = keys[at >> one], nodes[at >> one]
        at >>= one
    keys[at], nodes[at] = key, node
    return size - 1
