"""Error bars from the data alone: Efron's bootstrap, and block bootstraps for dependent series.

See chapter 13.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcsim_core.base import checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.moments import Moments
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.statistic import of_rows, rounding
from mcsim_core.base.warnings import FewPoints, warn
from mcsim_core.estimators.series import as_series, load_series

__all__ = [
    "BlockLength",
    "Bootstrap",
    "block_length",
    "indices",
    "load_series",
    "resample",
    "t_interval",
]

_VALUES_AT_ONCE = 2**18
_FEWEST_BEYOND = 8  # values beyond a quantile; with 5 its intervals cover in under 90% of samples


def indices(
    n: int, count: int, block: float = 1, scheme: str = "circular", *, rng: Seed = None
) -> np.ndarray:
    """Return `count` rows of `n` positions, in runs that start at random and wrap round.

    A run has the length `block` in the "circular" scheme, and that mean length in the "stationary"
    one. With ``block=1``, both are the ordinary bootstrap.

    >>> np.diff(indices(6, 1, block=6, rng=1)) % 6
    array([[1, 1, 1, 1, 1]])
    """
    n = checks.integer("n", n)
    count = checks.integer("count", count)
    rng = generator(rng)
    block = checks.number("block", block, 1, n)
    place = np.arange(n)
    starts = rng.integers(n, size=(count, n))
    if checks.one_of("scheme", scheme, ["circular", "stationary"]) == "circular":
        begins = np.broadcast_to(place % round(block) == 0, (count, n))
    else:
        begins = rng.random((count, n)) < 1 / block
    began_at = np.maximum.accumulate(np.where(begins, place, 0), axis=1)
    return (np.take_along_axis(starts, began_at, axis=1) + place - began_at) % n


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A statistic's `value` on the data, and its `replicates` on the resamples."""

    data: np.ndarray
    statistic: Callable[..., Any]
    block: float
    value: float
    replicates: np.ndarray

    @property
    def estimate(self) -> Estimate:
        """The value, with the spread of the replicates as its standard error."""
        n = len(self.data)
        return Estimate(
            self.value, float(_deviation(self.replicates, 0)), n, dof=n / self.block - 1
        )

    @property
    def bias(self) -> Estimate:
        """How far the replicates lie above the value on average, with the error of resampling."""
        return Moments.of(self.replicates - self.value).estimate(warn=False)

    def interval(self, level: float = 0.95, method: str = "percentile") -> tuple[float, float]:
        """Return the "percentile", "basic" or "bca" confidence interval."""
        tail = (1 - checks.number("level", level, 0, 1, strict=True)) / 2
        levels = np.array([tail, 1 - tail])
        if checks.one_of("method", method, ["percentile", "basic", "bca"]) == "bca":
            levels = self._corrected(levels)
        low, high = np.quantile(self.replicates, levels).tolist()
        if low == high:
            warn("most replicates are equal, so this interval of no width means nothing", FewPoints)
        elif method == "basic" and self._is_a_quantile():
            warn("for a quantile the basic interval covers too seldom: use percentile", FewPoints)
        return (2 * self.value - high, 2 * self.value - low) if method == "basic" else (low, high)

    def _is_a_quantile(self) -> bool:
        """Say whether the statistic ignores the extremes, and its replicates take few values."""
        _, counts = np.unique(self.replicates, return_counts=True)
        chance_of_a_tie = (counts / counts.sum()) @ (counts - 1) / (counts.sum() - 1)
        inner = np.unique(self.data)[1:-1]
        if chance_of_a_tie < 0.01 or len(inner) < 2:
            return False
        return _gives(self.statistic, self.data.clip(inner[0], inner[-1]), self.value)

    def _corrected(self, levels: np.ndarray) -> np.ndarray:
        """Efron's (1987) bias-corrected and accelerated levels."""
        if self.block > 1:
            raise ValueError("the bca interval is for independent data: use percentile or basic")
        gaps = self.replicates - self.value
        is_tie = abs(gaps) <= min(rounding(self.statistic, self.data), 1e-6 * np.ptp(gaps))
        below = np.mean((gaps < 0) & ~is_tie) + np.mean(is_tie) / 2
        tables = _with_one_left_out(self.data)
        left_out = np.concatenate([of_rows(self.statistic, table) for table in tables])
        pull = left_out.mean() - left_out
        if not (0 < below < 1 and np.ptp(gaps) > 0):
            raise ValueError("the statistic varies too little for the bca interval: use percentile")
        acceleration = 0.0  # no single value moves the median of data with ties
        if np.ptp(left_out) > 0:
            pull /= np.abs(pull).max()
            acceleration = np.sum(pull**3) / (6 * np.sum(pull**2) ** 1.5)
        z = special.ndtri(below) + special.ndtri(levels)
        return special.ndtr(special.ndtri(below) + z / np.maximum(1 - acceleration * z, 1e-9))


