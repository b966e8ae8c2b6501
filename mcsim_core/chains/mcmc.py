"""Markov chain Monte Carlo (MCMC), by random walks, Gibbs and HMC (chapter 7)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.functions import Function, evaluate
from mcsim_core.base.progress import Progress, watched
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.warnings import warn
from mcsim_core.chains import leapfrog
from mcsim_core.chains.diagnostics import (
    autocorrelation,
    autocorrelation_time,
    chain_mean,
    mean_of_chains,
    r_hat,
    rank_r_hat,
)
from mcsim_core.chains.tuning import tune
from mcsim_core.chains.walker import Walker, log_heights, starts

__all__ = [
    "Chains",
    "autocorrelation",
    "autocorrelation_time",
    "chain_mean",
    "gibbs",
    "hamiltonian",
    "hastings",
    "metropolis",
    "r_hat",
    "rank_r_hat",
]

Draw: TypeAlias = Callable[[np.ndarray, np.random.Generator], Any]
BLOCK = 2**15  # the random numbers drawn at a time


@dataclass(frozen=True, repr=False, eq=False)
class Chains:
    """The result of a sampler.

    Attributes
    ----------
    draws
        The points visited after the warm-up, of shape ``(chains, steps, d)``.
    acceptance
        The share of the proposals that were accepted, after the warm-up.
    warmup
        The steps of each chain that were discarded.
    divergences
        For `hamiltonian`, the paths that diverged after the warm-up.
    """

    draws: np.ndarray
    acceptance: float
    warmup: int
    divergences: int = 0

    def estimate(self, g: Function) -> Estimate:
        """Estimate the mean of `g`, which takes points ``(n, d)``, under the target.

        The standard error allows for autocorrelation. A `RuntimeWarning` says so if the chains are
        too short for it, or disagree.
        """
        chains, steps, d = self.draws.shape
        values = evaluate(g, self.draws.reshape(-1, d), "g")
        return mean_of_chains(values.reshape(chains, steps))

    def __repr__(self) -> str:
        return f"Chains(draws of shape {self.draws.shape}, acceptance {self.acceptance:.2f})"


def metropolis(
    log_density: Function,
    x0: ArrayLike,
    steps: int,
    *,
    step: float | None = None,
    warmup: int = 0,
    rng: Seed = None,
) -> Chains:
    """Run the random-walk Metropolis sampler, with normal steps that are tuned in a warm-up.

    Parameters
    ----------
    log_density
        The logarithm of the target, up to a constant: points ``(n, d)`` in, ``(n,)`` out. It is
        ``-np.inf`` where the density is zero.
    x0
        The starting points, ``(chains, d)``. Spread them out, so that trapped chains disagree.
    steps
        The draws to keep from each chain.
    step
        The standard deviation of a step in each coordinate. Giving it turns the tuning off.
    warmup
        Steps to discard besides those of the tuning, which takes as many as it needs.

    Examples
    --------
    >>> run = metropolis(lambda x: -((x[:, 0] - 5) ** 2) / 2, np.zeros((8, 1)), 1000, rng=1)
    >>> run.draws.shape, run.estimate(lambda x: x[:, 0]).agrees(5)
    ((8, 1000, 1), True)
    """
    steps = checks.integer("steps", steps)
    warmup = checks.integer("warmup", warmup, low=0)
    walker = Walker(log_density, x0, generator(rng))
    chains, d = walker.x.shape
    draws = _room_for(walker.x, steps)
    if step is None:
        matrix = tune(walker)
    else:
        matrix = checks.number("step", step, 0, strict=True) * np.eye(d)
    block = max(1, BLOCK // (chains * d))
    walker.progress = Progress(warmup + steps)
    for done in range(0, warmup, block):
        walker.walk(matrix, min(block, warmup - done))
    accepted = 0.0
    for done in range(0, steps, block):
        path, rate = walker.walk(matrix, min(block, steps - done))
        draws[:, done : done + block] = path.swapaxes(0, 1)
        accepted += rate * len(path)
    return Chains(draws, accepted / steps, walker.steps - steps)


def hastings(
    log_density: Function,
    propose: Draw,
    log_q: Callable[[np.ndarray, np.ndarray], Any],
    x0: ArrayLike,
    steps: int,
    *,
    warmup: int = 200,
    rng: Seed = None,
) -> Chains:
    """Run the Metropolis–Hastings sampler, with a proposal that need not be symmetric.

    ``propose(x, rng)`` draws a proposal y for each row of x, and ``log_q(x, y)`` is the logarithm
    of its density, up to a constant. The other arguments are those of `metropolis`.

    >>> propose, log_q = lambda x, rng: rng.exponential(2, x.shape), lambda x, y: -y[:, 0] / 2
    >>> run = hastings(lambda x: -x[:, 0], propose, log_q, np.ones((4, 1)), 500, rng=1)
    >>> run.estimate(lambda x: x[:, 0]).agrees(1)
    True
    """
    steps = checks.integer("steps", steps)
    warmup = checks.integer("warmup", warmup, low=0)
    rng = generator(rng)
    start = Walker(log_density, x0, rng)
    x = start.x
    log_p_x = start.height
    draws = _room_for(x, steps)
    accepted = 0.0
    for t in watched(range(-warmup, steps)):
        y = _drawn(propose(x.copy(), rng), x.shape, "propose")
        log_p_y = log_heights(log_density, y)
        log_q_forward = _drawn(log_q(x.copy(), y.copy()), log_p_y.shape, "log_q")
        y_or_x = np.where(log_p_y[:, None] > -np.inf, y, x)  # q need not exist outside the support
        log_q_reverse = _drawn(log_q(y_or_x, x.copy()), log_p_y.shape, "log_q", finite=False)
        log_ratio = (log_p_y + log_q_reverse) - (log_p_x + log_q_forward)
        log_u = -rng.standard_exponential(len(x))
        accept = log_u < log_ratio
        x[accept] = y[accept]
        log_p_x[accept] = log_p_y[accept]
        if t >= 0:
            draws[:, t] = x
            accepted += accept.mean()
    return Chains(draws, float(accepted / steps), warmup)


def gibbs(
    conditionals: Sequence[Draw], x0: ArrayLike, steps: int, *, warmup: int = 200, rng: Seed = None
) -> Chains:
    """Run the Gibbs sampler. One step redraws each coordinate in turn, given all the others.

    ``conditionals[j](x, rng)`` returns a new coordinate j for each row of x. The other arguments
    are those of `metropolis`.

    >>> triangle = [lambda x, rng: rng.uniform(0, 1 - x[:, 1]),
    ...             lambda x, rng: rng.uniform(0, 1 - x[:, 0])]
    >>> gibbs(triangle, np.zeros((4, 2)), 500, rng=1).estimate(lambda x: x[:, 0]).agrees(1 / 3)
    True
    """
    steps = checks.integer("steps", steps)
    warmup = checks.integer("warmup", warmup, low=0)
    x = starts(x0)
    rng = generator(rng)
    chains, d = x.shape
    if callable(conditionals) or len(conditionals) != d:
        raise ValueError(f"conditionals must be a list of {d} functions, one for each coordinate")
    draws = _room_for(x, steps)
    for t in watched(range(-warmup, steps)):
        for j, redraw in enumerate(conditionals):
            x[:, j] = _drawn(redraw(x.copy(), rng), (chains,), f"conditionals[{j}]")
        if t >= 0:
            draws[:, t] = x
    return Chains(draws, 1.0, warmup)


def hamiltonian(
    log_density: Function, gradient: Function, x0: ArrayLike, steps: int, *, rng: Seed = None
) -> Chains:
    """Run Hamiltonian Monte Carlo, with its leaps' size and shape tuned in a warm-up.

    `gradient` takes points ``(chains, d)`` and returns the gradient of `log_density` at each, in
    the same shape. The other arguments are those of `metropolis`. The density should be smooth and
    positive everywhere: sample the logarithm of an unknown that must be positive.

    Raises
    ------
    ValueError
        If the gradient differs from the density's measured slope, at points met in the warm-up.

    Warns
    -----
    RuntimeWarning
        If any path diverged. The draws may then miss a narrow part of the target.

    Examples
    --------
    >>> run = hamiltonian(lambda x: -(x**2).sum(axis=1) / 2, lambda x: -x, np.eye(4), 500, rng=1)
    >>> run.estimate(lambda x: x[:, 0] ** 2).agrees(1)
    True
    """
    steps = checks.integer("steps", steps)
    puck = leapfrog.Puck(log_density, gradient, x0, generator(rng))
    draws = _room_for(puck.x, steps)
    step = leapfrog.tune(puck)
    warmup = puck.steps

    chains = len(puck.x)
    accepted = 0.0
    divergences = 0
    for t in watched(range(steps)):
        chances, diverged = puck.slide(step)
        draws[:, t] = puck.x
        accepted += float(chances.mean())
        divergences += int(diverged.sum())
    if divergences:
        warn(
            f"{divergences:,} of {chains * steps:,} paths diverged, so the draws may miss a part "
            "of the target that is too narrow for the step, or is at an edge. Change variables.",
            RuntimeWarning,
        )
    return Chains(draws, accepted / steps, warmup, divergences)


def _room_for(x: np.ndarray, steps: int) -> np.ndarray:
    checks.fits_in_memory("steps", x.size * steps)
    return np.empty((len(x), steps, x.shape[1]))


def _drawn(result: Any, shape: tuple[int, ...], name: str, *, finite: bool = True) -> np.ndarray:
    values = arrays.floats(f"what {name} returns", result)
    if values.shape == tuple(length for length in shape if length > 1):
        values = values.reshape(shape)  # SciPy drops the axes of length 1
    if values.shape != shape:
        raise ValueError(f"{name} must return shape {shape}, for all chains, got {values.shape}")
    if not (good := np.isfinite(values) if finite else values < np.inf).all():
        raise ValueError(f"{name} returned {values[~good][0]}")
    return values
