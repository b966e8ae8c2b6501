"""Markov chains on finitely many states, for which everything can be calculated exactly.

See chapter 7.
"""

import bisect

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from mcsim_core.base import arrays, checks
from mcsim_core.base.progress import in_blocks, watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.random.sampling import probabilities

__all__ = [
    "SLACK",
    "transition_matrix",
    "stationary",
    "period",
    "evolve",
    "simulate",
    "metropolis_matrix",
    "autocorrelation_time",
]

SLACK = 1e-6  # a row whose sum is right to six decimals counts as right


def transition_matrix(P: ArrayLike, name: str = "P") -> np.ndarray:
    """Return `P` as a square array whose rows are distributions, or say why it is not one.

    >>> transition_matrix([[0.5, 0.5], [0.2, 0.7]])
    Traceback (most recent call last):
    ValueError: each row of P must sum to 1, but row 1 sums to 0.9
    """
    matrix = arrays.floats(name, P).copy()
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise ValueError(f"{name} must be a square matrix, got shape {matrix.shape}")
    if (bad := np.argwhere(~np.isfinite(matrix) | (matrix < 0))).size:
        i, j = bad[0]
        raise ValueError(f"{name} must be finite and not negative, got {matrix[i, j]} at {i}, {j}")
    sums = matrix.sum(axis=1)
    if (rows := np.flatnonzero(abs(sums - 1) > SLACK)).size:
        message = f"each row of {name} must sum to 1, but row {rows[0]} sums to {sums[rows[0]]:.9g}"
        if np.allclose(matrix.sum(axis=0), 1):
            message += f". Its columns do: pass the transpose, so that {name}[i, j] is from i to j"
        raise ValueError(message)
    return matrix / sums[:, None]


def stationary(P: ArrayLike) -> np.ndarray:
    """Return the distribution p with ``p @ P == p``. The chain must be irreducible.

    This is Gaussian elimination as arranged by Grassmann, Taksar and Heyman. It never subtracts,
    so that even a tiny probability has all of its digits right.

    >>> stationary([[0.9, 0.1], [0.3, 0.7]]).round(6).tolist()
    [0.75, 0.25]
    """
    A = _irreducible(P)
    for k in range(len(A) - 1, 0, -1):  # remove state k, and send its traffic on to the others
        A[:k, k] /= A[k, :k].sum()
        A[:k, :k] += np.outer(A[:k, k], A[k, :k])
    p = np.ones(len(A))
    for k in range(1, len(A)):
        p[k] = p[:k] @ A[:k, k]
        p[: k + 1] /= p[: k + 1].sum()
    return p


def period(P: ArrayLike) -> int:
    """Return the greatest common divisor of the lengths of an irreducible chain's round trips.

    >>> period([[0, 1], [1, 0]]), period([[0.5, 0.5], [1, 0]])
    (2, 1)
    """
    possible = _irreducible(P) > 0
    depth = csgraph.shortest_path(possible, unweighted=True, indices=0).astype(int)
    i, j = np.nonzero(possible)
    return int(np.gcd.reduce(depth[i] + 1 - depth[j]))


def evolve(P: ArrayLike, start: ArrayLike, steps: int) -> np.ndarray:
    """Return the distribution of the state at each time from 0 to `steps`, one to a row.

    >>> evolve([[0.5, 0.5], [1, 0]], [1, 0], 2).tolist()
    [[1.0, 0.0], [0.5, 0.5], [0.75, 0.25]]
    """
    matrix = transition_matrix(P)
    rows = [_for_each_state(probabilities(start, "start"), "start", matrix)]
    for _ in watched(range(checks.integer("steps", steps, low=0))):
        rows.append(rows[-1] @ matrix)
    return np.array(rows)


def simulate(P: ArrayLike, start: int, steps: int, *, rng: Seed = None) -> np.ndarray:
    """Return the state after each of `steps` moves from the state `start`.

    >>> simulate([[0, 1], [1, 0]], 0, 4).tolist()
    [1, 0, 1, 0]
    """
    cumulative = transition_matrix(P).cumsum(axis=1)
    rows = (cumulative / cumulative[:, -1:]).tolist()
    state = checks.integer("start", start, 0, len(rows) - 1)
    rng = generator(rng)

    def walk(start: int, size: int) -> np.ndarray:
        nonlocal state
        path = []
        for u in rng.random(size).tolist():
            state = bisect.bisect(rows[state], u)  # the inverse transform, on this state's row
            path.append(state)
        return np.array(path)

    return in_blocks(walk, checks.integer("steps", steps))


def metropolis_matrix(weights: ArrayLike, Q: ArrayLike) -> np.ndarray:
    """Return the Metropolis–Hastings chain that proposes by `Q` and has the target `weights`.

    >>> metropolis_matrix([1, 4], [[0, 1], [1, 0]]).tolist()
    [[0.0, 1.0], [0.25, 0.75]]
    """
    Q = transition_matrix(Q, "Q")
    p = _for_each_state(probabilities(weights), "weights", Q)
    if not p.all():
        raise ValueError(f"weights must be positive: leave out state {p.argmin()}")
    flow = p[:, None] * Q
    P = np.minimum(flow, flow.T) / p[:, None]  # cut the larger of two opposite flows to the smaller
    return P + np.diag(np.maximum(1 - P.sum(axis=1), 0))  # what is refused stays where it was


def autocorrelation_time(P: ArrayLike, values: ArrayLike) -> float:
    """Return the exact autocorrelation time of a quantity that has one value in each state.

    >>> round(autocorrelation_time([[0.9, 0.1], [0.1, 0.9]], [0, 1]), 9)
    9.0
    """
    matrix = transition_matrix(P)
    p = stationary(matrix)
    g = _for_each_state(arrays.floats("values", values), "values", matrix)
    if not np.isfinite(g).all() or np.ptp(g) == 0:
        raise ValueError(f"values must be finite and not all equal, got {g}")
    g = g - p @ g
    future = np.linalg.solve(np.eye(len(p)) - matrix + p, g)  # g + Pg + PPg + ...
    return float(2 * (p @ (g * future)) / (p @ g**2) - 1)


def _irreducible(P: ArrayLike) -> np.ndarray:
    matrix = transition_matrix(P)
    count, group = csgraph.connected_components(matrix > 0, connection="strong")
    if count > 1:
        other = int(np.argmax(group != group[0]))
        reached = csgraph.breadth_first_order(matrix > 0, 0, return_predecessors=False)
        i, j = (other, 0) if other in reached else (0, other)
        raise ValueError(
            f"P is reducible: state {j} cannot be reached from state {i}. "
            "Every state must be able to lead to every other"
        )
    return matrix


def _for_each_state(x: np.ndarray, name: str, matrix: np.ndarray) -> np.ndarray:
    if x.shape != (len(matrix),):
        raise ValueError(f"{name} must have one entry for each of {len(matrix)} states, got {x}")
    return x
