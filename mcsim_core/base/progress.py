"""Long loops: a warning that they will take minutes, and slices that Ctrl+C can get between."""

from collections.abc import Callable, Collection, Iterator
from time import perf_counter
from typing import TypeVar

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.warnings import warn

__all__ = ["LongRun", "Progress", "watched", "in_blocks"]

T = TypeVar("T")
_LONG = 120.0  # seconds
_WINDOW = 0.4  # seconds over which the pace is measured
_SLICE = 0.02  # seconds that compiled code should run for, since it cannot be interrupted


class LongRun(UserWarning):
    """A call will take minutes."""


class Progress:
    """Count the work done out of a `total`, and warn once if all of it will take minutes.

    Two measurements in a row must agree, so that a pause or a compilation raises no alarm.
    """

    def __init__(self, total: float, what: str = "this call", advice: str = "") -> None:
        self.total = total
        self.done = 0.0
        self._what = what
        self._advice = advice
        self._started = perf_counter()
        self._mark = self._started, self.done
        self._forecast = 0.0
        self._has_warned = False
        self._slice = 1

    def advance(self, amount: float = 1) -> None:
        """Record some more of the work as done."""
        self.done += amount
        now = perf_counter()
        then, done_then = self._mark
        if now - then < _WINDOW or self.done == done_then or self._has_warned:
            return
        left = (self.total - self.done) * (now - then) / (self.done - done_then)
        forecast = now - self._started + left
        seconds = min(forecast, self._forecast)
        if seconds > _LONG and left > 0:
            minutes = seconds / 60
            time = f"{minutes:.0f} minutes" if minutes < 150 else f"{minutes / 60:,.0f} hours"
            message = f"{self._what} will take about {time}, and Ctrl+C stops it. {self._advice}"
            warn(message.strip(), LongRun)
            self._has_warned = True
        self._mark = now, self.done
        self._forecast = forecast

    def slices(self, amount: int) -> Iterator[tuple[int, int]]:
        """Cut `amount` of the work into short ``(start, stop)``. The cuts vary from run to run.

        >>> sum(stop - start for start, stop in Progress(1000).slices(1000))
        1000
        """
        start = 0
        while start < amount:
            stop = min(start + self._slice, amount)
            began = perf_counter()
            yield start, stop
            if perf_counter() - began > _SLICE:
                self._slice = max(1, self._slice // 2)
            elif stop - start == self._slice:
                self._slice *= 2
            self.advance(stop - start)
            start = stop


def watched(items: Collection[T]) -> Iterator[T]:
    """Loop over items that each take about as long, and warn if the loop will take minutes."""
    if isinstance(items, range):  # its length may be too large for `len` in a browser
        progress = Progress((items.stop - items.start) / items.step)
    else:
        progress = Progress(len(items))
    for item in items:
        yield item
        progress.advance()


def in_blocks(make: Callable[[int, int], np.ndarray], n: int, block: int = 2**18) -> np.ndarray:
    """Join the rows that ``make(start, size)`` gives, since one call of NumPy cannot be stopped.

    >>> in_blocks(lambda start, size: start + np.arange(size), 5, block=2)
    array([0, 1, 2, 3, 4])
    """
    if n <= block:
        return make(0, n)
    first = make(0, block)
    checks.fits_in_memory("size", n * first[0].size)
    rows = np.empty((n, *first.shape[1:]), first.dtype)
    rows[:block] = first
    for start in watched(range(block, n, block)):
        rows[start : start + block] = make(start, min(block, n - start))
    return rows
