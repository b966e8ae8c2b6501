"""Marsaglia and Tsang's (2000) ziggurat: rejection from a stack of layers of equal area.

See chapter 10.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from mcsim_core.base import checks
from mcsim_core.random.distributions.batches import collect
from mcsim_core.random.uniforms import Source, Stream, stream, uniforms

__all__ = ["Curve", "NORMAL", "EXPONENTIAL", "stack", "edges", "attempt", "draw", "exponential"]


class Curve(NamedTuple):
    """A density on x >= 0, scaled to fall from f(0) = 1, and what a ziggurat needs of it."""

    f: Callable[[Any], Any]
    inverse: Callable[[float], float]
    area_beyond: Callable[[float], float]
    beyond: Callable[[float, int, Stream], np.ndarray]  # the survivors of some tries at the tail
    mirrored: bool  # whether to give each variate a random sign


def _normal_beyond(r: float, tries: int, source: Stream) -> np.ndarray:
    """Try for normals above `r`, from an exponential proposal of rate `r` (Marsaglia, 1964)."""
    e = -np.log1p(-uniforms((tries, 2), source))
    excess = e[:, 0] / r
    return r + excess[excess**2 <= 2 * e[:, 1]]


NORMAL = Curve(
    f=lambda x: np.exp(-x * x / 2),
    inverse=lambda y: math.sqrt(-2 * math.log(y)),
    area_beyond=lambda r: math.sqrt(math.pi / 2) * math.erfc(r / math.sqrt(2)),
    beyond=_normal_beyond,
    mirrored=True,
)
EXPONENTIAL = Curve(
    f=lambda x: np.exp(-x),
    inverse=lambda y: -math.log(y),
    area_beyond=lambda r: math.exp(-r),
    beyond=lambda r, tries, source: r - np.log1p(-uniforms((tries,), source)),
    mirrored=False,
)


def stack(curve: Curve, layers: int, r: float) -> tuple[list[float], float]:
    """Pile layers on a base that meets the curve at `r`. Return the widths and the overshoot."""
    height = curve.f(r)
    area = r * height + curve.area_beyond(r)
    widths = [area / height, r]  # the base is widened, to stand for its tail too
    while (height := height + area / widths[-1]) < 1 and len(widths) < layers:
        widths.append(curve.inverse(height))
    return widths, height - 1 + (layers - len(widths))  # layers left over count as overshoot


@cache
def edges(curve: Curve, layers: int = 256) -> np.ndarray:
    """Return the widths of the layers from the base up, and then 0. The second is r.

    >>> print(f"{edges(NORMAL, 128)[1]:.10f}")
    3.4426198559
    """
    layers = checks.integer("layers", layers, 2, 4096)
    r = optimize.brentq(lambda r: stack(curve, layers, r)[1], 0.5, 20, xtol=1e-15, maxiter=200)
    widths = np.array([*stack(curve, layers, r)[0], 0.0])
    widths.flags.writeable = False  # every caller shares it
    return widths


def attempt(curve: Curve, edge: np.ndarray, tries: int, source: Stream) -> np.ndarray:
    """Throw points at the ziggurat with these edges, and return those that fall under the curve."""
    u = uniforms((tries, 2), source, positive=True)
    coin_and_layer = (2 * (len(edge) - 1) * u[:, 0]).astype(np.intp)
    layer = coin_and_layer >> 1
    x = u[:, 1] * edge[layer]
    keep = x < edge[1:][layer]  # beneath the next layer up, and so under the curve
    doubtful = np.flatnonzero(~keep)
    tail = doubtful[layer[doubtful] == 0]
    wedge = doubtful[layer[doubtful] > 0]

    floor = curve.f(edge[layer[wedge]])
    ceiling = curve.f(edge[layer[wedge] + 1])
    keep[wedge] = floor + (ceiling - floor) * uniforms(wedge.shape, source) < curve.f(x[wedge])
    x[tail] = collect(partial(curve.beyond, edge[1]), len(tail), source)
    keep[tail] = True

    if curve.mirrored:
        x *= 1 - 2 * (coin_and_layer & 1)
    return x[keep]


def draw(curve: Curve, n: int, source: Stream) -> np.ndarray:
    """Return `n` variates from a ziggurat of 256 layers."""
    return collect(partial(attempt, curve, edges(curve)), n, source)


def exponential(size: Any, *, rng: Source = None) -> np.ndarray:
    """Draw exponential variates of mean 1, by the ziggurat.

    >>> print(f"{exponential(1e5, rng=1).mean():.1f}")
    1.0
    """
    shape = checks.shape(size)
    return draw(EXPONENTIAL, math.prod(shape), stream(rng)).reshape(shape)[()]
