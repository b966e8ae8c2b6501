"""The Poisson and multinomial distributions (chapter 10)."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from mcsim_core.base import checks
from mcsim_core.base.compiled import compiled
from mcsim_core.base.progress import Progress, in_blocks
from mcsim_core.random.sampling import BATCH, discrete, probabilities
from mcsim_core.random.uniforms import Source, Stream, stream, uniforms

__all__ = ["PIECE", "MOST_STEPS", "poisson", "poisson_table", "walk", "multinomial"]

PIECE = 500  # a mean for which exp(-mean) is far from underflow
MOST_STEPS = 2e9


def poisson(lam: float, size: Any, method: str = "table", *, rng: Source = None) -> np.ndarray:
    """Draw Poisson counts.

    Parameters
    ----------
    lam
        The mean, from 0 to 1e10.
    method
        ``"table"`` bisects a table of the likely counts. ``"from_mode"`` and ``"from_zero"`` invert
        the CDF by walking, in about sqrt(lam) and `lam` steps a draw, and ``"product"`` multiplies
        about `lam` uniforms. All are right at any mean, but a job of over 2e9 steps is refused.

    Examples
    --------
    >>> print(f"{poisson(1e6, 1e5, rng=1).std():.0e}")
    1e+03
    """
    lam = checks.number("lam", lam, 0, 1e10)
    shape = checks.shape(size)
    source = stream(rng)
    steps = {"table": 0, "from_mode": math.sqrt(lam), "from_zero": lam, "product": lam}
    n = math.prod(shape)
    if n * steps[checks.one_of("method", method, steps)] > MOST_STEPS:
        raise ValueError(
            f"method {method!r} would take {n * steps[method]:.0e} steps for lam = {lam:g} and "
            f"size {n:,}: use the method 'table'"
        )
    if method == "table":
        first, weights = poisson_table(lam)
        counts = np.int64(first) + discrete(weights, n, rng=source)
    elif method == "from_mode":
        counts = _from(int(lam), lam, n, source)
    else:
        counts = _in_pieces(method, lam, n, source)
    return counts.reshape(shape)[()]


def poisson_table(lam: float) -> tuple[int, np.ndarray]:
    """Return the first likely count, and the weights from there on, with 1 at the mode.

    The counts that are left out have a total probability below 1e-22.

    >>> first, weights = poisson_table(2)
    >>> first, weights[:5].round(3).tolist()
    (0, [0.5, 1.0, 1.0, 0.667, 0.333])
    """
    mode = int(lam)
    reach = int(10 * math.sqrt(lam)) + 30
    first = max(mode - reach, 0)
    below = np.cumprod(np.arange(mode, first, -1) / lam)
    above = np.cumprod(lam / np.arange(mode + 1, mode + reach))
    return first, np.concatenate([below[::-1], [1.0], above])


@compiled
def walk(u: float, lam: float, k: int, p: float, cdf: float) -> int:
    """Find the first count whose CDF exceeds `u`, from a count `k` with known `p` and `cdf`."""
    while u < cdf - p and k > 0 and p > 1e-17:  # a smaller p would be lost in rounding
        cdf -= p
        p *= k / lam
        k -= 1
    while u >= cdf and (k < lam or p > 1e-17):
        k += 1
        p *= lam / k
        cdf += p
    return k


@compiled
def _walk_each(u: np.ndarray, lam: float, k: int, p: float, cdf: float) -> np.ndarray:
    counts = np.empty(len(u), np.int64)
    for i in range(len(u)):
        counts[i] = walk(float(u[i]), lam, k, p, cdf)
    return counts


def _from(start: int, lam: float, n: int, source: Stream) -> np.ndarray:
    cdf = float(special.pdtr(start, lam))
    p = cdf - float(special.pdtr(start - 1, lam)) if start else cdf
    u = uniforms((n,), source)
    counts = np.empty(n, np.int64)
    for first, last in Progress(n).slices(n):
        counts[first:last] = _walk_each(u[first:last], lam, start, p, cdf)
    return counts


def _by_products(lam: float, n: int, source: Stream) -> np.ndarray:
    counts = np.zeros(n, np.int64)
    going = np.arange(n)
    product = np.ones(n)
    for _ in range(10 * PIECE):
        product *= uniforms(product.shape, source)
        above = product > math.exp(-lam)
        going = going[above]
        product = product[above]
        if len(going) == 0:
            return counts
        counts[going] += 1
    raise ValueError(f"rng is not uniform: {10 * PIECE:,} numbers in a row were all close to 1")


def _in_pieces(method: str, lam: float, n: int, source: Stream) -> np.ndarray:
    """Add up counts of smaller means, since both methods start from exp(-lam)."""
    pieces = max(math.ceil(lam / PIECE), 1)
    counts = np.zeros(n, np.int64)
    for start in range(0, n * pieces, BATCH):
        owner = np.arange(start, min(start + BATCH, n * pieces), dtype=np.int64) // pieces
        job = lam / pieces, len(owner), source
        np.add.at(counts, owner, _by_products(*job) if method == "product" else _from(0, *job))
    return counts


def multinomial(trials: int, weights: ArrayLike, size: Any, *, rng: Source = None) -> np.ndarray:
    """Share `trials` among outcomes with these weights; the counts run along a new last axis.

    Each count is binomial, given the earlier ones, and is drawn by SciPy's quantile function.

    >>> multinomial(10, [0, 2, 0], 2, rng=1).tolist()
    [[0, 10, 0], [0, 10, 0]]
    """
    trials = checks.integer("trials", trials, 0, 10**12)
    p = probabilities(weights)
    shape = checks.shape(size)
    source = stream(rng)
    n = math.prod(shape)
    counts = np.zeros((n, len(p)), np.int64)
    left = np.full(n, trials, np.int64)
    rest = np.cumsum(p[::-1])[::-1]  # summed from the far end, since 1 - sum would cancel

    def binomials(chance: float, start: int, size: int) -> np.ndarray:
        u = uniforms((size,), source, positive=True)
        return stats.binom.ppf(u, left[start : start + size], chance)

    for i in np.flatnonzero(p):
        counts[:, i] = in_blocks(partial(binomials, p[i] / rest[i]), n, 2**14)
        left -= counts[:, i]
    return counts.reshape(*shape, len(p))
