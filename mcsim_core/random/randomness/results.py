"""What the tests share: their input, their result, and Pearson's comparison of counts.

See chapter 9.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcsim_core.base import arrays

__all__ = [
    "FEWEST",
    "TooFew",
    "Result",
    "sample",
    "digits",
    "cell_numbers",
    "from_normal",
    "from_chi_squared",
    "from_counts",
]

FEWEST = 10  # the smallest expected count that a chi-squared test is trusted with


class TooFew(ValueError):
    """There are too few numbers for a test's p-value to be trusted."""


@dataclass(frozen=True)
class Result:
    """The outcome of one test.

    Attributes
    ----------
    name, statistic
        The test, and its measure of how far the numbers stray from what is expected.
    pvalue
        The probability that independent uniforms would stray at least as far.
    too_even
        The probability that they would stray as little, or 1 if the test does not judge that.
    """

    name: str
    statistic: float
    pvalue: float
    too_even: float = 1.0


def sample(u: ArrayLike, least: int = 0) -> np.ndarray:
    """Return `u` as a flat array of floats in [0, 1], of which there must be `least` or more."""
    x = np.asarray(u)
    if x.ndim and x.dtype.kind not in "SU":
        x = arrays.plain("u", u)
    if x.dtype.kind not in "fiu" or x.ndim == 0:
        raise TypeError(f"u must be an array of numbers, such as rng.random(n), got {u!r:.60}")
    x = x.astype(float, copy=False).ravel()
    if x.size and not (x.min() >= 0 and x.max() <= 1):
        i = np.flatnonzero(~((x >= 0) & (x <= 1)))[0]
        advice = "" if np.isnan(x[i]) else ": divide a generator's integers by its modulus"
        raise ValueError(f"u must lie in [0, 1], got {x[i]} at position {i}{advice}")
    if x.size < least:
        raise TooFew(f"too few numbers: this test needs {least:,}, and u has {x.size:,}")
    return x


def digits(u: np.ndarray, k: int) -> np.ndarray:
    """Return which of `k` equal cells each number is in. An exact 1 is in the last."""
    return np.minimum((k * u).astype(np.int64), k - 1)


def cell_numbers(u: np.ndarray, d: int, k: int) -> np.ndarray:
    """Cut `u` into points of `d` coordinates, and return which of the k**d cells each is in."""
    points = digits(u[: len(u) // d * d], k).reshape(-1, d)
    return points @ k ** np.arange(d - 1, -1, -1, dtype=np.int64)


def from_normal(name: str, z: float) -> Result:
    """Judge a statistic that should be standard normal."""
    return Result(name, float(z), float(2 * special.ndtr(-abs(z))))


def from_chi_squared(name: str, statistic: float, dof: int) -> Result:
    """Judge a statistic that should be chi-squared with `dof` degrees of freedom."""
    # With few cells, counts can equal their expectations by luck: that is not "too even".
    too_even = float(special.chdtr(dof, statistic)) if dof >= 7 else 1.0
    return Result(name, float(statistic), float(special.chdtrc(dof, statistic)), too_even)


def from_counts(name: str, counts: np.ndarray, chances: np.ndarray) -> Result:
    """Compare counts with their probabilities, after pooling rare outcomes with the next ones."""
    expected = counts.sum() * chances
    starts = [0]
    pooled = 0.0
    for i, count in enumerate(expected):
        pooled += count
        if pooled >= 2 * FEWEST:
            starts.append(i + 1)
            pooled = 0.0
    starts.pop()  # what is left over joins the last full cell
    if len(starts) < 2:
        raise TooFew(f"too few numbers: the {name} test cannot fill two cells")
    seen = np.add.reduceat(counts, starts)
    expected = np.add.reduceat(expected, starts)
    return from_chi_squared(name, np.sum((seen - expected) ** 2 / expected), len(starts) - 1)
