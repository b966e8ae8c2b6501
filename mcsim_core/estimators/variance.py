"""Variance reduction: the same integral, with a smaller error for the same evaluations of f.

See chapter 11.

`f`, `bounds` and `n` are as in `integrate.sample_mean`. The methods that divide the box are
defined in `strata`.
"""

import math
import warnings
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import checks, proposals
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Box, Function, evaluate
from mcsim_core.base.moments import Moments
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import (
    FewPoints,
    centred,
    check_carriers,
    norms,
    warn,
    warn_of_no_spread,
)
from mcsim_core.estimators.integrate import FEW, chunk_size, sample_mean
from mcsim_core.estimators.strata import fine_antithetic, slabs, stratified

__all__ = [
    "antithetic",
    "control",
    "difference",
    "fine_antithetic",
    "self_normalised",
    "slabs",
    "stratified",
]


def antithetic(
    f: Function,
    bounds: ArrayLike,
    n: int,
    executor: Executor | None = None,
    *,
    rng: Seed = None,
    progress: bool = False,
) -> Estimate:
    """Integrate `f` with pairs of opposite points (Hammersley and Morton, 1956).

    >>> antithetic(np.exp, (0, 1), 1000, rng=1).agrees(np.e - 1)
    True
    """
    pairs = checks.integer("n", n, 2) // 2
    mean_of_pair = partial(_mean_of_pair, f, Box(bounds))
    estimate = sample_mean(mean_of_pair, bounds, pairs, executor, rng=rng, progress=progress)
    return replace(estimate, n=2 * pairs, dof=pairs - 1)


def _mean_of_pair(f: Function, box: Box, x: np.ndarray) -> np.ndarray:
    opposite = box.low + box.high - x
    return (evaluate(f, x) + evaluate(f, opposite)) / 2


def control(
    f: Function, g: Function, g_integral: float, bounds: ArrayLike, n: int, *, rng: Seed = None
) -> Estimate:
    """Integrate `f` with the help of a similar function `g`, whose integral is known.

    The coefficient comes from a pilot run, so the estimate has no bias. There is a warning if the
    run contradicts `g_integral`.

    >>> control(np.exp, lambda x: x, 0.5, (0, 1), 1000, rng=1).agrees(np.e - 1)
    True
    """
    box = Box(bounds)
    n = checks.integer("n", n, 8)
    rng = generator(rng)
    known = checks.number("g_integral", g_integral) / box.volume
    pilot = min(2 * math.isqrt(n), n // 2, chunk_size(box.d))
    x = box.scale(rng.random((pilot, box.d)))
    c = _slope(evaluate(f, x), evaluate(g, x, "g"))
    errors_of_g = Moments()

    def corrected(x: np.ndarray) -> np.ndarray:
        nonlocal errors_of_g
        error = evaluate(g, x, "g") - known
        errors_of_g += Moments.of(error)
        return evaluate(f, x) - c * error

    estimate = sample_mean(corrected, bounds, n - pilot, rng=rng)
    _check_integral(errors_of_g.estimate(warn=False).scaled(box.volume, g_integral), g_integral)
    return replace(estimate, n=n, dof=n - pilot - 1)


def _slope(y: np.ndarray, g: np.ndarray) -> float:
    """Return Cov(y, g) / Var(g), without squaring values that may be very large or small."""
    _, g = centred(g)
    size, _ = norms(g)
    return float(np.sum((y - y.mean()) * (g / size))) / size if size else 0.0


def _check_integral(seen: Estimate, stated: float) -> None:
    low, high = seen.ci(1 - 1e-9)
    if seen.stderr and not low <= stated <= high:
        message = f"g_integral is {stated}, but the run puts the integral of g at {seen}"
        warnings.warn(f"{message}: if g_integral is wrong, so is the estimate", stacklevel=3)


def difference(
    f: Function, g: Function, bounds: ArrayLike, n: int, *, rng: Seed = None
) -> Estimate:
    """Integrate ``f - g`` with common random numbers: `n` evaluations, half of them for each.

    >>> difference(np.sinh, np.sin, (0, 1), 1000, rng=1).agrees(np.cosh(1) + np.cos(1) - 2)
    True
    """
    pairs = checks.integer("n", n, 2) // 2
    estimate = sample_mean(lambda x: evaluate(f, x) - evaluate(g, x, "g"), bounds, pairs, rng=rng)
    return replace(estimate, n=2 * pairs, dof=pairs - 1)


def self_normalised(
    f: Function, log_density: Function, proposal: Any, n: int, *, rng: Seed = None
) -> Estimate:
    """Estimate the mean of `f` under a density that is known only up to a constant factor.

    `proposal` is a frozen distribution of `scipy.stats`. The error bar is the delta method's, and
    the bias is of order ``1/n``. There is a warning if the effective sample size is under 20.

    >>> from scipy import stats
    >>> self_normalised(np.square, lambda x: -x**2 / 2, stats.t(3), 2000, rng=1).agrees(1)
    True
    """
    n = checks.integer("n", n, 2)
    proposal = proposals.with_methods(proposal, "rvs", "logpdf")
    shape = np.shape(proposal.rvs(size=2, random_state=np.random.default_rng(0)))[1:]

    def draw(start: int, size: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        x = np.reshape(proposal.rvs(size=size, random_state=rng), (size, *shape))
        log_weights = evaluate(log_density, x, "log_density", finite=False) - proposal.logpdf(x)
        if not (log_weights < np.inf).all():
            raise ValueError("a weight is infinite: log_density is +inf, or proposal.logpdf -inf")
        kept = log_weights > -np.inf  # f need not be defined where the density is zero
        return log_weights[kept], evaluate(f, x[kept]) if kept.any() else np.zeros(0)

    sums = np.zeros(6)
    top = -np.inf
    origin = None
    unit = 0.0
    for log_weights, values in run_chunks(draw, n, chunk_size(math.prod(shape)), rng=rng):
        if len(values):
            # Weights are measured from the largest so far, and values from a first estimate.
            fall = min(top - log_weights.max(), 0)
            top = max(top, log_weights.max())
            w = np.exp(log_weights - top)
            if origin is None:
                origin = float(values[0] + np.average(values - values[0], weights=w))
            # Until the values have varied, the sums that hold them are zero in any unit.
            unit = unit or float(np.abs(w * (values - origin)).max())
            y = (values - origin) / (unit or 1)
            with np.errstate(over="ignore"):  # the fourth powers serve only a warning
                terms = [w, w * y, w * w, w * w * y, (w * y) ** 2, ((w * y) ** 2) ** 2]
            sums = sums * np.exp(fall * np.array([1, 1, 2, 2, 2, 4])) + np.sum(terms, axis=1)
    if origin is None:
        raise ValueError(f"the density is zero at all {n:,} points: move the proposal to it")
    return _ratio(sums, n, origin).scaled(unit or 1, origin)


def _ratio(sums: np.ndarray, n: int, origin: float) -> Estimate:
    w, wy, ww, wwy, wwyy, fourths = sums.tolist()
    mean = wy / w
    effective = w * w / ww
    if effective < min(FEW, n / 2):
        warn(
            f"a few weights carry the result: {n:,} points are worth only {effective:.1f}, so "
            "trust neither the estimate nor its error bar. Use a proposal closer to the density.",
            FewPoints,
        )
    elif wy == wwyy == 0:
        warn_of_no_spread(n, origin)
    else:
        check_carriers(n, math.sqrt(wwyy), fourths**0.25)
    scatter = math.sqrt(max(wwyy - 2 * mean * wwy + mean**2 * ww, 0))
    return Estimate(mean, scatter / w, n, dof=effective - 1)
