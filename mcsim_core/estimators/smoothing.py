"""Rejection with a soft edge, so that quasi-random points keep their advantage (chapter 15).

The idea is Moskowitz and Caflisch's (1996), and the B-spline weight is Lei's (2003).
"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Box, Function, evaluate
from mcsim_core.base.moments import Moments
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed
from mcsim_core.base.warnings import norms, warn_of_no_spread
from mcsim_core.random import qmc

__all__ = ["weight", "smoothed_rejection", "running"]


def weight(gap: ArrayLike, width: float) -> np.ndarray:
    """Return how much of a candidate to keep, when it lies `gap` below the curve.

    >>> weight([-0.2, -0.05, 0, 0.1, 0.2], 0.1).tolist()
    [0.0, 0.25, 0.5, 0.9375, 1.0]
    """
    gap = arrays.plain("gap", gap)
    if checks.number("width", width, 0) == 0:
        return (gap > 0).astype(float)
    v = np.abs(gap) / width
    tail = np.where(v < 0.5, (1 - v) / 2, np.maximum(1.5 - v, 0) ** 2 / 4)
    return np.where(gap < 0, tail, 1 - tail)


def smoothed_rejection(
    f: Function,
    pdf: Function,
    bound: float,
    bounds: ArrayLike,
    n: int,
    width: float = 0.03,
    replicates: int = 16,
    *,
    rng: Seed = None,
) -> Estimate:
    """Integrate `f` over a box, as a weighted mean of ``f / pdf`` over `n` Halton candidates.

    Parameters
    ----------
    pdf, bound
        A density on the box, whose integral is 1, and a number that it never exceeds.
    width
        The softness of the edge; 0 is plain rejection. The error bar leaves out a bias, which
        arises wherever ``pdf / bound`` is within ``1.5 * width`` of 0 or of 1.
    replicates
        How many independently scrambled sets share the candidates, to give the error bar.

    Examples
    --------
    >>> estimate = smoothed_rejection(np.exp, lambda x: (1 + x) / 1.5, 1.5, (0, 1), 8000, rng=1)
    >>> estimate.agrees(np.e - 1)
    True
    """
    box = Box(bounds)
    replicates = checks.integer("replicates", replicates, 2)
    bound = checks.number("bound", bound, 0, strict=True)
    size = checks.integer("n", n, replicates)
    size //= replicates
    work = partial(_replicate, f, pdf, bound, box, width, size)
    sums, terms = zip(*run_chunks(work, replicates, 1, rng=rng))
    scores, weights, used = np.transpose(sums)
    if not weights.any():
        raise ValueError(f"none of {n} candidates was kept: raise n, or lower the bound")
    everything = Moments.merge(terms)
    everything.check_carriers()
    value = scores.sum() / weights.sum()
    # The delta method, for a ratio of two sums over the replicates.
    scatter, _ = norms(scores - value * weights)
    stderr = scatter * math.sqrt(replicates / (replicates - 1)) / weights.sum()
    if everything.scatter and stderr <= 1e-15 * abs(value):
        warn_of_no_spread(int(used.sum()), value, "f / pdf")
    return Estimate(value, stderr, int(used.sum()), dof=replicates - 1)


def _replicate(
    f: Function,
    pdf: Function,
    bound: float,
    box: Box,
    width: float,
    size: int,
    _start: int,
    _count: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, Moments]:
    """Sum the weighted scores, the weights and the evaluations of `f`; summarise the first too."""
    seed = rng.integers(2**63)
    sums = np.zeros(3)
    terms = Moments()
    for start in watched(range(0, size, 2**14)):
        u = qmc.halton(min(2**14, size - start), box.d + 1, True, start=start, rng=seed)
        x = box.scale(u[:, :-1])
        p = evaluate(pdf, x, "pdf")
        if p.min() < 0 or p.max() > bound * (1 + 1e-12):
            raise ValueError(
                f"pdf must lie from 0 to {bound}, and runs from {p.min()} to {p.max()}"
            )
        w = weight(p / bound - u[:, -1], width)
        kept = (w > 0) & (p > 0)
        if kept.any():
            scores = w[kept] * evaluate(f, x[kept]) / p[kept]
            sums += scores.sum(), w[kept].sum(), kept.sum()
            terms += Moments.of(scores)
    return sums, terms


def running(
    weights: np.ndarray, scores: np.ndarray, totals: ArrayLike, stopped: bool
) -> np.ndarray:
    """Return the estimates from the candidates whose weights just fit into each of `totals`.

    If `stopped`, the divisor is the total that was aimed at, and otherwise the one reached.

    >>> w, scores = np.full(9, 0.4), np.full(9, 5.0)
    >>> running(w, scores, [1, 3], False), running(w, scores, [1, 3], True).round(2)
    (array([5., 5.]), array([4.  , 4.67]))
    """
    weights = arrays.floats("weights", weights)
    scores = arrays.floats("scores", scores)
    reached = np.cumsum(weights)
    aims = arrays.floats("totals", totals)
    if reached[-1] < aims.max():
        raise ValueError(f"the weights add up to {reached[-1]:.0f}, short of {aims.max()}")
    last = np.searchsorted(reached, aims, side="right") - 1
    return np.cumsum(weights * scores)[last] / (aims if stopped else reached[last])
