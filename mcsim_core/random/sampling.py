"""General ways to turn uniforms into another distribution: inversion, aliases and rejection.

See chapter 3.

Here `size` is a number or a shape, and `rng` is a seed or any object with ``.random(size)``.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks, proposals
from mcsim_core.base.functions import Function, evaluate
from mcsim_core.base.progress import Progress, in_blocks
from mcsim_core.random.uniforms import Source, Stream, stream, uniforms

__all__ = [
    "BATCH",
    "PATIENCE",
    "SLACK",
    "probabilities",
    "discrete",
    "alias_table",
    "inverse_transform",
    "invert",
    "Accepted",
    "rejection",
    "in_batches",
]

BATCH = 2**16  # the most proposals that are held at once
PATIENCE = 5_000_000  # the proposals to wait for a first acceptance
SLACK = 1e-6  # a bound that is right to seven digits counts as right


def probabilities(weights: ArrayLike, name: str = "weights") -> np.ndarray:
    """Return `weights` divided by their sum, as float64, however large or small they are.

    >>> probabilities([1e308, 0, 1e308]).tolist()
    [0.5, 0.0, 0.5]
    """
    w = arrays.flat(arrays.floats(name, weights))
    if w.ndim != 1 or w.size == 0:
        raise ValueError(f"{name} must be a non-empty 1-d array, got shape {w.shape}")
    if (bad := np.flatnonzero(~np.isfinite(w) | (w < 0))).size:
        raise ValueError(f"{name} must be finite and not negative, got {w[bad[0]]} at {bad[0]}")
    if w.max() == 0:
        raise ValueError(f"{name} must not all be zero")
    w = w / w.max()  # so that the sum cannot overflow
    return w / w.sum()


def discrete(
    weights: ArrayLike, size: Any, method: str = "inverse", *, rng: Source = None
) -> np.ndarray:
    """Draw indices, each with a probability in proportion to its weight.

    Parameters
    ----------
    weights
        They need not sum to 1. An index of weight zero is never drawn.
    method
        ``"inverse"`` bisects the cumulative sums; ``"alias"`` looks in Walker's table.

    Examples
    --------
    >>> discrete([0, 3, 0], 4, "alias", rng=1).tolist()
    [1, 1, 1, 1]
    """
    if checks.one_of("method", method, ["inverse", "alias"]) == "inverse":
        cumulative = np.cumsum(probabilities(weights))
        cumulative /= cumulative[-1]  # exactly 1 at the end, whatever the rounding
        return _mapped(lambda u: np.searchsorted(cumulative, u[:, 0], side="right"), size, rng)
    keep, alias = alias_table(weights)

    def look_up(u: np.ndarray) -> np.ndarray:
        column = (len(keep) * u[:, 0]).astype(np.intp)
        return np.where(u[:, 1] < keep[column], column, alias[column])

    return _mapped(look_up, size, rng, width=2)


def _mapped(
    rule: Function, size: Any, rng: Source, width: int = 1, positive: bool = False
) -> np.ndarray:
    """Return an array of this `size`, with each value made by `rule` from a row of uniforms."""
    shape = checks.shape(size)
    source = stream(rng)

    def block(start: int, count: int) -> np.ndarray:
        return rule(uniforms((count, width), source, positive=positive))

    return in_blocks(block, math.prod(shape)).reshape(shape)[()]


def alias_table(weights: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return Walker's table: column i gives i with probability keep[i], and otherwise alias[i].

    This is Vose's (1991) construction, which takes time in proportion to the number of weights.

    >>> alias_table([1, 3])
    (array([0.5, 1. ]), array([1, 1]))
    """
    p = probabilities(weights)
    keep = (len(p) * p).tolist()  # the heights of the columns, which average 1
    alias = list(range(len(p)))
    short = [i for i, height in enumerate(keep) if height < 1]
    tall = [i for i, height in enumerate(keep) if height >= 1]
    while short and tall:
        taker = short.pop()
        giver = tall.pop()
        alias[taker] = giver
        keep[giver] -= 1 - keep[taker]
        (short if keep[giver] < 1 else tall).append(giver)
    # Any column left over has height 1 but for rounding, and is its own alias.
    return np.minimum(keep, 1.0), np.array(alias)


