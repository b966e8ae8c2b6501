"""A mean and a variance in one pass, in constant memory, and safe from cancellation."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.warnings import centred, check_carriers, joined, norms, warn_of_no_spread

__all__ = ["Moments"]


@dataclass(frozen=True)
class Moments:
    """A summary of some values. The sum of two summaries is the summary of all their values.

    Attributes
    ----------
    n, mean
        How many values there are, and their mean.
    scatter
        The square root of the sum of their squared distances from the mean. The root is kept
        because the sum itself would underflow for values near 1e-200.
    fourth
        Roughly the same for fourth powers, which shows when a few values carry the rest.

    Examples
    --------
    >>> both = Moments.of([1e9 + 1, 1e9 + 2]) + Moments.of([1e9 + 3])
    >>> both.n, both.mean, round(both.variance, 9)
    (3, 1000000002.0, 1.0)
    """

    n: int = 0
    mean: float = 0.0
    scatter: float = 0.0
    fourth: float = field(default=0.0, compare=False, repr=False)

    @staticmethod
    def of(values: ArrayLike) -> "Moments":
        """Summarise a one-dimensional array."""
        x = arrays.flat(arrays.floats("values", values))
        if x.ndim != 1:
            raise ValueError(f"values must be a 1-d array, got shape {x.shape}")
        if x.size == 0:
            return Moments()
        with np.errstate(over="ignore", invalid="ignore"):
            mean, deviations = centred(x)
        if not math.isfinite(mean):
            raise ValueError(f"values must be finite and have a finite sum, got the sum {mean}")
        return Moments(x.size, mean, *norms(deviations))

    def __add__(self, other: "Moments") -> "Moments":
        """Merge two summaries, by the formula of Chan, Golub and LeVeque (1983)."""
        if self.n == 0 or other.n == 0:
            return other if other.n else self
        n = self.n + other.n
        gap = other.mean - self.mean
        between = gap * math.sqrt(self.n * other.n / n)
        scatter = math.hypot(self.scatter, other.scatter, between)  # root of the sum of squares
        fourth = joined(self.fourth, other.fourth, gap)  # kept only for a warning
        return Moments(n, self.mean + gap * other.n / n, scatter, fourth)

    @staticmethod
    def merge(parts: Iterable["Moments"]) -> "Moments":
        """Add any number of summaries.

        Means are measured from the first one. A running mean near 1e12 would otherwise stop
        moving once its corrections fell below its last digit.
        """
        total = Moments()
        origin = 0.0
        for part in parts:
            if total.n == 0:
                origin = part.mean
            total += replace(part, mean=part.mean - origin)
        return replace(total, mean=origin + total.mean)

    @property
    def variance(self) -> float:
        """The sample variance, with the divisor ``n - 1``; infinite for fewer than two values."""
        return self.scatter * self.scatter / (self.n - 1) if self.n > 1 else math.inf

    def estimate(self, *, warn: bool = True) -> Estimate:
        """Return the mean with its standard error, for values that were independent.

        Warns if a few of them carry the result, or if all are equal.
        """
        if warn:
            self.check_carriers()
        stderr = self.scatter / math.sqrt(self.n * (self.n - 1)) if self.n > 1 else math.inf
        return Estimate(self.mean, stderr, self.n)

    def check_carriers(self) -> None:
        """Warn if a few of the values carry their variance, or if they have none."""
        check_carriers(self.n, self.scatter, self.fourth)
        if self.n > 1 and self.scatter == 0:
            warn_of_no_spread(self.n, self.mean, "the quantity averaged")

    @property
    def is_all_zero(self) -> bool:
        """Whether there are several values, and nothing but zeros among them."""
        return self.n > 1 and self.mean == self.scatter == 0