def resample(
    data: ArrayLike,
    statistic: Callable[..., Any] = np.mean,
    count: int = 9999,
    block: float = 1,
    scheme: str = "circular",
    *,
    rng: Seed = None,
) -> Bootstrap:
    """Compute a statistic on `count` resamples of the data.

    Parameters
    ----------
    statistic
        A function of one sample. It runs much faster if it takes an `axis`, like `np.mean`.
    block, scheme
        As for `indices`. A dependent series needs blocks, whose length `block_length` suggests.

    Warns
    -----
    UserWarning
        If the replicates are all equal, or a few of the values decide the statistic.

    Examples
    --------
    >>> print(f"{resample([150, 155, 160, 165, 170], rng=1).estimate:.0f}")
    160 ± 3
    """
    x = as_series(data, "data")
    count = checks.integer("count", count, 2)
    checks.fits_in_memory("count", count)
    rng = generator(rng)
    if checks.number("block", block, 1) > len(x) / 2:
        raise ValueError(f"block must be at most half of the {len(x)} values, got {block}")

    decks = _decks(x, count, block, scheme, rng)
    replicates = np.concatenate([of_rows(statistic, deck) for deck in decks])
    value = float(of_rows(statistic, x[None])[0])
    if np.ptp(replicates) == 0:
        cause = "the statistic never varied" if np.ptp(x) else f"all the data equal {x[0]:g}"
        warn(
            f"{cause}, so the error bar of zero means nothing. For a share of hits, use "
            "`intervals.binomial`",
            FewPoints,
        )
    elif statistic in (np.mean, np.sum):
        Moments.of(x).check_carriers()
    else:
        _check_extremes(statistic, x, value)
    return Bootstrap(x, statistic, block, value, replicates)


