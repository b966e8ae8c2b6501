"""Tests of averages, and of how evenly numbers, pairs and longer tuples are spread (chapter 9)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcsim_core.base import checks
from mcsim_core.random.randomness.results import (
    FEWEST,
    Result,
    cell_numbers,
    digits,
    from_chi_squared,
    from_normal,
    sample,
)

__all__ = ["moment", "kolmogorov_smirnov", "serial", "autocorrelation", "contingency"]


def moment(u: ArrayLike, power: int = 1, centre: float = 0.0) -> Result:
    """Compare the mean of ``(u - centre)**power`` with its exact value, in standard errors.

    >>> print(f"{moment([0.6] * 1200).statistic:.1f}")
    12.0
    """
    power = checks.integer("power", power, 1, 4)
    centre = checks.number("centre", centre, 0, 1)
    x = sample(u, 100 * power)
    mean, square = (((1 - centre) ** j - (-centre) ** j) / j for j in (power + 1, 2 * power + 1))
    z = (np.mean((x - centre) ** power) - mean) / math.sqrt((square - mean**2) / len(x))
    return from_normal("moment", z)


def kolmogorov_smirnov(u: ArrayLike) -> Result:
    """Find the largest gap between the empirical CDF and the uniform one.

    >>> print(f"{kolmogorov_smirnov(np.linspace(0, 0.5, 100)).statistic:.2f}")
    0.50
    """
    x = np.sort(sample(u, 100))
    n = len(x)
    above = x - np.arange(n) / n
    gap = float(max(above.max(), 1 / n - above.min()))
    scaled = math.sqrt(n) * gap + 1 / (6 * math.sqrt(n))  # corrects the limit law to order 1/n
    pvalue = float(special.kolmogorov(scaled))
    return Result("Kolmogorov–Smirnov", gap, pvalue, 1 - pvalue)


def serial(u: ArrayLike, d: int = 1, k: int | None = None) -> Result:
    """Count disjoint `d`-tuples in a grid of k**d cells, and apply the chi-squared test.

    By default `k` is the largest power of two, up to 1,024, that leaves ten tuples to a cell.

    >>> serial([0.1, 0.1, 0.9, 0.9] * 50, d=2, k=2).statistic
    100.0
    """
    d = checks.integer("d", d, 1, 30)
    x = sample(u)
    if k is None:
        k = 2
        while k < 1024 and FEWEST * (2 * k) ** d <= len(x) // d:
            k *= 2
    k = checks.integer("k", k, low=2)
    x = sample(x, d * FEWEST * max(k**d, 10))
    counts = np.bincount(cell_numbers(x, d, k), minlength=k**d)
    expected = counts.mean()
    return from_chi_squared("serial", np.sum((counts - expected) ** 2) / expected, k**d - 1)


def autocorrelation(u: ArrayLike, lags: int = 10) -> Result:
    """Add up the squared correlations, each in standard errors, at lags from 1 to `lags`.

    >>> print(f"{autocorrelation([0, 1] * 50 + [0], lags=1).statistic:.0f}")
    900
    """
    lags = checks.integer("lags", lags)
    x = sample(u, 100 * lags) - 0.5
    # These products have mean 0 and standard deviation 1/12, and no two are correlated.
    z = [12 * np.mean(x[:-j] * x[j:]) * math.sqrt(len(x) - j) for j in range(1, lags + 1)]
    return from_chi_squared("autocorrelation", np.sum(np.square(z)), lags)


def contingency(u: ArrayLike, lag: int = 2, k: int = 8) -> Result:
    """Test whether a number's cell is independent of the cell `lag` steps later.

    The expected counts come from the table's own margins, so uniformity is not tested.

    >>> contingency([0.1, 0.2] * 1000, lag=1).pvalue
    0.0
    """
    lag = checks.integer("lag", lag)
    k = checks.integer("k", k, 2, 1024)
    y = digits(sample(u, 2 * FEWEST * (k**2 + lag)), k)
    counts = np.bincount(k * y[:-lag] + y[lag:], minlength=k**2).reshape(k, k)
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    dof = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    if dof == 0:  # a constant is independent of everything
        return Result("contingency", 0.0, 1.0)
    return from_chi_squared("contingency", np.sum((counts - expected) ** 2 / expected), dof)
