"""Three kinds of random network, and an infection that spreads along their links (chapter 21).

A graph is its adjacency matrix, symmetric and sparse, as `scipy.sparse.csgraph` takes it.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse
from scipy.sparse import csgraph

from mcsim_core.base import arrays, checks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator

__all__ = [
    "random_graph",
    "small_world",
    "scale_free",
    "clustering",
    "largest_share",
    "giant_share",
    "thin",
    "spread",
]


def random_graph(n: int, degree: float, *, rng: Seed = None) -> sparse.csr_array:
    """Link each pair of `n` nodes independently, so that a node has `degree` links on average.

    >>> random_graph(3, 2).toarray().tolist()
    [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    """
    n = checks.integer("n", n, 2)
    rng = generator(rng)
    pairs = n * (n - 1) // 2
    chance = checks.number("degree", degree, 0, n - 1) / (n - 1)
    checks.fits_in_memory("n", math.ceil(4 * n * (1 + degree)))
    chosen = rng.choice(pairs, rng.binomial(pairs, chance), replace=False)
    first = np.arange(n).cumsum()  # the pair (i + 1, j), with j <= i, has the number first[i] + j
    i = np.searchsorted(first, chosen, side="right") - 1
    return _from_links(n, np.column_stack([i + 1, chosen - first[i]]))


def small_world(n: int, degree: int, rewire: float, *, rng: Seed = None) -> sparse.csr_array:
    """Link each node of a ring to its `degree` nearest, then move a share `rewire` of the links.

    A moved link keeps one end, and takes the other at random. It stays where it was if that would
    join a node to itself or repeat a link.

    >>> small_world(6, 2, 0).toarray()[0].tolist()
    [0, 1, 0, 0, 0, 1]
    """
    n = checks.integer("n", n, 3)
    rng = generator(rng)
    if (degree := checks.integer("degree", degree, 2, n - 1)) % 2:
        raise ValueError(f"degree must be even, with half on each side, got {degree}")
    checks.fits_in_memory("n", 12 * n * degree)
    ring = [(i, (i + k) % n) for i in range(n) for k in range(1, degree // 2 + 1)]
    links = set(ring)
    for moved in np.flatnonzero(rng.random(len(ring)) < checks.number("rewire", rewire, 0, 1)):
        i = ring[moved][0]
        j = int(rng.integers(n))
        if i != j and (i, j) not in links and (j, i) not in links:
            links.remove(ring[moved])
            links.add((i, j))
    return _from_links(n, list(links))


def scale_free(n: int, m: int, *, rng: Seed = None) -> sparse.csr_array:
    """Grow a graph in which each newcomer links to `m` nodes, chosen in proportion to degree.

    >>> scale_free(100, 2, rng=1).nnz // 2
    197
    """
    m = checks.integer("m", m)
    rng = generator(rng)
    n = checks.integer("n", n, m + 1)
    checks.fits_in_memory("n", 8 * n * m)
    ends = [end for i in range(m + 1) for j in range(i) for end in (i, j)]  # all linked at first
    for newcomer in watched(range(m + 1, n)):
        chosen: set[int] = set()
        while len(chosen) < m:
            chosen.add(ends[int(len(ends) * rng.random())])  # a node is listed once for each link
        for node in sorted(chosen):
            ends += [newcomer, node]
    return _from_links(n, np.reshape(ends, (-1, 2)))


def clustering(graph: Any) -> float:
    """Return the share of the paths of two links whose ends are linked too; 0 if there are none.

    >>> clustering(small_world(20, 4, 0))
    0.5
    """
    graph = _adjacency(graph)
    degrees = graph.sum(axis=1)
    return float((graph @ graph).multiply(graph).sum() / max(degrees @ (degrees - 1), 1))


def largest_share(graph: Any) -> float:
    """Return the share of the nodes that lie in the largest component.

    >>> largest_share([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    0.5
    """
    _, component = csgraph.connected_components(_adjacency(graph), directed=False)
    return float(np.bincount(component).max() / len(component))


def giant_share(degree: float) -> float:
    """Return the largest root of ``S = 1 - exp(-degree * S)``: a random graph's giant component.

    >>> giant_share(1), round(giant_share(2), 4)
    (0.0, 0.7968)
    """
    c = checks.number("degree", degree, 0)
    if c <= 1:
        return 0.0
    # Dividing by S removes the root at zero.
    return optimize.brentq(lambda s: 1 + np.expm1(-c * s) / s, 2.0**-200, 1, xtol=1e-15)


def thin(graph: Any, p: float, *, rng: Seed = None) -> sparse.csr_array:
    """Keep each link with probability `p`.

    >>> thin(small_world(6, 2, 0), 0).nnz
    0
    """
    graph = _adjacency(graph)
    links = np.column_stack(sparse.triu(graph).nonzero())
    kept = generator(rng).random(len(links)) < checks.number("p", p, 0, 1)
    return _from_links(graph.shape[0], links[kept])


def spread(graph: Any, p: float, first: ArrayLike, *, rng: Seed = None) -> np.ndarray:
    """Return the day on which each node is ill, or infinity, if the nodes `first` are on day 0.

    An illness lasts one day, passes along each link with probability `p`, and leaves immunity.

    >>> spread(small_world(6, 2, 0), 1, [0]).tolist()
    [0.0, 1.0, 2.0, 3.0, 2.0, 1.0]
    """
    graph = _adjacency(graph)
    p = checks.number("p", p, 0, 1)
    rng = generator(rng)
    day = np.full(graph.shape[0], np.inf)
    today = 0
    day[[checks.integer("first", i, 0, len(day) - 1) for i in np.ravel(first).tolist()]] = 0
    while (ill := day == today).any():
        contacts = graph @ ill  # how many ill neighbours each node has
        exposed = np.flatnonzero((contacts > 0) & (day == np.inf))
        caught = rng.random(len(exposed)) >= (1 - p) ** contacts[exposed]
        today += 1
        day[exposed[caught]] = today
    return day


def _from_links(n: int, links: ArrayLike) -> sparse.csr_array:
    i, j = np.asarray(links, dtype=np.int32).T
    return sparse.csr_array((np.ones(2 * len(i), int), (np.r_[i, j], np.r_[j, i])), shape=(n, n))


def _adjacency(graph: Any) -> sparse.csr_array:
    try:
        matrix = sparse.csr_array(
            graph if sparse.issparse(graph) else arrays.floats("graph", graph)
        )
    except (TypeError, ValueError) as error:
        raise ValueError(f"graph must be an adjacency matrix: {error}") from None
    if matrix.ndim != 2 or not 0 < matrix.shape[0] == matrix.shape[1]:
        raise ValueError(f"graph must be a square adjacency matrix, got shape {matrix.shape}")
    if ((matrix.data != 0) & (matrix.data != 1)).any() or matrix.diagonal().any():
        raise ValueError("graph must hold only 0 and 1, with 0 on its diagonal")
    if (matrix != matrix.T).nnz:
        raise ValueError("graph must be symmetric: a link joins its nodes both ways")
    matrix = matrix.astype(int)
    matrix.eliminate_zeros()  # csgraph would take a stored zero for a link
    return matrix
