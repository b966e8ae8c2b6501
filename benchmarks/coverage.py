"""How often 95% intervals hold the truth, over more runs than a chapter has time for."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from mcsim_core import Estimate
from mcsim_core.base.warnings import expecting_few_points
from mcsim_core.chains import mcmc
from mcsim_core.models import reliability
from mcsim_core.random import qmc

HEADINGS = ["Chapter", "Interval", "Runs", "Coverage"]
CABLES = ["sa", "sb", "ab", "ac", "bd", "cd", "ce", "de", "et", "dt"]
NETWORK = reliability.Network([(ends[0], ends[1], 0.005) for ends in CABLES], "s", "t")
ROUTES = NETWORK.routes()
ONE_WAY = np.array([3, 2, 1, 1, 1, 1, 1, 1, 1, 1]), 25  # the mean delays, and the deadline
THREE_WAYS = np.ones(10), 12


def rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    yield _row(7, "four Metropolis chains", _chain_means(rng), 3)
    for replicates in (8, 32, 128):
        estimates = [_lognormal_mean(replicates, rng) for _ in range(2000)]
        yield _row(8, f"{replicates} scrambles, for the mean of e^Z", estimates, math.exp(0.5))

    cost = reliability.adaptive_splitting(partial(_delay, THREE_WAYS[0]), 10, 12, rng=rng)[1]
    trials: list[tuple[str, Callable[..., Any], tuple[np.ndarray, int]]] = [
        ("cross-entropy, one way", reliability.cross_entropy, ONE_WAY),
        ("cross-entropy, three ways", reliability.cross_entropy, THREE_WAYS),
        ("the same, at splitting's cost", partial(reliability.cross_entropy, n=cost), THREE_WAYS),
        ("splitting, three ways", reliability.adaptive_splitting, THREE_WAYS),
    ]
    for name, method, (means, deadline) in trials:
        with expecting_few_points():
            tails = [method(partial(_delay, means), 10, deadline, rng=rng) for _ in range(400)]
        estimates = [tail.estimate for tail in tails]
        yield _row(12, name, estimates, NETWORK.exact_late(means, deadline))


def _row(chapter: int, name: str, estimates: list[Estimate], truth: float) -> list[str]:
    intervals = [estimate.ci() for estimate in estimates]
    covered = Estimate.from_samples([low < truth < high for low, high in intervals])
    share = f"({100 * covered.value:.1f} ± {100 * covered.stderr:.1f})%"
    return [str(chapter), name, f"{len(estimates):,}", share]


def _chain_means(rng: np.random.Generator) -> list[Estimate]:
    def log_gamma(points: np.ndarray) -> np.ndarray:
        x = np.maximum(points[:, 0], 0)
        return special.xlogy(2, x) - x

    starts = np.full((400, 1), 2.0)
    estimates: list[Estimate] = []
    for _ in range(40):
        run = mcmc.metropolis(log_gamma, starts, 5000, step=0.5, warmup=400, rng=rng)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*the run is too short")  # a few groups say so
            estimates += map(mcmc.chain_mean, np.split(run.draws[:, :, 0], 100))
    return estimates


def _lognormal_mean(replicates: int, rng: np.random.Generator) -> Estimate:
    points = np.hstack([qmc.nested_sobol(128, 1, rng=rng) for _ in range(replicates)])
    means = np.exp(special.ndtri(points)).mean(axis=0)
    stderr = means.std(ddof=1) / math.sqrt(replicates)
    return Estimate(means.mean(), stderr, points.size, dof=replicates - 1)


def _delay(means: np.ndarray, z: np.ndarray) -> np.ndarray:
    times = -means * special.log_ndtr(-z)
    return np.min(times @ ROUTES.T, axis=1)