def inverse_transform(quantile: Function, size: Any, *, rng: Source = None) -> np.ndarray:
    """Draw from the distribution with this quantile function, which is never given 0 or 1.

    >>> inverse_transform(lambda u: -np.log1p(-u), (2, 3), rng=1).shape
    (2, 3)
    """
    return _mapped(lambda u: evaluate(quantile, u[:, 0], "quantile"), size, rng, positive=True)


def invert(cdf: Function, u: ArrayLike, low: float, high: float) -> np.ndarray:
    """Solve cdf(x) = u by bisection between `low` and `high`, for every `u` at once.

    The error is at most 1e-12, and less in proportion if the interval is shorter than 1.

    >>> invert(lambda x: x**2, [0.25, 0.81], 0, 1).round(9).tolist()
    [0.5, 0.9]
    """
    low = checks.number("low", low)
    width = checks.number("high", high, low, strict=True) - low
    wanted = _bracketed(cdf, u, low, high)
    left = np.full(wanted.size, low)
    for _ in range(40 + math.ceil(math.log2(max(width, 1)))):
        width /= 2
        middle = left + width
        left = np.where(evaluate(cdf, middle, "cdf") < wanted, middle, left)
    return (left + width).reshape(np.shape(u))[()]


def _bracketed(cdf: Function, u: ArrayLike, low: float, high: float) -> np.ndarray:
    """Return `u` as a flat array, if `cdf` rises through all of it between `low` and `high`."""
    if high - low > 1e12:
        raise ValueError(f"low and high must be within 1e12 of each other, got {low} and {high}")
    values = evaluate(cdf, np.linspace(low, high, 65), "cdf")
    if (np.diff(values) < -SLACK).any() or values[0] < -SLACK or values[-1] > 1 + SLACK:
        raise ValueError("cdf must rise from 0 to 1 and never fall: is this the density?")
    wanted = arrays.floats("u", u).ravel()
    inside = (wanted >= max(values[0] - 1e-12, 0)) & (wanted <= min(values[-1] + 1e-12, 1))
    if not inside.all():
        raise ValueError(
            f"u must lie between cdf(low) = {values[0]:.12g} and cdf(high) = {values[-1]:.12g}, "
            f"got {wanted[~inside][0]}: move low and high further apart"
        )
    return wanted


@dataclass(frozen=True, eq=False)
class Accepted:
    """The samples that rejection kept, and the counts, which include the last batch's surplus."""

    samples: np.ndarray
    accepted: int
    proposed: int

    @property
    def acceptance(self) -> float:
        """The share of the proposals that were accepted."""
        return self.accepted / self.proposed


def rejection(
    pdf: Function,
    proposal: Any,
    bound: float,
    size: Any,
    *,
    max_proposals: int = 10**9,
    rng: Source = None,
) -> Accepted:
    """Draw from the density in proportion to `pdf`, by von Neumann's rejection method.

    Parameters
    ----------
    pdf
        The target, which need not integrate to 1. It is taken to be zero wherever the proposal
        cannot go: ``exp(-x**2 / 2)`` with an exponential proposal is the half-normal.
    proposal
        A frozen continuous distribution of `scipy.stats`, in one dimension.
    bound
        A number such that ``pdf(x) <= bound * proposal.pdf(x)``. This is checked at every
        proposal and far into the tails, but a narrow spike that no proposal hits goes unseen.
    max_proposals
        The run stops with an error as soon as it is clear that it would need more.

    Examples
    --------
    >>> from scipy import stats
    >>> result = rejection(lambda x: 2 * x, stats.uniform(), 2, 100_000, rng=1)
    >>> print(result.samples.shape, f"{result.acceptance:.1f}")
    (100000,) 0.5
    """
    shape = checks.shape(size)
    source = stream(rng)
    bound = checks.number("bound", bound, 0, strict=True)
    max_proposals = checks.integer("max_proposals", max_proposals)
    proposal = proposals.with_methods(proposal, "pdf", "ppf", "isf", "rvs")
    _check_tails(pdf, proposal, bound)

    def attempt(tries: int) -> np.ndarray:
        x, u = _propose(proposal, tries, source)
        return x[u < _ratio(evaluate(pdf, x, "pdf"), x, proposal, bound)]

    watch = partial(_check_progress, math.prod(shape), max_proposals=max_proposals)
    return in_batches(attempt, shape, watch=watch)


