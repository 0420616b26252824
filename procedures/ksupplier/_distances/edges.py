"""Edge lists as sparse matrices, in which a stored zero is an edge of length zero."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ksupplier._base.arrays import Floats, Ints, ints


def shortest_edges(
    rows: Ints, columns: Ints, lengths: Floats, shape: tuple[int, int]
) -> sparse.csr_array:
    """Keep the shortest of parallel edges, where scipy would add them up."""
    finite = np.isfinite(lengths)
    keys = rows[finite] * shape[1] + columns[finite]
    order = np.argsort(keys)
    keys, starts = np.unique(keys[order], return_index=True)
    shortest = np.minimum.reduceat(lengths[finite][order], starts)
    pointers = np.searchsorted(keys, np.arange(shape[0] + 1) * shape[1])
    indices = (keys % shape[1]).astype(np.int32)
    return sparse.csr_array((shortest, indices, pointers.astype(np.int32)), shape=shape)


def two_sided_parts(by_site: sparse.csr_array) -> tuple[Ints, Ints]:
    """The connected part of each client and each site."""
    n_sites, n_clients = by_site.shape
    edges = by_site.tocoo()
    size = n_sites + n_clients
    graph = sparse.coo_array((np.ones(edges.nnz), (edges.row, edges.col + n_sites)), (size, size))
    labels = ints(csgraph.connected_components(graph, directed=False)[1])
    return labels[n_sites:], labels[:n_sites]
