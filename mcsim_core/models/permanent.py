"""The n:m problem: the largest permanent of an n by n matrix with m ones and otherwise zeros.

See chapter 6.
"""

import itertools
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.optimize import bitstrings

__all__ = ["LARGEST", "LARGEST_EXHAUSTIVE", "of", "exhaustive", "random", "crossover", "mutate"]

LARGEST = 12  # up to here every term of Ryser's sum, and their total, is exact in a float
LARGEST_EXHAUSTIVE = 5
_AT_ONCE = 2**17  # row sums in a batch, so that memory does not grow with the number of matrices


def of(matrices: ArrayLike) -> np.ndarray:
    """Return the permanent of each matrix of zeros and ones, by Ryser's (1963) formula.

    >>> of([[[1, 1], [1, 1]], [[1, 1], [0, 1]]]).tolist()
    [2, 1]
    """
    a = _matrices(matrices)
    n = checks.integer("the size of a matrix", a.shape[-1], 1, LARGEST)
    subsets, signs = _subsets(n)
    flat = a.reshape(-1, n, n)
    step = max(_AT_ONCE // subsets.size, 1)
    permanents = np.empty(len(flat), dtype=np.int64)
    for i in range(0, len(flat), step):
        permanents[i : i + step] = (flat[i : i + step] @ subsets).prod(axis=1) @ signs
    return permanents.reshape(a.shape[:-2])[()]


def exhaustive(n: int, m: int) -> np.ndarray:
    """Return a matrix with the largest permanent, for n up to 5, by trying every set of rows.

    >>> int(of(exhaustive(3, 5)))
    2
    """
    n = checks.integer("n", n, 1, LARGEST_EXHAUSTIVE)
    m = checks.integer("m", m, 0, n * n)
    rows = bitstrings.encode(np.arange(2**n), n)
    # The order of the rows does not change the permanent, so one order is enough.
    sets = itertools.combinations_with_replacement(range(2**n), n)
    choices = np.fromiter(itertools.chain.from_iterable(sets), np.uint8).reshape(-1, n)
    candidates = rows[choices[rows.sum(axis=1)[choices].sum(axis=1) == m]]
    return candidates[of(candidates).argmax()]


def random(n: int, m: int, size: int, *, rng: Seed = None) -> np.ndarray:
    """Return `size` matrices, each with its m ones in random places."""
    n = checks.integer("n", n)
    size = checks.integer("size", size)
    cells = np.tile(np.arange(n * n) < checks.integer("m", m, 0, n * n), (size, 1))
    return generator(rng).permuted(cells, axis=1).reshape(size, n, n).astype(np.int64)


def crossover(mothers: ArrayLike, fathers: ArrayLike, *, rng: Seed = None) -> np.ndarray:
    """Keep the ones that both parents have, and a random half of those that only one has."""
    a = _matrices(mothers)
    b = _matrices(fathers)
    ones = a.sum(axis=(-2, -1))
    if a.shape != b.shape or (ones != b.sum(axis=(-2, -1))).any():
        raise ValueError("mothers and fathers must have the same shape and number of ones")
    # Shared ones get tickets above 2, and shared zeros below 1. The highest tickets win.
    tickets = (a + b + generator(rng).random(a.shape)).reshape(*ones.shape, -1)
    places = (-tickets).argsort().argsort()
    return (places < ones[..., None]).reshape(a.shape).astype(np.int64)


def mutate(matrices: ArrayLike, rate: float = 1.0, *, rng: Seed = None) -> np.ndarray:
    """Return copies in which, with probability `rate`, a random one has moved to an empty cell."""
    a = _matrices(matrices)
    rng = generator(rng)
    cells = a.reshape(-1, a.shape[-1] ** 2)
    chosen = np.flatnonzero(rng.random(len(cells)) < checks.number("rate", rate, 0, 1))
    tickets = cells[chosen] + rng.random((len(chosen), cells.shape[1]))
    full = tickets.argmax(axis=1)
    empty = tickets.argmin(axis=1)
    cells[chosen, full], cells[chosen, empty] = cells[chosen, empty], cells[chosen, full]
    return cells.reshape(a.shape)


@cache
def _subsets(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Return every set of columns, as the columns of a matrix, and the sign of its term."""
    subsets = bitstrings.encode(np.arange(2**n), n).T
    return np.ascontiguousarray(subsets, dtype=float), (-1.0) ** (n - subsets.sum(axis=0))


def _matrices(matrices: ArrayLike) -> np.ndarray:
    a = arrays.plain("matrices", matrices)
    if a.ndim < 2 or not 0 < a.shape[-1] == a.shape[-2]:
        raise ValueError(f"matrices must be square, got shape {a.shape}")
    if ((a != 0) & (a != 1)).any():
        raise ValueError("matrices must hold only zeros and ones")
    return a.astype(np.int64)
