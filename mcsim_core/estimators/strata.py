"""Integration that gives every part of a box its share of the points (chapters 11 and 15).

`variance` offers these functions too, beside the other ways to reduce a variance.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Box, Function, evaluate
from mcsim_core.base.moments import Moments
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import FewPoints, joined, warn
from mcsim_core.estimators.integrate import chunk_size

__all__ = ["slabs", "allocate", "stratified", "fine_antithetic", "divisions", "cell_values"]


def slabs(
    f: Function,
    bounds: ArrayLike,
    n: int,
    strata: int = 10,
    allocation: str = "proportional",
    *,
    rng: Seed = None,
) -> Estimate:
    """Integrate `f` in `strata` equal slabs, which are cut across the first coordinate.

    With ``allocation="neyman"`` a tenth of the budget is a pilot run, and the rest is shared out
    by the standard deviations that the pilot finds (Neyman, 1934). Otherwise the shares are equal.

    >>> slabs(np.exp, (0, 1), 2000, 10, "neyman", rng=1).agrees(np.e - 1)
    True
    """
    box = Box(bounds)
    strata = checks.integer("strata", strata)
    rng = generator(rng)
    neyman = checks.one_of("allocation", allocation, ["proportional", "neyman"]) == "neyman"
    n = checks.integer("n", n, (20 if neyman else 2) * strata)

    def sample(slab: int, size: int) -> Moments:
        work = partial(_slab_chunk, f, box, slab, strata)
        return Moments.merge(run_chunks(work, size, chunk_size(box.d), rng=rng))

    pilot = n // (10 * strata) if neyman else 0
    spreads = [sample(slab, pilot).scatter if neyman else 1.0 for slab in range(strata)]
    sizes = allocate(spreads, n - pilot * strata)
    samples = [sample(slab, size) for slab, size in enumerate(sizes)]
    everything = Moments.merge(samples)
    parts = [values.estimate(warn=False) for values in samples]
    errors = np.array([part.stderr for part in parts])
    stderr = math.hypot(*errors)
    # Welch and Satterthwaite's degrees of freedom, for a sum of unequal variances.
    dof = 1 / np.sum((errors / stderr) ** 4 / (np.array(sizes) - 1)) if stderr else None
    total = Estimate(math.fsum(map(float, parts)), stderr, sum(sizes) + pilot * strata, dof=dof)
    _check_spread(everything, stderr)
    return total.scaled(box.volume / strata)


def allocate(spreads: ArrayLike, n: int) -> list[int]:
    """Share up to `n` points among equal strata, in proportion to their `spreads`.

    A pilot run can miss what a stratum holds, so a tenth of the points are shared equally.

    >>> allocate([0, 1, 2], 300)
    [10, 100, 190]
    """
    spread = arrays.floats("spreads", spreads)
    least = max(2, n // (10 * len(spread)))
    shares = spread / spread.sum() if spread.any() else np.full(len(spread), 1 / len(spread))
    return [least + int(share * (n - least * len(spread)) + 1e-9) for share in shares]


def _slab_chunk(
    f: Function, box: Box, slab: int, strata: int, start: int, size: int, rng: np.random.Generator
) -> Moments:
    u = rng.random((size, box.d))
    u[:, 0] = (slab + u[:, 0]) / strata
    return Moments.of(evaluate(f, box.scale(u)))


def stratified(
    f: Function,
    bounds: ArrayLike,
    n: int,
    replicates: int = 4,
    executor: Executor | None = None,
    *,
    rng: Seed = None,
    progress: bool = False,
) -> Estimate:
    """Integrate `f` on the finest grid that leaves at least `replicates` points for each cell.

    The error bar comes from the spread within the cells, and is infinite with one replicate. It
    is poor if a cell or two hold most of the variance, as at a jump in one dimension.

    >>> estimate = stratified(np.exp, (0, 1), 1000, rng=1)
    >>> estimate.agrees(np.e - 1), estimate.stderr < 1e-4
    (True, True)
    """
    return _on_grid(f, Box(bounds), n, replicates, False, executor, rng, progress)


def fine_antithetic(
    f: Function,
    bounds: ArrayLike,
    n: int,
    replicates: int = 2,
    executor: Executor | None = None,
    *,
    rng: Seed = None,
    progress: bool = False,
) -> Estimate:
    """As `stratified`, with each point paired with its mirror image in its cell (Haber, 1967).

    For a smooth `f` in d dimensions the error falls as ``n ** (-1/2 - 2/d)``.

    >>> estimate = fine_antithetic(np.exp, (0, 1), 1000, rng=1)
    >>> estimate.agrees(np.e - 1), estimate.stderr < 1e-7
    (True, True)
    """
    return _on_grid(f, Box(bounds), n, replicates, True, executor, rng, progress)


def divisions(d: int, cells: int) -> list[int]:
    """Return how many parts each axis has, in the most even grid of at most so many cells.

    >>> divisions(3, 1000), divisions(3, 999), divisions(5, 10)
    ([10, 10, 10], [10, 10, 9], [2, 2, 2, 1, 1])
    """
    parts = [max(1, int(cells ** (1 / d)) - 1)] * d
    while math.prod(parts) // min(parts) * (min(parts) + 1) <= cells:
        parts[parts.index(min(parts))] += 1
    return parts


def cell_values(
    f: Function, box: Box, parts: list[int], cells: np.ndarray, mirror: bool, rng: Seed
) -> np.ndarray:
    """Return `f` at a random point of each of the numbered cells, or its mean over a pair."""
    corner = np.empty((box.d, len(cells)))
    for axis, count in enumerate(parts):
        cells, corner[axis] = np.divmod(cells, count)  # a cell's number holds its place as digits
    u = generator(rng).random(corner.shape).T
    values = evaluate(f, box.scale((corner.T + u) / parts))
    if mirror:
        values = (values + evaluate(f, box.scale((corner.T + 1 - u) / parts))) / 2
    return values


def _on_grid(
    f: Function,
    box: Box,
    n: int,
    replicates: int,
    mirror: bool,
    executor: Executor | None,
    rng: Seed,
    progress: bool,
) -> Estimate:
    cost = 1 + mirror
    replicates = checks.integer("replicates", replicates, high=1000)
    n = checks.integer("n", n, cost * replicates)
    parts = divisions(box.d, n // (cost * replicates))
    cells = math.prod(parts)
    k = n // (cost * cells)  # the replicates, with whatever the grid leaves of the budget
    work = partial(_grid_chunk, f, box, parts, k, mirror)
    chunk = max(1, chunk_size(box.d) // k)
    second = fourth = 0.0

    def summaries() -> Iterator[Moments]:
        nonlocal second, fourth
        chunks = run_chunks(work, cells, chunk, rng=rng, executor=executor, progress=progress)
        for part, its_second, its_fourth in chunks:
            second = math.hypot(second, its_second)
            fourth = joined(fourth, its_fourth)
            yield part

    everything = Moments.merge(summaries())
    stderr = second / (cells * math.sqrt(k)) if k > 1 else math.inf
    # Welch and Satterthwaite's degrees of freedom, corrected for the variances being estimates.
    dof = (k + 1) * (second / fourth) ** 4 - 2 if fourth else None
    _check_spread(everything, stderr)
    return Estimate(everything.mean, stderr, cost * k * cells, dof=dof).scaled(box.volume)


def _grid_chunk(
    f: Function,
    box: Box,
    parts: list[int],
    k: int,
    mirror: bool,
    start: int,
    size: int,
    rng: np.random.Generator,
) -> tuple[Moments, float, float]:
    """Summarise some cells: their values, and two norms of their standard deviations."""
    cells = np.tile(np.arange(start, start + size), k)
    values = cell_values(f, box, parts, cells, mirror, rng).reshape(k, size)
    gaps = values - values[0]
    unit = float(np.abs(gaps).max()) or 1.0  # so that the squares stay within a float's range
    variances = np.var(gaps / unit, axis=0, ddof=min(k - 1, 1))
    second = math.sqrt(variances.sum())
    fourth = np.sum(variances**2) ** 0.25
    return Moments.of(values.ravel()), unit * second, unit * fourth


def _check_spread(values: Moments, stderr: float) -> None:
    """Strata cannot make up for a peak that only a few points have found, or for a hidden jump."""
    values.check_carriers()
    if stderr == 0 and values.scatter:
        warn(
            "f took one value in each stratum, so the error bar of zero misses any jump within "
            "one: use fewer strata with more points in each, or `integrate.volume`",
            FewPoints,
        )
