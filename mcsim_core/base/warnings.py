"""Warnings that a result may not be what it seems."""

import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

__all__ = [
    "FEWEST",
    "FewPoints",
    "warn",
    "check_carriers",
    "warn_of_zeros",
    "norms",
    "joined",
    "expecting_few_points",
]

FEWEST = 5  # the points that must share in an error bar, in a run of 500 or more


class FewPoints(UserWarning):
    """A few points carry a sum, so that neither it nor its error bar can be trusted."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn, and point at the user's line that called into the package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("mcsim_core."):
        level += 1
        frame = frame.f_back
    warnings.warn(message, category, stacklevel=level)


def check_carriers(n: int, second: float, fourth: float) -> None:
    """Warn if a few of `n` values carry their variance, given two norms of their deviations.

    If k values stand out equally from the rest, then ``(second / fourth) ** 4`` is k. For normal
    values it is n / 3, and for exponential ones n / 9.
    """
    if n < 30 or not 0 < fourth < math.inf:
        return
    carriers = (second / fourth) ** 4
    if carriers < min(FEWEST, max(1.25, n / 100)):
        warn(
            f"a few points carry the result: about {max(carriers, 1):.0f} of {n:,} supply most of "
            "the variance, so trust neither the estimate nor its error bar. Take more points, or "
            "put more of them where the values are large.",
            FewPoints,
        )


def warn_of_zeros(n: int, name: str = "f") -> None:
    """Warn that all the values were zero, as they are when a run misses all that matters."""
    warn(
        f"{name} was zero at all {n:,} points, so the error bar of zero means nothing: sample "
        "where it is not zero, or count True and False, as `integrate.volume` does",
        FewPoints,
    )


def warn_of_no_spread(n: int, value: float, name: str = "f") -> None:
    """Warn of an error bar of zero, since no run can tell a constant from a rare change."""
    if value == 0:
        warn_of_zeros(n, name)
    else:
        warn(
            f"{name} showed no variation at {n:,} points, so the error bar of zero means nothing, "
            "unless you know that the method is exact here: a rare value or a jump may have been "
            "missed. For a proportion, count True and False, as `integrate.volume` does",
            FewPoints,
        )


def norms(deviations: np.ndarray) -> tuple[float, float]:
    """Return the square root of the sum of squares, and the fourth root of that of fourth powers.

    >>> norms(np.array([3e-200, 0.0]))
    (3e-200, 3e-200)
    """
    with np.errstate(over="ignore", under="ignore"):
        squares = deviations * deviations
        fourths = float(np.einsum("i,i", squares, squares))  # np.dot's rounding depends on threads
    if 1e-280 < fourths < math.inf or not deviations.any():
        return math.sqrt(squares.sum()), fourths**0.25
    unit = float(np.abs(deviations).max())
    second, fourth = norms(deviations / unit)
    return unit * second, unit * fourth


def centred(values: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the mean of some values, and their distances from it: exactly 0 if all are equal.

    >>> centred(np.full(3, 0.1))
    (0.1, array([0., 0., 0.]))
    """
    is_constant = values[0] == values[-1] and (values == values[0]).all()
    mean = float(values[0]) if is_constant else float(values.sum()) / values.size
    return mean, values - mean


def joined(*fourths: float) -> float:
    """Combine some of the second results of `norms`, as `math.hypot` combines the first."""
    unit = max(map(abs, fourths))
    return unit * sum((x / unit) ** 4 for x in fourths) ** 0.25 if unit else 0.0


@contextmanager
def expecting_few_points() -> Iterator[None]:
    """Silence `FewPoints`, for an experiment that is meant to show a method failing."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FewPoints)
        yield
