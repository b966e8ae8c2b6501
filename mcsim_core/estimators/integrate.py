"""Integrals and volumes by sampling (chapters 4 and 8).

Every function here works in chunks, so that its memory does not grow with `n`. Those that take
`executor` run their chunks on any `concurrent.futures.Executor`, with the same answer as without
one, and ``progress=True`` shows a bar.
"""

import math
from collections.abc import Iterator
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
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import FewPoints, warn, warn_of_no_spread
from mcsim_core.random import qmc

__all__ = ["FEW", "chunk_size", "sample_mean", "volume", "between_boxes", "importance", "quasi"]

FEW = 20  # `importance` warns if so few scores outweigh all the others

# Linux's allocator hands a chunk's memory back to the system and fetches it again for the next,
# which doubles the time of a run. Once it has seen one large block freed, it keeps the memory.
np.empty(2**21)


def chunk_size(d: int) -> int:
    """Return how many points to handle at once.

    A chunk should fit the processor's cache. In high dimensions it may grow to 8 MB, so that each
    call of the user's function still has enough to do.
    """
    return max(2**16 // d, min(4096, 2**20 // d), 1)


def sample_mean(
    f: Function,
    bounds: ArrayLike,
    n: int,
    executor: Executor | None = None,
    *,
    rng: Seed = None,
    progress: bool = False,
) -> Estimate:
    """Integrate `f` over a box, as the box's volume times the mean of `f` at `n` uniform points.

    Parameters
    ----------
    f
        Takes points of shape ``(n, d)``, and returns values of shape ``(n,)``.
    bounds
        A ``(low, high)`` pair for each dimension. With one bare pair, points have shape ``(n,)``.

    Examples
    --------
    >>> sample_mean(np.sin, (0, np.pi), 1e5, rng=1).agrees(2)
    True
    """
    box = Box(bounds)
    n = checks.integer("n", n)
    work = partial(_moments_of_chunk, f, box)
    chunks = run_chunks(work, n, chunk_size(box.d), rng=rng, executor=executor, progress=progress)
    return Moments.merge(chunks).estimate().scaled(box.volume)


def _moments_of_chunk(
    f: Function, box: Box, start: int, size: int, rng: np.random.Generator
) -> Moments:
    return Moments.of(evaluate(f, _uniform(box, size, rng)))


def _uniform(box: Box, size: int, rng: np.random.Generator) -> np.ndarray:
    # Each coordinate is contiguous in memory, which makes x[:, 0] and x.sum(axis=1) much quicker.
    points = rng.random((box.d, size)).T
    if box.low.any() or (box.high != 1).any():
        points *= box.high - box.low  # in place, to save the copy that `box.scale` makes
        points += box.low
    return points[:, 0] if box.bare else points


def volume(
    inside: Function,
    bounds: ArrayLike,
    n: int,
    executor: Executor | None = None,
    *,
    inner: ArrayLike | None = None,
    rng: Seed = None,
    progress: bool = False,
) -> Estimate:
    """Estimate the volume of the part of a box where `inside` is true, by counting hits.

    Parameters
    ----------
    inside, bounds
        As `f` and `bounds` in `sample_mean`; `inside` returns True or False for each point.
    inner
        The bounds of a smaller box that lies wholly in the region. Only the shell between the two
        boxes is then sampled. Up to 64 of the `n` evaluations test corners of `inner`, which
        catches a box that is too large, but not a hole in the region.

    Examples
    --------
    >>> def in_disc(x):
    ...     return (x**2).sum(axis=1) <= 1
    >>> volume(in_disc, [(-1, 1)] * 2, 10_000, rng=1).agrees(np.pi)
    True
    >>> volume(in_disc, [(-1, 1)] * 2, 10_000, inner=[(-0.7, 0.7)] * 2, rng=1).agrees(np.pi)
    True
    """
    box = Box(bounds)
    n = checks.integer("n", n)
    rng = generator(rng)
    draw = partial(_uniform, box)
    known = 0.0
    if inner is not None:
        core = Box(inner)
        corners = min(64, n // 10)
        _check_inner(inside, core, box, corners, rng)
        draw = partial(between_boxes, core, box)
        known = core.volume
        n = n - corners
    work = partial(_hits_in_chunk, inside, draw)
    chunks = run_chunks(work, n, chunk_size(box.d), rng=rng, executor=executor, progress=progress)
    return Estimate.from_count(sum(chunks), n).scaled(box.volume - known, known)


def _hits_in_chunk(inside: Function, draw: Any, start: int, size: int, rng: Any) -> int:
    return _hits(inside, draw(size, rng))


def _hits(inside: Function, points: np.ndarray) -> int:
    values = evaluate(inside, points, "inside")
    hits = int(np.count_nonzero(values == 1))
    if hits + np.count_nonzero(values == 0) != len(values):
        raise ValueError(
            f"inside must return True or False, got {values[(values != 0) & (values != 1)][0]}: "
            "compare it with something, or use `sample_mean` for an integral"
        )
    return hits


def between_boxes(inner: Box, outer: Box, size: int, rng: np.random.Generator) -> np.ndarray:
    """Draw points uniformly from the part of `outer` that is not in `inner`, rejecting none."""
    side = inner.high - inner.low
    whole = outer.high - outer.low
    # Slab j holds the points whose first coordinate outside the inner box's range is number j.
    share = 1 - np.cumprod(side / whole)  # of the outer box, in slabs 0 to j
    slab = np.searchsorted(share / share[-1], rng.random(size), side="right")[:, None]

    u = rng.random((size, outer.d))
    in_inner = inner.low + u * side
    in_outer = outer.low + u * whole
    in_gaps = outer.low + u * (whole - side)
    in_gaps += side * (in_gaps >= inner.low)  # step over the inner range
    axis = np.arange(outer.d)
    x = np.select([axis < slab, axis == slab], [in_inner, in_gaps], in_outer)
    return x[:, 0] if outer.bare else x


def _check_inner(
    inside: Function, inner: Box, outer: Box, corners: int, rng: np.random.Generator
) -> None:
    nested = inner.d == outer.d and np.all((outer.low <= inner.low) & (inner.high <= outer.high))
    if not nested or inner.volume >= outer.volume:
        raise ValueError("inner must be a smaller box within bounds, of the same dimension")
    # Just short of the corners, since an inscribed box touches the boundary there.
    points = inner.scale(rng.choice([1e-9, 1 - 1e-9], (corners, inner.d)))
    points = points.reshape((corners,) if outer.bare else (corners, outer.d))
    if corners and _hits(inside, points) < corners:
        raise ValueError("inner must lie wholly in the region, but one of its corners is outside")


def importance(
    f: Function,
    proposal: Any,
    n: int,
    executor: Executor | None = None,
    *,
    rng: Seed = None,
    progress: bool = False,
) -> Estimate:
    """Integrate `f` over the support of `proposal`, as the mean of ``f(x) / proposal.pdf(x)``.

    Parameters
    ----------
    proposal
        A frozen continuous distribution of `scipy.stats`, in one dimension or several, or anything
        else with ``rvs(size=, random_state=)`` and ``pdf(x)``.

    Warns
    -----
    UserWarning
        If the 20 largest scores, or the largest 1% if that is fewer, supply over half of the sum of
        squares. Silence proves nothing: a run cannot see a place that it never visited.

    Examples
    --------
    >>> from scipy import stats
    >>> importance(stats.norm.pdf, stats.expon(6, 1 / 6), 10_000, rng=1).agrees(stats.norm.sf(6))
    True
    """
    n = checks.integer("n", n)
    proposal = proposals.with_methods(proposal, "rvs", "pdf")
    shape = np.shape(proposal.rvs(size=2, random_state=np.random.default_rng(0)))[1:]
    work = partial(_terms_of_chunk, f, proposal, shape)
    chunk = chunk_size(math.prod(shape))
    few = max(1, min(FEW, n // 100))
    largest = np.zeros(0)

    def summaries() -> Iterator[Moments]:
        nonlocal largest
        for part, top in run_chunks(work, n, chunk, rng=rng, executor=executor, progress=progress):
            largest = _largest(np.append(largest, top), few)
            yield part

    total = Moments.merge(summaries())
    everything = math.hypot(total.scatter, math.sqrt(n) * total.mean)
    if everything and (share := (math.hypot(*largest) / everything) ** 2) > 0.5:
        warn(
            f"a few scores carry the result: the largest {few} of {n:,} supply {share:.0%} of the "
            "sum of squares, so trust neither the estimate nor its error bar. Use a proposal that "
            "is closer to |f|, with heavier tails.",
            FewPoints,
        )
    if n > 1 and total.scatter == 0:
        warn_of_no_spread(n, total.mean, "f / proposal.pdf")
    # Near a perfect proposal the scores hardly vary, and it matters little which of them do.
    return total.estimate(warn=False)


def _terms_of_chunk(
    f: Function, proposal: Any, shape: tuple[int, ...], start: int, size: int, rng: Any
) -> tuple[Moments, np.ndarray]:
    # SciPy's multivariate distributions drop the first axis when there is only one point.
    x = np.reshape(proposal.rvs(size=size, random_state=rng), (size, *shape))
    density = evaluate(proposal.pdf, x, "proposal.pdf", finite=False)
    if not (density > 0).all():
        raise ValueError(
            f"proposal.pdf is {density.min()} at a point that proposal.rvs drew: the two disagree, "
            "or the density is too small for a float"
        )
    terms = evaluate(f, x) / density
    return Moments.of(terms), _largest(np.abs(terms), FEW)


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    return np.partition(values, -count)[-count:].copy() if len(values) > count else values


def quasi(
    f: Function,
    bounds: ArrayLike,
    n: int,
    replicates: int = 16,
    executor: Executor | None = None,
    *,
    rng: Seed = None,
    progress: bool = False,
) -> Estimate:
    """Integrate `f` over a box with independently scrambled sets of Sobol' points.

    Each of the `replicates` sets has the largest power of two of points that the budget `n`
    allows, and the error bar comes from the spread of their means. See also `sample_mean`.

    Examples
    --------
    >>> estimate = quasi(np.sin, (0, np.pi), 20_000, rng=1)
    >>> estimate.n, abs(estimate.value - 2) < 1e-4
    (16384, True)
    """
    box = Box(bounds)
    replicates = checks.integer("replicates", replicates, 2)
    checks.integer("the number of dimensions", box.d, high=qmc.MAX_DIMENSIONS)
    size = 2 ** ((checks.integer("n", n, replicates) // replicates).bit_length() - 1)
    work = partial(_replicate, f, box, size)
    runs = list(run_chunks(work, replicates, 1, rng=rng, executor=executor, progress=progress))
    means = Moments.of([values.mean for values, _ in runs]).estimate(warn=False)
    everything = Moments.merge(values for values, _ in runs)
    everything.check_carriers()
    is_flat = any(coarse for _, coarse in runs)
    if is_flat and means.stderr <= 1e-15 * abs(means.value):
        warn(
            "f is flat in places and every replicate gave the same mean, so the error bar of zero "
            "means nothing: use more replicates, or `volume` if f is True or False",
            FewPoints,
        )
    rounding = math.ulp(means.value) if everything.scatter else 0.0
    estimate = Estimate(
        means.value, means.stderr or rounding, size * replicates, dof=replicates - 1
    )
    return estimate.scaled(box.volume)


def _replicate(
    f: Function, box: Box, size: int, _start: int, _count: int, rng: np.random.Generator
) -> tuple[Moments, bool]:
    """Summarise `f` over one scrambled set, and say whether it looks like a step function."""
    seed = rng.integers(2**63)
    chunk = max(2**18 // box.d, 2048)
    parts = []
    ties = 0
    for start in watched(range(0, size, chunk)):
        points = qmc.sobol(min(chunk, size - start), box.d, True, start=start, rng=seed)
        values = evaluate(f, box.scale(points))
        if start == 0:
            first = float(values[0])  # measuring from it keeps a large constant harmless
        parts.append(Moments.of(values - first))
        ties += int(np.count_nonzero(values == first))
    total = Moments.merge(parts)
    return replace(total, mean=first + total.mean), 2 < ties < size
