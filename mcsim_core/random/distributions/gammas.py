"""The gamma and beta distributions, computed in logarithms so that tiny shapes do not underflow.

See chapter 10.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from mcsim_core.base import checks
from mcsim_core.random.distributions.batches import collect
from mcsim_core.random.distributions.normals import normal
from mcsim_core.random.uniforms import Source, Stream, stream, uniforms

__all__ = [
    "SHAPES",
    "gamma",
    "log_gamma",
    "marsaglia_tsang",
    "kundu_gupta",
    "beta",
    "beta_log_odds",
    "cheng",
]

SHAPES = 1e-12, 1e12


def gamma(
    shape: float, size: Any, method: str = "marsaglia_tsang", *, rng: Source = None
) -> np.ndarray:
    """Draw gamma variates of scale 1; multiply them for another scale.

    Parameters
    ----------
    shape
        From 1e-12 to 1e12. A small shape gives variates too small for a float, which become 0:
        one in 1,700 at 0.01. `log_gamma` keeps them.
    method
        ``"marsaglia_tsang"``, or ``"kundu_gupta"`` for a shape of at most 1.

    Examples
    --------
    >>> print(f"{gamma(2.5, 1e5, rng=1).mean():.1f}")
    2.5
    """
    with np.errstate(under="ignore"):
        return np.exp(log_gamma(shape, size, method, rng=rng))


def log_gamma(
    shape: float, size: Any, method: str = "marsaglia_tsang", *, rng: Source = None
) -> np.ndarray:
    """Draw the logarithms of gamma variates. The arguments are those of `gamma`.

    >>> print(f"{np.median(log_gamma(1e-4, 1e5, rng=1)):.0e}")
    -7e+03
    """
    shape = checks.number("shape", shape, *SHAPES)
    dims = checks.shape(size)
    source = stream(rng)
    n = math.prod(dims)
    if checks.one_of("method", method, ["marsaglia_tsang", "kundu_gupta"]) == "kundu_gupta":
        if shape > 1:
            raise ValueError(f"shape must be at most 1 for the method 'kundu_gupta', got {shape}")
        logs = collect(partial(kundu_gupta, shape), n, source)
    elif shape >= 1:
        logs = collect(partial(marsaglia_tsang, shape), n, source)
    else:
        logs = collect(partial(marsaglia_tsang, shape + 1), n, source)
        logs += np.log1p(-uniforms((n,), source)) / shape
    return logs.reshape(dims)[()]


def marsaglia_tsang(shape: float, tries: int, source: Stream) -> np.ndarray:
    """Propose cubes of normals, and return the logarithms of those accepted as gamma variates."""
    c = shape - 1 / 3
    z = normal(tries, "ziggurat", rng=source)
    z = z[z > -math.sqrt(9 * c)]  # the cube must be positive
    log_w = 3 * np.log1p(z / math.sqrt(9 * c))
    log_u = np.log(uniforms(z.shape, source, positive=True))
    return math.log(c) + log_w[log_u < z**2 / 2 + c * (log_w - np.expm1(log_w))]


def kundu_gupta(shape: float, tries: int, source: Stream) -> np.ndarray:
    """Return the logarithms of the accepted proposals of Kundu and Gupta's (2007) third algorithm.

    The envelope is a generalised exponential density up to `joint`, and an exponential beyond.
    """
    joint = 1.0334 - 0.0766 * math.exp(2.2942 * shape)
    head = (-2 * math.expm1(-joint / 2)) ** shape  # the areas of the two pieces
    tail = shape * joint ** (shape - 1) * math.exp(-joint)
    u, v = uniforms((tries, 2), source, positive=True).T
    left = (head + tail) * u <= head
    logs = np.empty(tries)
    chance = np.empty(tries)

    log_root = np.log((head + tail) * u[left]) / shape
    x = -2 * np.log1p(-np.exp(log_root) / 2)
    shrink = special.exprel(-x / 2)  # the root over x, which is 1 even where both underflow
    logs[left] = log_root - np.log(shrink)
    chance[left] = np.exp(-x / 2) * shrink ** (1 - shape)

    x = joint - np.log((head + tail) * (1 - u[~left]) / tail)
    logs[~left] = np.log(x)
    chance[~left] = (joint / x) ** (1 - shape)
    return logs[v <= chance]


def beta(
    a: float, b: float, size: Any, method: str = "gammas", *, rng: Source = None
) -> np.ndarray:
    """Draw beta variates, of mean a / (a + b).

    Parameters
    ----------
    a, b
        The shapes, from 1e-12 to 1e12. With small shapes many variates round to exactly 1, and
        some to 0. `beta_log_odds` keeps them apart.
    method
        ``"gammas"`` takes one gamma variate's share of the sum of two; ``"cheng"`` rejects.

    Examples
    --------
    >>> print(f"{beta(2, 3, 1e5, rng=1).mean():.2f}")
    0.40
    """
    return special.expit(beta_log_odds(a, b, size, method, rng=rng))


def beta_log_odds(
    a: float, b: float, size: Any, method: str = "gammas", *, rng: Source = None
) -> np.ndarray:
    """Draw ln(X / (1 - X)) for beta variates X. The arguments are those of `beta`.

    >>> bool(np.isfinite(beta_log_odds(1e-6, 1e-6, 1000, rng=1)).all())
    True
    """
    a = checks.number("a", a, *SHAPES)
    b = checks.number("b", b, *SHAPES)
    dims = checks.shape(size)
    source = stream(rng)
    if checks.one_of("method", method, ["gammas", "cheng"]) == "gammas":
        return log_gamma(a, dims, rng=source) - log_gamma(b, dims, rng=source)
    return collect(partial(cheng, a, b), math.prod(dims), source).reshape(dims)[()]


def cheng(a: float, b: float, tries: int, source: Stream) -> np.ndarray:
    """Propose logistic log-odds, and return those that Cheng's (1978) algorithm BA accepts."""
    rate = min(a, b) if min(a, b) <= 1 else math.sqrt((2 * a * b - a - b) / (a + b - 2))
    u, v = uniforms((tries, 2), source, positive=True).T
    y = special.logit(u) / rate  # the distance from the mode of the log-odds
    # Both densities are divided by their peaks, in a form in which no large terms cancel.
    log_p = -math.log1p(b / a)
    log_q = -math.log1p(a / b)
    log_target = -a * np.logaddexp(log_p, log_q - y) - b * np.logaddexp(log_q, log_p + y)
    return math.log(a / b) + y[np.log(4 * u * (1 - u) * v) <= log_target]
