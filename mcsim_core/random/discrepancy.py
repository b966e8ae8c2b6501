"""How evenly a set of points fills the unit cube (chapter 8)."""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.progress import watched

__all__ = ["MOST_SHAPES", "star", "worst_box", "l2_star", "t_value"]

MOST_SHAPES = 100_000  # of elementary interval that `t_value` will try at one size


def star(points: ArrayLike) -> float:
    """Return the exact star discrepancy of points in one or two dimensions.

    Examples
    --------
    >>> star([0.25, 0.75])
    0.25
    """
    x = _in_cube(points)
    if x.shape[1] > 1:
        return abs(worst_box(x)[0])
    midpoints = (np.arange(len(x)) + 0.5) / len(x)
    return float(0.5 / len(x) + np.abs(np.sort(x[:, 0]) - midpoints).max())


def worst_box(points: ArrayLike) -> tuple[float, float, float]:
    """Find the box from the origin to (a, b) whose share of the points is furthest from its area.

    Return that share minus the area, and a and b. The time grows as the square of the points.

    Examples
    --------
    >>> worst_box([[0.5, 0.5]])
    (0.75, 0.5, 0.5)
    """
    x, y = _in_plane(points)
    tops = np.append(np.unique(y), 1.0)
    share = np.zeros(len(tops) + 1)  # share[k]: of the points passed so far, those below tops[k]
    worst = (0.0, 0.0, 0.0)
    for a in watched(np.append(np.unique(x), 1.0)):
        too_few = share[:-1] - a * tops  # boxes that stop just short of their edges
        for height in y[x == a]:
            share[np.searchsorted(tops, height) + 1 :] += 1 / len(x)
        too_many = share[1:] - a * tops  # boxes that just include them
        for excess, k in [(too_few, too_few.argmin()), (too_many, too_many.argmax())]:
            if abs(excess[k]) > abs(worst[0]):
                worst = float(excess[k]), float(a), float(tops[k])
    return worst


def l2_star(points: ArrayLike) -> float:
    """Return the root mean square of share minus volume over all boxes at the origin.

    This is Warnock's formula, which works in any dimension.

    Examples
    --------
    >>> round(l2_star([0.5]) ** -2)
    12
    """
    x = _in_cube(points)
    n, d = x.shape
    pairs = sum((1 - np.maximum(point, x)).prod(axis=1).sum() for point in watched(x))
    return math.sqrt(max(3.0**-d - 2 * ((1 - x**2) / 2).prod(axis=1).mean() + pairs / n**2, 0))


def t_value(points: ArrayLike, base: int = 2) -> int:
    """Return the smallest t for which ``base**m`` points are a (t, m, d)-net, by counting.

    Examples
    --------
    >>> t_value([[0, 0], [0.5, 0.5], [0.75, 0.25], [0.25, 0.75]])
    0
    """
    x = _in_cube(points)
    base = checks.integer("base", base, 2)
    n, d = x.shape
    m = round(math.log(n, base))
    if base**m != n:
        raise ValueError(f"the number of points must be a power of {base}, got {n}")
    # A point such as 1/3 may have been rounded to just below the edge that it belongs on.
    finest = np.minimum((x * n * (1 + 2**-51)).astype(np.int64), n - 1)
    for cuts in range(1, m + 1):
        if (shapes := math.comb(cuts + d - 1, cuts)) > MOST_SHAPES:
            raise ValueError(f"there are {shapes:,} shapes of box to count: use fewer coordinates")
        for axes in itertools.combinations_with_replacement(range(d), cuts):
            box = np.zeros(n, np.int64)
            for axis in set(axes):
                parts = base ** axes.count(axis)
                box = box * parts + finest[:, axis] // (n // parts)
            if np.bincount(box).max() > base ** (m - cuts):
                return m - cuts + 1
    return 0


def _in_cube(points: ArrayLike) -> np.ndarray:
    x = arrays.points("points", points)
    if x.ndim not in (1, 2) or x.size == 0:
        raise ValueError(f"points must have shape (n,) or (n, d) and not be empty, got {x.shape}")
    if not (good := (x >= 0) & (x < 1)).all():
        raise ValueError(f"points must lie in [0, 1), got the coordinate {x[~good][0]}")
    return x.reshape(len(x), -1)


def _in_plane(points: ArrayLike) -> np.ndarray:
    x = _in_cube(points)
    if x.shape[1] != 2:
        raise ValueError(f"points must have 2 coordinates, got {x.shape[1]}; `l2_star` takes any")
    return x.T
