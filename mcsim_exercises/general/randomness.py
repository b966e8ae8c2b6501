"""Tests of the randomness itself: independence for samplers, and calibration for estimators.

Each rejects a right answer about as seldom as one of `probes` does.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mcsim_core.course.exercises.judges import Wrong
from mcsim_exercises import probes
from mcsim_exercises.general.meter import Meter

__all__ = ["sampler", "distinct", "independent", "across_calls", "frequencies", "calibrated"]

_AFFORDABLE = 100_000  # scalar draws, or their worth in arrays
_REUSED = "Does each get random numbers of its own?"


def sampler(
    draw: Callable[[int], np.ndarray],
    n: int,
    rng: Meter,
    cdf: Callable[..., Any],
    hint: str,
    slips: probes.Slips = (),
) -> None:
    """Require ``draw(n)`` to give independent values from a continuous `cdf`.

    An answer that draws little is also asked for many more, which show a smaller fault in a tail.
    """
    x = draw(n)
    affordable = min(10 * n + 1, int(n * _AFFORDABLE / (rng.spent + 1)))
    distinct(x, "your values")
    probes.distribution(x, cdf, hint, slips)
    independent(x, "Your values")
    if affordable > 2 * n:
        probes.distribution(draw(affordable), cdf, hint, slips)


def distinct(values: ArrayLike, what: str) -> None:
    """Require draws from a continuous distribution not to repeat, beyond what float32 would."""
    x = np.ravel(values)
    if (different := len(np.unique(x))) < 0.97 * len(x) - 1:
        raise Wrong(f"Of {what}, only {different:,} in {len(x):,} are different. {_REUSED}")


def independent(values: ArrayLike, what: str) -> None:
    """Require a long series to have no correlation of its ranks, at any distance."""
    z = _standard_ranks(np.ravel(values))
    n = len(z)
    lags = np.arange(1, max(n // 2 + 2, n - 500))
    power = abs(np.fft.rfft(z, 2 ** (2 * n).bit_length())) ** 2
    sums = np.fft.irfft(power)[lags]
    pairs = n - lags
    # 7.5 errors allows for the many lags, and the last term for a skewed series (Cornish-Fisher).
    excess = abs(sums) / (7.5 * np.sqrt(pairs) + 10 * np.mean(z**3) ** 2)
    if excess.max() > 1:
        k = excess.argmax()
        raise Wrong(
            f"{what} are not independent: those that are {lags[k]:,} apart have the correlation "
            f"{np.clip(sums[k] / pairs[k], -1, 1):.2f}. {_REUSED}"
        )


def across_calls(draw: Callable[[], ArrayLike], what: str, calls: int = 300) -> np.ndarray:
    """Require the sum of one call's values to vary as that of independent values does.

    This sees draws that are balanced against each other, or share a random number, though each
    alone is right. Return all the values, with a row for each call.
    """
    rows = np.array([np.ravel(draw()) for _ in range(calls)])
    z = _standard_ranks(rows.ravel()).reshape(rows.shape)
    ratio = np.mean(z.sum(axis=1) ** 2) / rows.shape[1]
    tail = special.chdtr(calls - 1, calls * ratio)
    if min(tail, 1 - tail) < probes.FALSE_ALARM / 20:
        way = "are more alike" if ratio > 1 else "are spread more evenly"
        raise Wrong(f"Within one call, {what} {way} than independent ones would be. {_REUSED}")
    return rows


def frequencies(outcomes: ArrayLike, chances: ArrayLike, hint: str, *, what: str) -> None:
    """Require independent outcomes 0, 1, 2, ... to have these chances, by a chi-squared test.

    Each possible outcome should be expected 20 times or more.
    """
    due = np.size(outcomes) * np.asarray(chances, dtype=float)
    seen = np.bincount(np.ravel(outcomes).astype(np.intp), minlength=len(due))
    squares = (seen - due) ** 2 / np.maximum(due, 1e-9)
    if special.chdtrc(np.count_nonzero(due) - 1, squares.sum()) < probes.FALSE_ALARM / 10:
        k = squares.argmax()
        raise Wrong(f"{what} came {seen[k]:,} times, where about {due[k]:,.0f} are due. {hint}")


def calibrated(
    run: Callable[[], Any], exact: float, error: float, case: str, hint: str, calls: int = 300
) -> None:
    """Require many estimates to have the mean `exact` and the spread `error`, and to say so.

    The runs should be large enough for their estimates to be nearly normal.
    """
    values, stderrs = np.transpose([probes.estimate(run()) for _ in range(calls)])
    probes.mean(values, exact, hint, what=f"{case}, your mean estimate over {calls} calls")
    probes.spread(
        (values - exact) / error,
        f"{case}, your estimates miss the truth",
        "Do you make as many draws as are asked for, each with random numbers of its own?",
        "Do you make just as many draws as are asked for, each independent of the others?",
    )
    variances = (stderrs / error) ** 2
    doubt = 6 * variances.std() / math.sqrt(calls)
    if abs(variances.mean() - 1) > doubt + 0.05:  # which leaves a large sample's divisor free
        size = math.sqrt(variances.mean())
        raise Wrong(f"{case}, your error bar is {size:.2f} times your real error. {hint}")


def _standard_ranks(x: np.ndarray) -> np.ndarray:
    """Return the ranks, with ties sharing theirs, scaled to the mean 0 and the variance 1."""
    _, place, sizes = np.unique(x, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(sizes) - sizes / 2)[place]
    return (ranks - ranks.mean()) / (ranks.std() or 1)
