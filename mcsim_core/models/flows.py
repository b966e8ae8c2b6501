"""Disjoint paths and cuts between the nodes 0 and 1, chosen to make a network's bounds tight.

See chapter 12.

`ends` holds each edge's two nodes, and `q` its failure probability. SciPy's graphs cannot hold two
edges between one pair of nodes, so here each edge becomes a node, linked to its two ends.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

__all__ = ["disjoint_paths", "disjoint_cuts"]


def disjoint_paths(ends: np.ndarray, q: np.ndarray) -> list[list[int]]:
    """Return paths that share no edge, and are unlikely all to be broken.

    Taking the safest path that is left can block others, so this is also tried on the edges of a
    maximum flow, which holds as many paths as there can be. The better set is returned.

    >>> disjoint_paths(np.array([[0, 2], [2, 1], [0, 1]]), np.array([0.1, 0.1, 0.1]))
    [[2], [0, 1]]
    """
    with np.errstate(divide="ignore"):
        lengths = _graph(ends, np.where(q < 1, 1e-300 - np.log1p(-q), 0))
    flow = csgraph.maximum_flow(_graph(ends, (q < 1).astype(np.int32)), 0, 1).flow
    sets = [_safest_first(graph, len(q)) for graph in (lengths, lengths.multiply(flow > 0))]
    return min(sets, key=lambda paths: np.prod([min(q[path].sum(), 1) for path in paths]))


def _safest_first(lengths: sparse.csr_matrix, edges: int) -> list[list[int]]:
    first = lengths.shape[0] - edges
    free = np.ones(lengths.shape[0])
    paths: list[list[int]] = []
    while True:
        graph = sparse.csr_matrix(lengths.multiply(free))
        graph.eliminate_zeros()
        before = csgraph.dijkstra(graph, indices=0, return_predecessors=True)[1]
        if before[1] < 0:
            return paths
        path = []
        node = 1
        while node:
            path.append(int(before[node]) - first)
            free[before[node]] = 0
            node = before[before[node]]
        paths.append(path[::-1])


def disjoint_cuts(ends: np.ndarray, q: np.ndarray) -> list[list[int]]:
    """Return cuts that share no edge: the likeliest to fail, then the likeliest of what is left.

    >>> disjoint_cuts(np.array([[0, 2], [2, 1], [2, 1]]), np.array([0.1, 0.1, 0.1]))
    [[0], [1, 2]]
    """
    # A cut fails with the product of its q, so the likeliest has the least sum of -log(q).
    costs = 1e-3 - np.log(np.where(q > 0, q, 1))
    never = 2**30 // len(q)  # more than all other capacities together; flows must fit 32 bits
    capacity = np.ceil(costs / costs.sum() * max(never - len(q) - 1, 0)).astype(np.int32)
    capacity[q == 0] = never
    cuts: list[list[int]] = []
    while True:
        graph = _graph(ends, capacity)
        result = csgraph.maximum_flow(graph, 0, 1)
        near = csgraph.breadth_first_order(graph - result.flow > 0, 0, return_predecessors=False)
        cut = np.flatnonzero(np.isin(ends, near).sum(axis=1) == 1)
        if (capacity[cut] == never).any():
            return cuts
        cuts.append(cut.tolist())
        if not len(cut):  # the sink is out of reach even when every edge works
            return cuts
        capacity[cut] = never


def _graph(ends: np.ndarray, values: np.ndarray) -> sparse.csr_matrix:
    first = int(ends.max()) + 1
    size = first + len(ends)
    edges = np.repeat(first + np.arange(len(ends)), 2)
    graph = sparse.csr_matrix((np.repeat(values, 2), (ends.ravel(), edges)), shape=(size, size))
    return graph + graph.T
