"""Functions on which optimisers are tried, each hard in its own way (chapters 6 and 16)."""

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays

__all__ = ["shekel", "rastrigin", "rosenbrock", "sine_ridge", "bowl"]


def shekel(x: ArrayLike) -> np.ndarray:
    """Return a Shekel function of one variable: three narrow peaks, to be searched on [2, 9].

    >>> shekel([4.86051, 7.38256]).round(4).tolist()
    [0.0491, 6.3733]
    """
    sharpness = np.array([10.295, 4.722, 10.928])
    centres = np.array([7.382, 1.972, 8.111])
    floors = np.array([0.1613, 0.2327, 0.2047])
    gaps = arrays.floats("x", x)[..., None] - centres
    return (1 / (sharpness * gaps**2 + floors)).sum(axis=-1)


def rastrigin(x: ArrayLike, depth: float = 10) -> np.ndarray:
    """Return, for points (n, d), a bowl with a dip near each whole point. The least is 0, at 0.

    >>> rastrigin([[0, 0], [1, 2]]).tolist()
    [0.0, 5.0]
    """
    z = _points(x, 1)
    return (z**2 + 2 * depth * np.sin(np.pi * z) ** 2).sum(axis=1)


def rosenbrock(x: ArrayLike) -> np.ndarray:
    """Return, for points (n, d), a narrow curved valley. The least is 0, at (1, ..., 1).

    >>> rosenbrock([[1, 1], [0, 1]]).tolist()
    [0.0, 101.0]
    """
    z = _points(x, 2)
    return (100 * (z[:, 1:] - z[:, :-1] ** 2) ** 2 + (1 - z[:, :-1]) ** 2).sum(axis=1)


def sine_ridge(x: ArrayLike) -> np.ndarray:
    """Return, for points (n, 4) of the unit cube, the depth below a ridge's top (Fang and Wang).

    The ridge is exp(x1 x2 x3 x4) sin(x1 + x2 + x3 + x4), and the least depth is 0.

    >>> bool(abs(sine_ridge([[0.4098880886] * 4])[0]) < 1e-10)
    True
    """
    z = _points(x, 4, 4)
    return 1.0261985126 - np.exp(z.prod(axis=1)) * np.sin(z.sum(axis=1))


def bowl(x: ArrayLike) -> np.ndarray:
    """Return, for points (n, 4), the squared distance to a point off every binary grid.

    >>> bowl([[3 / 11, 6 / 13, 12 / 23, 8 / 37]]).tolist()
    [0.0]
    """
    return ((_points(x, 4, 4) - [3 / 11, 6 / 13, 12 / 23, 8 / 37]) ** 2).sum(axis=1)


def _points(x: ArrayLike, least: int, most: int | None = None) -> np.ndarray:
    z = arrays.floats("x", x)
    if z.ndim != 2 or z.shape[1] < least:
        raise ValueError(f"x must have shape (n, d) with d at least {least}, got {z.shape}")
    if most is not None and z.shape[1] > most:
        raise ValueError(f"x must have shape (n, d) with d at most {most}, got {z.shape}")
    return z
