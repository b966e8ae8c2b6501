"""Tests whose null distribution is simulated (chapter 13)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.statistic import of_rows, rounding
from mcsim_core.estimators.series import as_series

__all__ = ["p_value", "permutation_test"]


def p_value(observed: float, simulated: ArrayLike) -> Estimate:
    """Return the share of all values, the observed one included, that are at least as large.

    The error bar is that of the simulation: it says how the p-value would vary with the seed.

    >>> p_value(10, range(9)).value
    0.1
    """
    observed = checks.number("observed", observed)
    values = as_series(simulated, "simulated", 1)
    # A sum taken in another order can differ in its last digit, even where it should be zero.
    ties = 1e-12 * max(abs(observed), float(np.median(abs(values))))
    return Estimate.from_count(1 + int(np.sum(values >= observed - ties)), 1 + len(values))


def permutation_test(
    x: ArrayLike,
    y: ArrayLike,
    statistic: Callable[..., Any],
    count: int = 9999,
    *,
    rng: Seed = None,
) -> Estimate:
    """Test whether two samples share one distribution, by dealing their values out afresh.

    ``statistic(x, y)`` is large when the two differ. It runs much faster if it also takes a table
    of each, with one sample to a row, or an `axis`.

    >>> gap = lambda xs, ys: abs(xs.mean(axis=1) - ys.mean(axis=1))
    >>> permutation_test([1, 2, 3], [4, 5, 6], gap, rng=1).agrees(2 / 20)
    True
    """
    first = as_series(x, "x", 1)
    count = checks.integer("count", count)
    checks.fits_in_memory("count", count)
    rng = generator(rng)
    pooled = np.append(first, as_series(y, "y", 1))
    cut = len(first)

    batch = max(1, 2**18 // len(pooled))
    sizes = (min(batch, count - done) for done in watched(range(0, count, batch)))
    decks = (np.tile(pooled, (size, 1)) for size in sizes)
    dealt = (np.hsplit(rng.permuted(deck, axis=1), [cut]) for deck in decks)
    simulated = np.concatenate([of_rows(statistic, *hands) for hands in dealt])
    observed = of_rows(statistic, first[None], pooled[None, cut:])[0]
    ties = min(rounding(statistic, first, pooled[cut:]), 1e-4 * np.ptp(simulated))
    return p_value(observed - ties, simulated)