def in_batches(
    attempt: Callable[[int], np.ndarray],
    shape: tuple[int, ...],
    cost: float | None = None,
    watch: Callable[[int, int], None] | None = None,
) -> Accepted:
    """Run any rejection method, where ``attempt(tries)`` gives the survivors of some proposals.

    `cost` is a generous count of the proposals for each sample, and is measured if it is not given.
    ``watch(accepted, proposed)`` may raise, to end a hopeless run. Without it, the method must
    accept a quarter of its proposals, so that an empty batch can only mean a broken generator.
    """
    n = math.prod(shape)
    kept: list[np.ndarray] = []
    accepted = proposed = 0
    progress = Progress(n)
    while accepted < n or not kept:
        each = cost or 1.1 * ((proposed + 1) / (accepted + 1))
        tries = min(BATCH, 256 + int(each * (n - accepted)))
        kept.append(attempt(tries))
        accepted += len(kept[-1])
        proposed += tries
        progress.advance(len(kept[-1]))
        if watch:
            watch(accepted, proposed)
        elif len(kept[-1]) == 0:
            raise ValueError(f"rng is not uniform: all of {tries} proposals were rejected")
    return Accepted(np.concatenate(kept)[:n].reshape(shape)[()], accepted, proposed)


def _propose(proposal: Any, n: int, source: Stream) -> tuple[np.ndarray, np.ndarray]:
    """Return `n` proposals, and a uniform to judge each by."""
    if isinstance(source, np.random.Generator):  # SciPy's own samplers are quicker than ppf
        return proposal.rvs(size=n, random_state=source), source.random(n)
    u = uniforms((n, 2), source, positive=True)
    return proposal.ppf(u[:, 0]), u[:, 1]


def _ratio(heights: np.ndarray, x: np.ndarray, proposal: Any, bound: float) -> np.ndarray:
    """Return the target's `heights` as shares of the envelope, which must lie above them."""
    if (heights < 0).any():
        i = heights.argmin()
        raise ValueError(f"pdf must not be negative, got {heights[i]:.6g} at x = {x[i]:.6g}")
    envelope = bound * proposal.pdf(x)
    with np.errstate(over="ignore"):
        ratio = np.divide(heights, envelope, out=np.zeros(len(x)), where=envelope > 0)
    if ratio.max() > 1 + SLACK:
        i = ratio.argmax()
        raise ValueError(
            f"the envelope does not dominate: at x = {x[i]:.4g}, pdf is {heights[i]:.4g} and bound "
            f"* proposal.pdf is {envelope[i]:.4g}. Raise bound to {bound * ratio[i]:.7g} or more, "
            "or choose a proposal with heavier tails."
        )
    return ratio


def _check_tails(pdf: Function, proposal: Any, bound: float) -> None:
    """Try the envelope where proposals are too rare to show a fault, yet the target may not be."""
    tails = np.geomspace(1e-12, 0.5, 48)
    x = np.concatenate([proposal.ppf(tails), proposal.isf(tails)])
    if np.isnan(x).any():
        raise ValueError("proposal has parameters that SciPy does not allow: its quantiles are nan")
    with np.errstate(all="ignore"):  # so far out, a sound formula may overflow to nan
        heights = evaluate(lambda x: np.nan_to_num(pdf(x)), x, "pdf")
    _ratio(np.maximum(heights, 0), x, proposal, bound)


def _check_progress(n: int, accepted: int, proposed: int, max_proposals: int) -> None:
    if accepted >= n:
        return
    at_best = (accepted + 5 * math.sqrt(accepted) + 15) / proposed
    hopeless = accepted == 0 and proposed >= PATIENCE
    if hopeless or proposed + (n - accepted) / at_best > max_proposals:
        raise ValueError(
            f"the acceptance is too low: {accepted:,} of {proposed:,} proposals were accepted, and "
            f"size is {n:,} with max_proposals = {max_proposals:,}. Is pdf zero where the proposal "
            "falls, or bound far too large?"
        )
