"""The temperature at one point, by random walks: Laplace's, Poisson's and the heat equation.

See chapter 18.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Function, evaluate
from mcsim_core.base.moments import Moments
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator

__all__ = [
    "Walk",
    "BATCH",
    "MOST_JUMPS",
    "grid_scores",
    "on_grid",
    "sphere_scores",
    "on_spheres",
    "heat",
]

Walk: TypeAlias = Callable[[int, np.random.Generator], np.ndarray]

BATCH = 2**15  # the most walkers that are held at once
MOST_JUMPS = 10_000  # in a bounded region, a walk on spheres needs a few dozen


def grid_scores(
    fixed: np.ndarray, pay: np.ndarray, start: tuple[int, int], n: int, rng: np.random.Generator
) -> np.ndarray:
    """Walk until `fixed` is a number, and score that, plus the `pay` of each node on the way.

    >>> fixed = np.pad([[np.nan]], 1, constant_values=7)
    >>> grid_scores(fixed, np.ones((3, 3)), (1, 1), 2, generator(1)).tolist()
    [8.0, 8.0]
    """
    width = fixed.shape[1]
    moves = np.array([1, -1, width, -width])  # the nodes are numbered row by row
    free = np.isnan(fixed).ravel()
    gain = np.where(free, pay.ravel(), fixed.ravel())
    total = np.zeros(n)
    walker = np.arange(n)
    here = np.full(n, start[0] * width + start[1])
    while len(walker):
        total[walker] += gain[here]
        walker = walker[free[here]]
        here = here[free[here]]
        here += moves[rng.integers(4, size=len(here))]
    return total


def on_grid(
    fixed: ArrayLike,
    start: tuple[int, int],
    n: int,
    source: ArrayLike = 0.0,
    spacing: float = 1.0,
    *,
    rng: Seed = None,
) -> Estimate:
    """Estimate u at one node, where the five-point Laplacian of u is ``-source``.

    Parameters
    ----------
    fixed
        The temperature of each node where that is given, and NaN where it is not. It must be
        given all round the rim.
    start
        The node's row and column.
    source
        One number, or one for each node.

    Examples
    --------
    >>> on_grid(np.pad([[np.nan] * 2], 1), (1, 1), 1000, source=1, rng=1).agrees(1 / 3)
    True
    """
    given = arrays.floats("fixed", fixed)
    heating = arrays.floats("source", source)
    if given.ndim != 2 or given.size == 0 or np.isinf(given).any():
        raise ValueError(f"fixed must be a 2-d array with no infinities, got shape {given.shape}")
    if np.isnan(given[[0, -1]]).any() or np.isnan(given[:, [0, -1]]).any():
        raise ValueError("fixed must have numbers all round its rim, or walkers would fall off")
    if np.shape(start) != (2,):
        raise ValueError(f"start must be a row and a column, got {start!r}")
    row, column = (checks.integer("start", i, 0, m - 1) for i, m in zip(start, given.shape))
    if heating.shape not in [(), given.shape] or not np.isfinite(heating).all():
        raise ValueError(f"source must be finite, and one number or of shape {given.shape}")
    h = checks.number("spacing", spacing, 0, strict=True)
    pay = np.broadcast_to(h**2 / 4 * heating, given.shape)
    walk = partial(grid_scores, given, pay, (row, column))
    return _mean(walk, n, rng, on_boundary=not np.isnan(given[row, column]))


def sphere_scores(
    distance: Function,
    edge: Function,
    starts: np.ndarray,
    source: Function | None = None,
    tolerance: float = 1e-4,
    *,
    rng: Seed = None,
) -> np.ndarray:
    """Return the score of one walk on spheres from each row of `starts`.

    >>> sphere_scores(lambda x: 1 - abs(x[:, 0]), lambda x: x[:, 0] ** 2, np.zeros((2, 1)))
    array([1., 1.])
    """
    x = arrays.floats("starts", starts).copy()
    rng = generator(rng)
    (n, d) = x.shape
    total = np.zeros(n)
    walker = np.arange(n)
    for _ in range(MOST_JUMPS):
        r = _radii(distance, x[walker], tolerance)
        walker = walker[r > tolerance]
        r = r[r > tolerance]
        if not len(walker):
            return total + evaluate(edge, x, "edge")
        z = rng.standard_normal((len(walker), d))
        jump = z * (r / np.linalg.norm(z, axis=1))[:, None]  # uniform on the sphere of radius r
        if source is not None:
            part = rng.random((len(r), 1)) ** (1 / 2) * rng.random((len(r), 1)) ** (1 / d)
            total[walker] += r**2 / (2 * d) * evaluate(source, x[walker] + part * jump, "source")
        x[walker] += jump
    raise ValueError(f"a walk has not ended after {MOST_JUMPS:,} jumps: is the region bounded?")


def on_spheres(
    distance: Function,
    edge: Function,
    point: ArrayLike,
    n: int,
    source: Function | None = None,
    tolerance: float = 1e-4,
    *,
    rng: Seed = None,
) -> Estimate:
    """Estimate u at `point`, where the Laplacian of u is ``-source`` in a bounded region.

    Parameters
    ----------
    distance
        The distance from points ``(n, d)`` to the boundary, negative outside. An underestimate
        will do, if it vanishes only at the boundary.
    edge
        The temperature of the boundary. It is given points within `tolerance` of it.
    tolerance
        How near to the boundary a walk ends. For smooth data the bias is of this order.

    Examples
    --------
    >>> disc, one = lambda x: 1 - np.hypot(*x.T), lambda x: np.ones(len(x))
    >>> on_spheres(disc, one, [0.6, 0], 1000, source=one, rng=1).agrees(1.16)
    True
    """
    x = np.atleast_1d(arrays.floats("point", point))
    if x.ndim != 1 or x.size == 0 or not np.isfinite(x).all():
        raise ValueError(f"point must be a list of finite coordinates, got {point!r}")
    tolerance = checks.number("tolerance", tolerance, 0, strict=True)
    if (depth := evaluate(distance, x[None], "distance")[0]) < -tolerance:
        raise ValueError(f"point must lie in the region, but its distance is negative: {point!r}")

    def walk(size: int, rng: np.random.Generator) -> np.ndarray:
        return sphere_scores(distance, edge, np.tile(x, (size, 1)), source, tolerance, rng=rng)

    return _mean(walk, n, rng, on_boundary=depth <= tolerance)


def heat(
    initial: Function,
    x: float,
    t: float,
    n: int,
    length: float | None = None,
    steps: int = 1,
    bridge: bool = True,
    *,
    rng: Seed = None,
) -> Estimate:
    """Estimate u(x, t), where ``u_t = u_xx`` and u starts as the function `initial`.

    Parameters
    ----------
    length
        The rod runs from 0 to `length`, with both ends held at zero. By default it is endless.
    steps
        How often a walker is looked at. With `bridge`, more are taken if a single step might
        otherwise touch both ends.
    bridge
        Allow for visits to an end between two looks. Without this the estimate is biased.

    Examples
    --------
    >>> heat(np.cos, 0, 1, 10_000, rng=1).agrees(np.exp(-1))
    True
    """
    t = checks.number("t", t, 0, strict=True)
    steps = checks.integer("steps", steps)
    x = checks.number("x", x)
    bridge = checks.flag("bridge", bridge)
    if length is not None:
        checks.number("x", x, 0, checks.number("length", length, 0, strict=True))
        if bridge:  # the rod is then six standard deviations of a step long
            steps = max(steps, math.ceil(72 * t / length**2))
    dt = t / steps

    def walk(size: int, rng: np.random.Generator) -> np.ndarray:
        here = np.full(size, x)
        weight = np.ones(size)
        for _ in watched(range(steps)):
            there = here + math.sqrt(2 * dt) * rng.standard_normal(size)
            if length is not None:
                there = there.clip(0, length)
                for a, b in [(here, there), (length - here, length - there)]:
                    weight *= -np.expm1(-a * b / dt) if bridge else a * b > 0
            here = there
            if not weight.any():
                return weight
        weight[weight > 0] *= evaluate(initial, here[weight > 0], "initial")
        return weight

    return _mean(walk, n, rng, on_boundary=length is not None and x in (0, length))


def _radii(distance: Function, points: np.ndarray, tolerance: float) -> np.ndarray:
    if abs(points).max() > 1e100:
        raise ValueError("a walk has escaped towards infinity: is the region bounded?")
    r = evaluate(distance, points, "distance")
    if r.min() < -tolerance:
        raise ValueError(
            f"a walker is outside the region, at {points[r.argmin()]}: distance must never exceed "
            "the true distance to the boundary"
        )
    return r


def _mean(walk: Walk, n: int, rng: Seed, on_boundary: bool) -> Estimate:
    n = checks.integer("n", n)
    parts = run_chunks(lambda _, size, rng: Moments.of(walk(size, rng)), n, BATCH, rng=rng)
    return Moments.merge(parts).estimate(warn=not on_boundary)  # there the value is known exactly