def _check_extremes(statistic: Callable[..., Any], x: np.ndarray, value: float) -> None:
    """Warn if only the few largest or smallest values count. No resample goes beyond them."""
    k = min(_FEWEST_BEYOND, len(x) // 3)
    ordered = np.sort(x)
    ends = {"largest": x.clip(min=ordered[-k]), "smallest": x.clip(max=ordered[k - 1])}
    for end, kept in ends.items():
        if k and (np.ptp(kept) or k == 1) and _gives(statistic, kept, value):
            warn(
                f"the statistic depends only on the {k} {end} of the {len(x):,} values, as an "
                "extreme quantile does, so its intervals are too short: it needs more data",
                FewPoints,
            )
            return


def _gives(statistic: Callable[..., Any], sample: np.ndarray, value: float) -> bool:
    """Say whether the statistic has this value on a sample of our making, where it may fail."""
    with warnings.catch_warnings(action="ignore"), suppress(ValueError, ArithmeticError):
        return bool(of_rows(statistic, sample[None])[0] == value)
    return False


def t_interval(
    data: ArrayLike,
    statistic: Callable[..., Any] = np.mean,
    stderr: Callable[..., Any] | None = None,
    level: float = 0.95,
    count: int = 9999,
    *,
    rng: Seed = None,
) -> tuple[float, float]:
    """Return Efron's (1981) bootstrap-t interval, for independent data.

    Parameters
    ----------
    stderr
        A function that gives the statistic's standard error from one sample. The mean needs none.

    Examples
    --------
    >>> low, high = t_interval([3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487], rng=1)
    >>> 40 < low < 55 and 270 < high < 310
    True
    """
    x = as_series(data, "data")
    count = checks.integer("count", count, 2)
    checks.fits_in_memory("count", count)
    tail = (1 - checks.number("level", level, 0, 1, strict=True)) / 2
    if stderr is None:
        if statistic is not np.mean:
            raise ValueError("give `stderr`, a function for the standard error of your statistic")
        stderr = _error_of_mean
    value = of_rows(statistic, x[None])[0]
    error = of_rows(stderr, x[None])[0]
    if error <= 0:
        raise ValueError(f"the data's standard error must be positive, got {error:g}")

    ratios = []
    for deck in _decks(x, count, 1, "circular", generator(rng)):
        gaps = of_rows(statistic, deck) - value
        errors = np.maximum(of_rows(stderr, deck), 1e-12 * error)  # equal values have no spread
        ratios.append(gaps / errors)
    t_low, t_high = np.quantile(np.concatenate(ratios), [tail, 1 - tail])
    if max(-t_low, t_high) > 1e6:
        raise ValueError(
            "too many resamples have a standard error of zero, so the interval has no end: the "
            "data need more distinct values. For a share of hits, use `intervals.binomial`"
        )
    if statistic is np.mean:
        Moments.of(x).check_carriers()
    return float(value - t_high * error), float(value - t_low * error)


def _error_of_mean(x: np.ndarray, axis: int) -> np.ndarray:
    return _deviation(x, axis) / math.sqrt(x.shape[axis])


def _deviation(x: np.ndarray, axis: int) -> np.ndarray:
    """Return the standard deviation, even of values whose squares a float cannot hold."""
    _, power = math.frexp(np.abs(x).max())
    x = np.ldexp(x, -power)
    return np.ldexp((x - x.take([0], axis)).std(axis=axis, ddof=1), power)


def _decks(
    x: np.ndarray, count: int, block: float, scheme: str, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield `count` resamples, one to a row, in tables small enough to hold."""
    batch = max(1, _VALUES_AT_ONCE // len(x))
    for done in watched(range(0, count, batch)):
        size = min(batch, count - done)
        yield x[indices(len(x), size, block, scheme, rng=rng)]


def _with_one_left_out(x: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the jackknife's samples, one to a row, in tables small enough to hold."""
    batch = max(1, _VALUES_AT_ONCE // len(x))
    for first in watched(range(0, len(x), batch)):
        places = range(first, min(first + batch, len(x)))
        yield np.array([np.delete(x, place) for place in places])


class BlockLength(NamedTuple):
    """The block length for each scheme."""

    stationary: float
    circular: float


def block_length(series: ArrayLike) -> BlockLength:
    """Return the block lengths that best estimate the variance of a series' mean.

    The rule is that of Politis and White (2004), as corrected with Patton (2009), with the
    bandwidth that `arch` documents. A length is at least 1, and at most 3√n or n/3.

    >>> block_length(np.random.default_rng(0).random(1000)).circular < 5
    True
    """
    x = as_series(series, "series", 20)
    if np.ptp(x) == 0:
        raise ValueError("series is constant, so it has no autocorrelations")
    n = len(x)
    x = (x - x.mean()) / np.ptp(x)
    quiet_lags = max(5, int(math.log10(n)))
    widest = math.ceil(math.sqrt(n)) + quiet_lags
    correlation = np.array([x[k:] @ x[: n - k] for k in range(widest + 1)]) / (x @ x)

    # The window reaches twice as far as the first lag that begins a run of negligible ones.
    negligible = np.abs(correlation) < 2 * math.sqrt(math.log10(n) / n)
    runs = (k for k in range(1, widest - quiet_lags + 1) if negligible[k : k + quiet_lags].all())
    if (first := next(runs, None)) is None:
        warnings.warn(
            f"the autocorrelations have not died away by lag {widest}: the series has a trend or a "
            "season, or is too short, and no block length will give a sound error bar",
            stacklevel=2,
        )
    reach = min(2 * (first or widest), widest)
    lags = np.arange(1, reach + 1)
    tapered = np.minimum(1, 2 * (1 - lags / reach)) * correlation[lags]
    ratio = abs(2 * lags @ tapered) / max(abs(1 + 2 * tapered.sum()), 1e-12)
    lengths = (np.array([1, 1.5]) * ratio**2 * n) ** (1 / 3)
    return BlockLength(*lengths.clip(1, math.ceil(min(3 * math.sqrt(n), n / 3))).tolist())
