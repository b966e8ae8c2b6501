"""Cellular automata: Wolfram's elementary rules, Conway's Life, and a fire that percolates.

See chapter 21.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from mcsim_core.base import arrays, checks
from mcsim_core.base.progress import watched

__all__ = ["SITE_THRESHOLD", "elementary", "life", "burn", "crossing_density"]

SITE_THRESHOLD = 0.592746  # of the square lattice (Newman and Ziff, 2000)


def elementary(rule: int, row: ArrayLike, steps: int) -> np.ndarray:
    """Return a ring of cells at each time from 0 to `steps`, under one of the 256 rules.

    >>> elementary(90, [0, 0, 1, 0, 0], 2).tolist()
    [[0, 0, 1, 0, 0], [0, 1, 0, 1, 0], [1, 0, 0, 0, 1]]
    """
    rule = checks.integer("rule", rule, 0, 255)
    rows = [_cells("row", row, 1).astype(int)]
    for _ in watched(range(checks.integer("steps", steps, 0))):
        pattern = 4 * np.roll(rows[-1], 1) + 2 * rows[-1] + np.roll(rows[-1], -1)
        rows.append((rule >> pattern) & 1)
    return np.array(rows)


def life(board: ArrayLike, steps: int = 1) -> np.ndarray:
    """Return the board after `steps` generations of Life. Its opposite edges are joined.

    >>> life(np.pad([[1, 1, 1]], [(2, 2), (1, 1)]))[:, 2].tolist()
    [False, True, True, True, False]
    """
    alive = _cells("board", board, 2)
    for _ in watched(range(checks.integer("steps", steps, 0))):
        around = ndimage.convolve(alive.astype(int), [[1, 1, 1], [1, 0, 1], [1, 1, 1]], mode="wrap")
        alive = (around == 3) | (alive & (around == 2))
    return alive


def burn(trees: ArrayLike) -> np.ndarray:
    """Light the left edge of a forest. Return the step at which each cell burns, or infinity.

    >>> burn([[1, 1, 0], [0, 1, 0], [0, 0, 1]]).tolist()
    [[0.0, 1.0, inf], [inf, 2.0, inf], [inf, inf, inf]]
    """
    green = _cells("trees", trees, 2)
    when = np.full(green.shape, np.inf)
    step = 0
    burning = green & (np.arange(green.shape[1]) == 0)
    while burning.any():
        when[burning] = step
        green[burning] = False
        burning = green & ndimage.binary_dilation(burning)  # beside, above or below a fire
        step += 1
    return when


def crossing_density(u: ArrayLike) -> float:
    """Return the least p for which a fire crosses the forest ``u <= p`` from left to right.

    A path is open once p reaches its largest u. The path for which that is least runs along the
    minimum spanning tree, so one search answers for every density.

    >>> crossing_density([[0.1, 0.9, 0.2], [0.3, 0.6, 0.4]])
    0.6
    """
    u = arrays.floats("u", u)
    if u.ndim != 2 or u.size == 0 or not ((u >= 0) & (u <= 1)).all():
        raise ValueError(f"u must be a 2-d array of numbers from 0 to 1, got shape {u.shape}")
    banked = np.pad(u, [(0, 0), (1, 1)])  # a column on each side that is always open
    cell = np.arange(banked.size, dtype=np.int32).reshape(banked.shape)
    level = banked.ravel()
    i = np.append(cell[:, :-1], cell[:-1])
    j = np.append(cell[:, 1:], cell[1:])
    cost = np.maximum(level[i], level[j]) + 1  # to csgraph, a cost of zero is no link
    tree = csgraph.minimum_spanning_tree(sparse.csr_array((cost, (i, j)), shape=(cell.size,) * 2))
    _, before = csgraph.breadth_first_order(tree, 0, directed=False)
    path = [cell.size - 1]
    while path[-1] != 0:
        path.append(before[path[-1]])
    return float(level[path].max())


def _cells(name: str, cells: ArrayLike, ndim: int) -> np.ndarray:
    array = arrays.plain(name, cells)
    if array.ndim != ndim or array.size == 0:
        raise ValueError(f"{name} must be a non-empty {ndim}-d array, got shape {array.shape}")
    if (bad := array[~np.isin(array, [0, 1])]).size:
        raise ValueError(f"{name} must hold only 0 and 1, got {bad[0]}")
    return array.astype(bool)
