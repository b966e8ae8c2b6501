"""Two hidden states to follow: one that Kalman's filter solves exactly, and one that it cannot.

See chapter 14.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import checks
from mcsim_core.base.progress import watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.chains.smc import Model
from mcsim_core.estimators.series import as_series

__all__ = ["log_normal", "Exact", "Drift", "Boat", "simulate"]


def log_normal(x: ArrayLike, mean: ArrayLike, sd: float) -> np.ndarray:
    """Return the logarithm of a normal density."""
    return -0.5 * (np.subtract(x, mean) / sd) ** 2 - math.log(sd * math.sqrt(2 * math.pi))


class Exact(NamedTuple):
    """The mean and standard deviation of the state after each observation, and their likelihood."""

    means: np.ndarray
    sds: np.ndarray
    log_likelihood: float


@dataclass(frozen=True)
class Drift(Model):
    """A random walk with normal steps of size `step`, which is read with normal `noise`."""

    step: float = 1.0
    noise: float = 2.0

    def __post_init__(self) -> None:
        checks.number("step", self.step, 0)
        checks.number("noise", self.noise, 0, strict=True)

    def start(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.normal(0, 1, n)

    def move(self, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return x + rng.normal(0, self.step, len(x))

    def reading(self, x: np.ndarray) -> np.ndarray:
        """Return what an instrument with no noise would show."""
        return x

    def log_likelihood(self, x: np.ndarray, y: float) -> np.ndarray:
        return log_normal(y, self.reading(x), self.noise)

    def kalman(self, observations: ArrayLike) -> Exact:
        """Return the exact answer, by Kalman's (1960) filter.

        >>> Drift(noise=1).kalman([3.0]).means
        array([1.5])
        """
        mean = 0.0
        variance = 1.0
        log_likelihood = 0.0
        rows = []
        for y in as_series(observations, "observations", 1):
            log_likelihood += float(log_normal(y, mean, math.sqrt(variance + self.noise**2)))
            gain = variance / (variance + self.noise**2)
            mean = mean + gain * (y - mean)
            variance = (1 - gain) * variance
            rows.append((mean, math.sqrt(variance)))
            variance += self.step**2
        means, sds = np.transpose(rows)
        return Exact(means, sds, log_likelihood)


@dataclass(frozen=True)
class Boat(Model):
    """A boat in fog, somewhere in the first 50 km of a channel, with a chart and a depth sounder.

    Between soundings it moves 1 km, give or take `step`. A sounding is off by about `noise` metres.
    """

    step: float = 0.3
    noise: float = 1.5

    def __post_init__(self) -> None:
        checks.number("step", self.step, 0)
        checks.number("noise", self.noise, 0, strict=True)

    def start(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.uniform(0, 50, n)

    def move(self, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return x + rng.normal(1, self.step, len(x))

    def reading(self, x: np.ndarray) -> np.ndarray:
        """Return the charted depth in metres: regular sandbanks, and then a trench."""
        return 20 + 5 * np.sin(x * (2 * np.pi / 16)) + 14 * np.exp(-(((x - 62) / 5) ** 2))

    def log_likelihood(self, x: np.ndarray, y: float) -> np.ndarray:
        return log_normal(y, self.reading(x), self.noise)


def simulate(
    model: Drift | Boat, steps: int, first: float | None = None, *, rng: Seed = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the true states and their observations, starting from `first` if that is given.

    >>> states, observations = simulate(Boat(step=0), 3, first=10, rng=1)
    >>> states
    array([10., 11., 12.])
    """
    rng = generator(rng)
    path = [model.start(1, rng) if first is None else np.array([checks.number("first", first)])]
    steps = checks.integer("steps", steps)
    checks.fits_in_memory("steps", 16 * steps)
    for _ in watched(range(steps - 1)):
        path.append(model.move(path[-1], rng))
    states = np.concatenate(path)
    return states, rng.normal(model.reading(states), model.noise)
