"""Hamiltonian Monte Carlo (HMC) for many chains at once, and the warm-up that tunes it (chapter 7).

The method is Duane, Kennedy, Pendleton and Roweth's (1987), in the form of Neal (2011).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays
from mcsim_core.base.functions import Function, evaluate
from mcsim_core.base.progress import Progress
from mcsim_core.base.warnings import warn
from mcsim_core.chains.walker import Walker, log_heights, where_defined

__all__ = [
    "TARGET_ACCEPTANCE",
    "DIVERGENT",
    "LONGEST_STEP",
    "MOST_LEAPS",
    "MOST_ROUNDS",
    "ROUND_ENOUGH",
    "Puck",
    "tune",
]

TARGET_ACCEPTANCE = 0.85
DIVERGENT = 1000.0  # a path whose energy rises by this much has left the true one for good
LONGEST_STEP = 0.6  # in standard deviations; a longer one can diverge in a steep tail
MOST_LEAPS = 200
MOST_ROUNDS = 20
ROUND_ENOUGH = 4.0  # the ratio of the largest variance to the smallest, in the units of `shape`


class Puck:
    """Chains in progress: their points `x`, with the log density and its gradient there.

    A momentum p moves x by ``step * shape @ p``, so `shape` should be a square root of the
    target's covariance matrix.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> puck = Puck(lambda x: -x[:, 0] ** 2 / 2, lambda x: -x, [[0.0], [1.0]], rng)
    >>> chances, _ = puck.slide(step=0.01)
    >>> bool(chances.min() > 0.99)
    True
    """

    def __init__(
        self, log_density: Function, gradient: Function, x0: ArrayLike, rng: np.random.Generator
    ) -> None:
        if not callable(gradient):
            raise TypeError(f"gradient must be a function, got {gradient!r}")
        start = Walker(log_density, x0, rng)
        self.log_density = log_density
        self.gradient = gradient
        self.rng = rng
        self.x = start.x
        self.height = start.height
        self.slope = self._slope_at(self.x)
        self.shape = np.eye(self.x.shape[1])
        self.steps = 0
        self.progress = Progress(0)
        if not np.isfinite(self.slope).all():
            raise ValueError(f"gradient must be finite at x0, got {self.slope.min()}")

    def slide(self, step: float, most_leaps: int = MOST_LEAPS) -> tuple[np.ndarray, np.ndarray]:
        """Propose a path for each chain. Return its chance of acceptance, and if it diverged."""
        chains = len(self.x)
        # On a standard normal target, a time of pi is half an orbit. A random time cannot resonate.
        leaps = self.rng.integers(min(math.ceil(math.pi / step), most_leaps)) + 1
        sizes = step * self.rng.uniform(0.7, 1.0, (chains, 1))
        momentum = self.rng.standard_normal(self.x.shape)
        energy = (momentum**2).sum(axis=1) / 2 - self.height

        with np.errstate(all="ignore"):  # a divergent path may overflow
            y, slope, momentum = self._leapfrog(momentum, sizes, int(leaps))
            height = evaluate(self._height_or_zero_density, y, "log_density", finite=False)
            rise = (momentum**2).sum(axis=1) / 2 - height - energy
        diverged = ~(rise < DIVERGENT)  # this is true of NaN too
        chances = np.exp(-np.where(diverged, np.inf, rise).clip(min=0))

        accept = self.rng.random(chains) < chances
        self.x[accept] = y[accept]
        self.height[accept] = height[accept]
        self.slope[accept] = slope[accept]
        self.steps += 1
        self.progress.advance()
        return chances, diverged

    def check_gradient(self) -> None:
        """Raise an error unless the gradient matches the density's own slope at every chain."""
        with np.errstate(over="ignore"):
            is_single = (self.height.astype(np.float32) == self.height).all()
        precision, tolerance = (1e-6, 5e-2) if is_single else (1e-14, 1e-3)
        shifts = np.array([1e-1, 1e-2] if is_single else [1e-4, 1e-2, 1e-6, 1e-8])
        for j, scale in enumerate(np.linalg.norm(self.shape, axis=1)):
            given = self.slope[:, j]
            matches = np.zeros(len(self.x), dtype=bool)
            for h in scale * shifts:
                measured = self._difference(j, h)
                rounding = precision * abs(self.height) / h
                allowed = tolerance * (abs(given) + 1e-3 / scale) + rounding
                matches |= ~np.isfinite(measured) | (abs(measured - given) <= allowed)
                if matches.all():
                    break
            else:
                k = matches.argmin()
                slope = self._difference(j, shifts[0] * scale)[k]
                raise ValueError(
                    f"gradient does not match log_density: at the point {self.x[k]} its entry {j} "
                    f"is {given[k]:.6g}, and the slope is {slope:.6g}. If it is right, compute "
                    "log_density in double precision, since float32 is too coarse to show a slope"
                )

    def _leapfrog(
        self, momentum: np.ndarray, sizes: np.ndarray, leaps: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        y = self.x
        slope = self.slope
        kick = sizes / 2 * (slope @ self.shape)
        for _ in range(leaps):
            momentum = momentum + kick
            y = y + sizes * (momentum @ self.shape.T)
            if not np.isfinite(y).all():  # such a path is refused, and must not reach the user
                lost = ~np.isfinite(y).all(axis=1)
                y[lost] = self.x[lost]
                momentum[lost] = np.nan
            slope = self._slope_at(y)
            kick = sizes / 2 * (slope @ self.shape)
            momentum = momentum + kick
        return y, slope, momentum

    def _slope_at(self, points: np.ndarray) -> np.ndarray:
        result = where_defined(self.gradient, points, self.x, np.nan)
        slope = arrays.floats("what gradient returns", result)
        if slope.squeeze().shape != points.squeeze().shape:
            raise ValueError(f"gradient must return shape {points.shape}, got {slope.shape}")
        return slope.reshape(points.shape).copy()

    def _height_or_zero_density(self, points: np.ndarray) -> np.ndarray:
        """Far out, where a divergent path ends, a sound formula may give NaN or overflow."""
        result = where_defined(self.log_density, points, self.x, -np.inf)
        heights = arrays.floats("what log_density returns", result)
        return np.where(np.isfinite(heights), heights, -np.inf)

    def _difference(self, j: int, h: float) -> np.ndarray:
        above = self.x.copy()
        below = self.x.copy()
        above[:, j] += h
        below[:, j] -= h
        with np.errstate(all="ignore"):
            rise = log_heights(self._height_or_zero_density, above)
            rise -= log_heights(self._height_or_zero_density, below)
            return rise / (above - below)[:, j]


def tune(puck: Puck) -> float:
    """Slide until the cloud of points looks round in the units of `puck.shape`; return the step."""
    chains, d = puck.x.shape
    step = _first_step(puck)
    puck.progress = Progress(0, "the warm-up", "It may take longer still")
    for k in range(MOST_ROUNDS):
        count = round(max(40, 200 / chains, 3 * d / chains) * 1.2**k)
        puck.progress.total += count
        step, points, climbing = _round(puck, step, count)
        change = _square_root_of_covariance(np.linalg.solve(puck.shape, points.T).T)
        sizes = np.linalg.svd(change, compute_uv=False)
        puck.shape = puck.shape @ change
        step = min(step / sizes[-1], LONGEST_STEP)
        if step < 1e-3:  # the chains hardly moved, and the shape is that of their starting points
            step = min(_first_step(puck), LONGEST_STEP)
        if k == 0:
            puck.check_gradient()
        is_round = (sizes[0] / sizes[-1]) ** 2 < ROUND_ENOUGH and 0.5 < sizes[0] < 2
        if is_round and not climbing:
            break
    if climbing:
        warn("the chains were still drifting when the warm-up ended", RuntimeWarning)
    step, _, _ = _round(puck, step, max(60, 400 // chains))
    puck.check_gradient()
    return min(step, LONGEST_STEP)


def _first_step(puck: Puck) -> float:
    """Halve the step until a single leap is usually accepted."""
    step = 1.0
    while puck.slide(step, most_leaps=1)[0].min() < 0.5:
        step /= 2
        if step < 1e-60:
            puck.check_gradient()
            raise ValueError("no step is short enough to be accepted: is log_density smooth at x0?")
    return step


def _round(puck: Puck, step: float, count: int) -> tuple[float, np.ndarray, bool]:
    """Slide `count` times, and after each slide resize the step towards `TARGET_ACCEPTANCE`.

    Return the step, the later points, and whether the density was still rising.
    """
    log_steps = [math.log(step)]
    points = []
    heights = []
    for k in range(count):
        chances, _ = puck.slide(math.exp(log_steps[-1]), most_leaps=50)
        correction = (chances.mean() - TARGET_ACCEPTANCE) * 3 / math.sqrt(k + 4)
        log_steps.append(log_steps[-1] + correction)
        points.append(puck.x.copy())
        heights.append(puck.height.mean())
    early, late = np.array_split(heights, 2)
    climbing = late.mean() - early.mean() > math.sqrt(puck.x.shape[1] / 2) + 1
    step = math.exp(np.mean(log_steps[count // 2 :]))
    return step, np.concatenate(points[count // 4 :]), bool(climbing)


def _square_root_of_covariance(points: np.ndarray) -> np.ndarray:
    """Return a Cholesky factor, with the correlations shrunk as far as they may be mere noise."""
    n, d = points.shape
    spreads = points.std(axis=0)
    spreads[spreads == 0] = 1e-3  # the chains never moved that way
    units = (points - points.mean(axis=0)) / spreads
    correlations = units.T @ units / n
    np.fill_diagonal(correlations, 0)
    noise = 3 * d * (d - 1) / n
    signal = float((correlations**2).sum())
    kept = min(1 - noise / signal, 1 - 1e-6) if signal > noise else 0.0
    return spreads[:, None] * np.linalg.cholesky(np.eye(d) + kept * correlations)
