"""Importance sampling that learns its own density: VEGAS (Lepage, 1978).

See chapter 15.

The density is a product of one step function for each axis. Two things differ from Lepage's
program. Each round moves half-way to the density that it suggests, in place of his damping. And the
estimate uses only points drawn after the learning has stopped, so that it is unbiased.
"""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Box, Function, evaluate
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import FewPoints, warn
from mcsim_core.estimators import integrate

__all__ = ["POINTS_A_BIN", "LARGEST_ROUND", "vegas", "learn"]

POINTS_A_BIN = 10  # with fewer in a round, the grid follows the noise
LARGEST_ROUND = 2**16  # more would hardly improve the grid, and memory would grow with n
_REMEMBERED = 300  # the points of each round against which the last grid is checked


def vegas(
    f: Function,
    bounds: ArrayLike,
    n: int,
    *,
    bins: int = 32,
    rounds: int = 8,
    quasi: bool = False,
    executor: Executor | None = None,
    rng: Seed = None,
) -> Estimate:
    """Integrate `f` over a box by adaptive importance sampling, in at most `n` evaluations.

    It suits a function that is nearly a product of one factor for each variable, such as a single
    peak. Of several peaks the grid may keep one, and there is a warning if the rounds saw another.
    A peak that no point comes near cannot be noticed.

    Parameters
    ----------
    f, bounds
        As in `integrate.sample_mean`.
    bins, rounds
        The bins on each axis, and how often they are moved. The rounds share a quarter of `n`, up
        to 65,536 points each, and each needs ten points for a bin.
    quasi
        Make the final estimate with `integrate.quasi`, which may leave part of the budget unspent.
        `bins` should then be a power of two, so that the bins line up with Sobol's nets.
    executor
        Shares out the final estimate. The rounds run in this process.

    Examples
    --------
    >>> def peak(x):
    ...     return np.exp(-100 * np.sum(x**2, axis=1))
    >>> estimate = vegas(peak, [(-1, 1)] * 2, 40_000, rng=1)
    >>> estimate.agrees(np.pi / 100), estimate.stderr < 1e-4
    (True, True)
    """
    box = Box(bounds)
    rng = generator(rng)
    bins = checks.integer("bins", bins, high=LARGEST_ROUND // POINTS_A_BIN)
    rounds = checks.integer("rounds", rounds)
    fewest = 4 * rounds * bins * POINTS_A_BIN
    n = checks.integer("n", n)
    if n < fewest:
        raise ValueError(f"n must be at least {fewest:,}, got {n:,}: or lower bins or rounds")
    size = min(n // (4 * rounds), LARGEST_ROUND)
    history, largest = _rounds(f, box, size, bins, rounds, rng)
    edges = history[-1]

    final = integrate.quasi if quasi else integrate.sample_mean
    score = partial(_score, f, box, edges)
    estimate = final(score, [(0, 1)] * box.d, n - rounds * size, executor=executor, rng=rng)
    _check_reach(estimate, edges, np.concatenate(largest))
    return replace(estimate, n=estimate.n + rounds * size).scaled(box.volume)


def learn(
    f: Function, bounds: ArrayLike, size: int, *, bins: int = 32, rounds: int = 8, rng: Seed = None
) -> np.ndarray:
    """Return the edges of the bins, at the start and after each round of `size` points.

    The shape is ``(rounds + 1, d, bins + 1)``, and an edge is a share of the box's side.

    >>> learn(lambda x: x, (0, 1), 50_000, bins=2, rng=1)[-1].round(1)
    array([[0. , 0.7, 1. ]])
    """
    bins = checks.integer("bins", bins)
    size = checks.integer("size", size, bins)
    rounds = checks.integer("rounds", rounds, 0)
    return np.array(_rounds(f, Box(bounds), size, bins, rounds, generator(rng))[0])


def _rounds(
    f: Function, box: Box, size: int, bins: int, rounds: int, rng: np.random.Generator
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Return the grids, and for each round its best points, as rows of coordinates and then f."""
    history = [np.tile(np.linspace(0, 1, bins + 1), (box.d, 1))]
    largest = []
    for _ in range(rounds):
        edges = history[-1].copy()
        u = rng.random((size, box.d))
        x, jacobian = _placed(edges, u)
        values = evaluate(f, box.scale(x))
        scores = values * jacobian
        best = np.argsort(abs(scores))[-_REMEMBERED:]
        largest.append(np.column_stack([x[best], values[best]]))
        if scores.any():  # otherwise there is nothing to learn from
            squares = (scores / np.abs(scores).max()) ** 2  # scaled, so as not to overflow
            for axis in range(box.d):
                edges[axis] = _moved(edges[axis], u[:, axis], squares)
        history.append(edges)
    return history, largest


def _check_reach(estimate: Estimate, edges: np.ndarray, seen: np.ndarray) -> None:
    """Warn if a point of the rounds, drawn again, would alone move the estimate by 100 errors.

    For a lost peak the move is usually of thousands, and for the flank of a narrow one, of a few.
    """
    bins = edges.shape[1] - 1
    scores = abs(seen[:, -1])
    for cuts, x in zip(edges, seen.T):
        k = np.searchsorted(cuts[1:-1], x)
        scores *= bins * np.diff(cuts)[k]
    plain_error = abs(estimate.value) / math.sqrt(estimate.n)
    if scores.max() / estimate.n > 100 * max(estimate.stderr, plain_error):
        warn(
            "the rounds found large values of f where the last grid puts almost no points, so the "
            "estimate may leave out a peak: raise n, or integrate the parts of the box separately",
            FewPoints,
        )


def _score(f: Function, box: Box, edges: np.ndarray, u: np.ndarray) -> np.ndarray:
    """Return f / p at the points to which the grid sends the uniforms `u`."""
    x, jacobian = _placed(edges, u)
    return evaluate(f, box.scale(x)) * jacobian


def _placed(edges: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the points of the unit cube to which the grid sends `u`, and 1 / p there."""
    bins = edges.shape[1] - 1
    x = np.empty_like(u)
    jacobian = np.ones(len(u))
    for axis, cuts in enumerate(edges):
        place = bins * u[:, axis]
        k = _bin_of(u[:, axis], bins)
        width = np.diff(cuts)[k]
        x[:, axis] = cuts[k] + (place - k) * width
        jacobian *= bins * width
    return x, jacobian


def _bin_of(u: np.ndarray, bins: int) -> np.ndarray:
    return np.minimum((bins * u).astype(int), bins - 1)


def _moved(cuts: np.ndarray, u: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Return one axis's new edges, from its uniforms and the squares of their scores."""
    bins = len(cuts) - 1
    k = _bin_of(u, bins)
    counts = np.maximum(np.bincount(k, minlength=bins), 1)
    rms = np.sqrt(np.bincount(k, squares, bins) / counts)
    shares = (rms / rms.sum() + 1 / bins) / 2
    below = np.append(0, np.cumsum(shares))
    return np.interp(np.linspace(0, below[-1], bins + 1), below, cuts)
