"""Sequential Monte Carlo: weights in log space, resampling, and the bootstrap particle filter.

See chapter 14.
"""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.functions import evaluate
from mcsim_core.base.progress import Progress
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import FEWEST, FewPoints, warn
from mcsim_core.random.sampling import probabilities
from mcsim_core.random.uniforms import Source, uniforms

__all__ = ["METHODS", "resample", "effective_size", "Model", "Filtered", "particle_filter"]

METHODS = ("multinomial", "stratified", "systematic", "residual")


def resample(weights: ArrayLike, method: str = "systematic", *, rng: Source = None) -> np.ndarray:
    """Return n indices for n weights, each index n times its share on average.

    The weights need not sum to 1, and an index of weight zero is never returned.

    >>> resample([0, 3, 1, 0], "systematic", rng=1).tolist()
    [1, 1, 1, 2]
    """
    w = probabilities(weights)
    n = len(w)
    slots = np.arange(len(w))
    if checks.one_of("method", method, METHODS) == "multinomial":
        return _look_up(w, uniforms((n,), rng))
    if method == "stratified":
        return _look_up(w, (slots + uniforms((n,), rng)) / n)
    if method == "systematic":
        return _look_up(w, (slots + uniforms((1,), rng)) / n)
    copies = (n * w + 1e-9).astype(int)  # so that a share of 0.999... counts as a whole one
    sure = slots.repeat(copies)
    if len(sure) == n:
        return sure
    left_over = np.maximum(n * w - copies, 0)
    return np.append(sure, _look_up(left_over, uniforms((n - len(sure),), rng)))


def _look_up(w: np.ndarray, u: np.ndarray) -> np.ndarray:
    cumulative = np.cumsum(w)
    below_one = np.minimum(u, 1 - 2.0**-53)  # (n - 1 + U) / n can round up to 1
    return np.searchsorted(cumulative / cumulative[-1], below_one, side="right")


def effective_size(weights: ArrayLike) -> float:
    """Return Kish's effective sample size: n for equal weights, and 1 if one has everything.

    >>> effective_size([2, 2, 0])
    2.0
    """
    return float(1 / np.sum(probabilities(weights) ** 2))


class Model(Protocol):
    """A hidden state that moves at random, and is observed with noise. A row is a particle."""

    def start(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """Draw `n` states for the time of the first observation."""

    def move(self, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw the next state from each of `x`."""

    def log_likelihood(self, x: np.ndarray, y: Any) -> np.ndarray:
        """Return the logarithm of the density of the observation `y`, at each of `x`."""


@dataclass(frozen=True, eq=False)
class Filtered:
    """One run of a particle filter. For an error bar, repeat it: particles are not independent.

    Attributes
    ----------
    means, sizes
        After each observation, the mean state and the effective sample size.
    log_likelihood
        The logarithm of an unbiased estimate of the density of all the observations.
    particles, weights, parents
        With ``keep=True``, for each time: the states, their weights, and the index that each
        particle had one step earlier.
    """

    means: np.ndarray
    sizes: np.ndarray
    log_likelihood: float
    particles: np.ndarray
    weights: np.ndarray
    parents: np.ndarray


def particle_filter(
    model: Model,
    observations: Any,
    n: int,
    method: str = "systematic",
    threshold: float = 0.5,
    *,
    keep: bool = False,
    rng: Seed = None,
) -> Filtered:
    """Follow a hidden state with `n` particles, by the filter of Gordon, Salmond and Smith (1993).

    It resamples when the effective size falls below ``threshold * n``, so 0 means never.

    >>> from mcsim_core.models.tracking import Drift
    >>> run = particle_filter(Drift(), [1.0, 2.0], 100_000, rng=1)
    >>> np.allclose(run.means, Drift().kalman([1.0, 2.0]).means, atol=0.03)
    True
    """
    n = _check(observations, n, method, threshold)
    rng = generator(rng)
    x = model.start(n, rng)
    log_w = np.full(n, -math.log(n))
    parents = np.arange(n)
    means = []
    sizes: list[float] = []
    kept = []
    log_likelihood = 0.0
    checks.fits_in_memory("n", (np.size(x) + 2 * n) * (len(observations) if keep else 1))
    progress = Progress(len(observations))
    for t, y in enumerate(_in_turn(observations)):
        if t > 0:
            parents = np.arange(n)
            if sizes[-1] < threshold * n:
                parents = resample(np.exp(log_w), method, rng=rng)
                log_w = np.full(n, -math.log(n))
            x = model.move(x[parents], rng)
        x = arrays.plain("the model's states", x)
        log_w, log_total = _reweigh(log_w, model, x, y, t)
        log_likelihood += log_total
        w = np.exp(log_w)
        means.append(np.average(x, axis=0, weights=w))
        sizes.append(1 / np.sum(w**2))
        if keep:
            kept.append((x, w, parents))
        progress.advance()
    _check_collapse(sizes, n)
    history = [np.array([step[k] for step in kept]) for k in range(3)]
    return Filtered(np.array(means), np.array(sizes), log_likelihood, *history)


def _check(observations: Any, n: int, method: str, threshold: float) -> int:
    if len(observations) == 0:
        raise ValueError("observations must not be empty")
    checks.one_of("method", method, METHODS)
    checks.number("threshold", threshold, 0, 1)
    return checks.integer("n", n)


def _in_turn(observations: Any) -> Any:
    """Return the observations to loop over. A loop over a DataFrame would give its headings."""
    if hasattr(observations, "columns"):
        rows = arrays.plain("observations", observations)
        return rows[:, 0] if rows.shape[1] == 1 else rows
    return observations


def _check_collapse(sizes: list[float], n: int) -> None:
    t = int(np.argmin(sizes))
    if sizes[t] < min(FEWEST, 1 + n / 100):
        warn(
            f"a few particles carry the result: at observation {t}, the {n:,} are worth only "
            f"{sizes[t]:.1f}, so the mean there, and the likelihood, may be far out. Use more "
            "particles, or a likelihood with heavier tails.",
            FewPoints,
        )


def _reweigh(
    log_w: np.ndarray, model: Model, x: np.ndarray, y: Any, t: int
) -> tuple[np.ndarray, float]:
    """Multiply the weights by the likelihood. Return them normalised, and the log of their sum."""
    if len(x) != len(log_w) or not np.isfinite(x).all():
        raise ValueError(f"the model must give {len(log_w)} finite states, and did not at step {t}")
    name = f"log_likelihood of observation {t}"
    try:
        log_w = log_w + evaluate(lambda x: model.log_likelihood(x, y), x, name, finite=False)
    except (ValueError, TypeError) as error:
        if y is None or np.any(y != y):  # only NaN differs from itself
            advice = "let the model's log_likelihood return zeros for a missing observation"
            raise ValueError(f"{error}. Observation {t} is {y}: {advice}") from error
        raise
    largest = log_w.max()
    if largest == -np.inf:
        raise ValueError(
            f"all the weights vanished at observation {t}, {y}: no particle could produce it. "
            "Use more particles, or a likelihood with heavier tails."
        )
    if largest == np.inf:
        raise ValueError(f"the {name} is infinite")
    log_w -= largest
    log_sum = math.log(np.exp(log_w).sum())
    return log_w - log_sum, float(largest + log_sum)
