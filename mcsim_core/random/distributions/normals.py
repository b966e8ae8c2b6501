"""The normal distribution, by several methods (chapters 3 and 10)."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.progress import in_blocks
from mcsim_core.random.distributions import ziggurat
from mcsim_core.random.distributions.batches import collect
from mcsim_core.random.sampling import Accepted, in_batches
from mcsim_core.random.uniforms import Source, Stream, stream, uniforms

__all__ = [
    "normal",
    "box_muller",
    "polar",
    "NORMAL_METHODS",
    "hastings_quantile",
    "half_normal",
    "below_exp",
]


def normal(size: Any, method: str = "box_muller", *, rng: Source = None) -> np.ndarray:
    """Draw standard normal variates, by ``"box_muller"``, ``"polar"`` or ``"ziggurat"``.

    >>> print(f"{normal(1e5, rng=1).std():.1f}")
    1.0
    """
    shape = checks.shape(size)
    draw = NORMAL_METHODS[checks.one_of("method", method, NORMAL_METHODS)]
    return draw(math.prod(shape), stream(rng)).reshape(shape)[()]


def box_muller(n: int, source: Stream) -> np.ndarray:
    """Return `n` normals, two from each pair of uniforms (Box and Muller, 1958)."""
    return in_blocks(lambda _, size: _pairs(size, source), (n + 1) // 2).ravel()[:n]


def _pairs(count: int, source: Stream) -> np.ndarray:
    u = uniforms((count, 2), source)
    radius = np.sqrt(-2 * np.log1p(-u[:, 0]))  # log(1 - u), since u may be 0 but never 1
    angle = 2 * np.pi * u[:, 1]
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def polar(tries: int, source: Stream) -> np.ndarray:
    """Throw points at a square, and return two normals for each that lands in its disc."""
    v = 2 * uniforms((tries, 2), source) - 1
    s = v[:, 0] ** 2 + v[:, 1] ** 2
    inside = (s > 0) & (s < 1)
    v = v[inside]
    s = s[inside, None]
    return (v * np.sqrt(-2 * np.log(s) / s)).ravel()


NORMAL_METHODS: dict[str, Callable[[int, Stream], np.ndarray]] = {
    "box_muller": box_muller,
    "polar": partial(collect, polar),
    "ziggurat": partial(ziggurat.draw, ziggurat.NORMAL),
}


def hastings_quantile(u: ArrayLike) -> np.ndarray:
    """Return the standard normal quantile to within 0.00045 (Cecil Hastings, 1955).

    >>> print(f"{hastings_quantile(0.975):.3f}")
    1.960
    """
    u = arrays.floats("u", u)
    if not (inside := (u > 0) & (u < 1)).all():
        raise ValueError(f"u must lie strictly between 0 and 1, got {u[~inside][0]}")
    t = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    top = 2.515517 + t * (0.802853 + t * 0.010328)
    bottom = 1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    return np.where(u < 0.5, -1, 1) * (t - top / bottom)


def half_normal(size: Any, *, rng: Source = None) -> Accepted:
    """Draw the absolute value of a standard normal, by rejection from an exponential.

    >>> print(f"{half_normal(1e6, rng=1).acceptance:.2f}")
    0.76
    """
    shape = checks.shape(size)
    source = stream(rng)

    def attempt(tries: int) -> np.ndarray:
        u = uniforms((tries, 2), source)
        x = -np.log1p(-u[:, 0])
        return x[below_exp(u[:, 1], (x - 1) ** 2 / 2)]

    return in_batches(attempt, shape, cost=1.35)


def below_exp(u: np.ndarray, s: np.ndarray) -> np.ndarray:
    """Return u < exp(-s) for s >= 0, with a squeeze that seldom needs the exponential."""
    accept = u < 1 - s
    doubtful = ~accept & (u < 1 - s + s**2 / 2)
    accept[doubtful] = u[doubtful] < np.exp(-s[doubtful])
    return accept
