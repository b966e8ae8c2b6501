"""The Poisson process: the times of things that happen independently of one another.

See chapter 17.
"""

import math

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.functions import Function, evaluate
from mcsim_core.base.progress import in_blocks
from mcsim_core.base.seeding import Seed, generator

__all__ = ["poisson", "thinned"]


def poisson(rate: float, duration: float, *, rng: Seed = None) -> np.ndarray:
    """Return the times, in order, of a Poisson process of constant `rate` from 0 to `duration`.

    >>> round(len(poisson(2, 50_000, rng=1)), -4)
    100000
    """
    rate = checks.number("rate", rate, 0)
    duration = checks.number("duration", duration, 0)
    rng = generator(rng)
    pieces = [np.empty(0)]
    now = 0.0
    while rate > 0 and now < duration:
        count = math.ceil(rate * (duration - now)) + 10
        gaps = in_blocks(lambda _, size: rng.exponential(1 / rate, size), count)
        pieces.append(now + gaps.cumsum())
        now = pieces[-1][-1]
    times = np.concatenate(pieces)
    return times[times < duration]


def thinned(rate: Function, bound: float, duration: float, *, rng: Seed = None) -> np.ndarray:
    """Return the times of a Poisson process whose rate at time t is ``rate(t)``, at most `bound`.

    >>> bool(thinned(lambda t: 5.0 * (t > 9), 5, 10, rng=1).min() > 9)
    True
    """
    rng = generator(rng)
    candidates = poisson(checks.number("bound", bound, 0, strict=True), duration, rng=rng)
    return candidates[
        bound * rng.random(len(candidates)) < _rates(rate, candidates, bound, duration)
    ]


def _rates(rate: Function, times: np.ndarray, bound: float, duration: float) -> np.ndarray:
    """Return the rate at `times`. A grid is checked too, since a low bound gives few of those."""
    tried = np.concatenate([times, np.linspace(0, duration, 257)])
    rates = evaluate(rate, tried, "rate")
    if (bad := np.flatnonzero((rates < 0) | (rates > bound * (1 + 1e-9)))).size:
        raise ValueError(
            f"rate must lie between 0 and bound = {bound:g}, but it is {rates[bad[0]]:g} at time "
            f"{tried[bad[0]]:g}"
        )
    return rates[: len(times)]
