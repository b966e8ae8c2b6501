"""The warm-up of a random walk, which fits its steps to the size and shape of the target.

See chapter 7.
"""

import math

import numpy as np

from mcsim_core.base.progress import Progress
from mcsim_core.base.warnings import warn
from mcsim_core.chains.walker import Walker, where_defined

__all__ = ["MOST_ROUNDS", "MOST_DOUBLINGS", "ROUND_ENOUGH", "tune", "axis_step"]

MOST_ROUNDS = 25
MOST_DOUBLINGS = 200
ROUND_ENOUGH = 3.0  # the ratio of the largest variance to the smallest, measured in steps


def tune(walker: Walker) -> np.ndarray:
    """Walk until the chains have stopped climbing and the steps fit; return the step's matrix.

    Each round measures the cloud of points in units of the step. If that cloud is not round, the
    next round's steps take its shape.
    """
    log_density = walker.log_density
    walker.log_density = lambda y: where_defined(log_density, y, walker.x, -np.inf)
    try:
        return _fitted_step(walker)
    finally:
        walker.log_density = log_density


def _fitted_step(walker: Walker) -> np.ndarray:
    chains, d = walker.x.shape
    bursts = max(20, 100 * d / chains)  # enough points for a covariance matrix
    steps_a_round = bursts * max(10, d)
    advice = "It may take longer still. To do without it, give step=, such as 2.4 / sqrt(d) widths"
    progress = walker.progress = Progress(steps_a_round, "the tuning", advice)
    step = np.diag([axis_step(walker, j) for j in range(d)]) / (2 * math.sqrt(d))
    for k in range(MOST_ROUNDS):
        progress.total = progress.done + steps_a_round * 1.1**k
        step, points, climbing = _round(walker, step, round(bursts * 1.1**k))
        cloud = np.linalg.solve(step, (points - points.mean(axis=0))[..., None]).reshape(-1, d)
        covariance = np.einsum("ni,nj->ij", cloud, cloud) / len(cloud)
        covariance += (1e-4 + 1e-10 * covariance.trace()) * np.eye(d)  # if some way was not tried
        shape = np.linalg.cholesky(covariance)
        variances = np.linalg.eigvalsh(covariance)
        if not climbing and variances[-1] < ROUND_ENOUGH * variances[0]:
            return step @ shape / math.exp(np.log(shape.diagonal()).mean())  # of the same size
        if k < MOST_ROUNDS - 1:
            step = step @ shape * 2.38 / math.sqrt(d)  # the best size for a normal target
    if climbing:
        message = "the chains were still drifting when the warm-up ended: start nearer the peak"
        warn(message, RuntimeWarning)
    return step


def axis_step(walker: Walker, j: int) -> float:
    """Double or halve a step along coordinate `j`, until it is accepted about a time in four."""
    chains, d = walker.x.shape
    step = np.zeros((d, d))
    step[j, j] = 4.0
    for _ in range(MOST_DOUBLINGS):
        _, rate = walker.walk(step, math.ceil(128 / chains))
        if 0.15 < rate < 0.4:
            return step[j, j]
        step[j, j] *= 2 if rate >= 0.4 else 0.5
    cause = "does not fall away" if step[j, j] > 1 else "has no width"
    raise ValueError(f"log_density {cause} along coordinate {j}: is it the log of a density?")


def _round(walker: Walker, step: np.ndarray, bursts: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """Walk in short bursts, and after each one resize the step towards the best acceptance rate.

    Return the resized step, the points after each burst, and whether the density was still rising.
    """
    d = len(step)
    best_rate = 0.234 + 0.206 / d  # 0.44 in one dimension, and 0.234 in many
    log_sizes = [0.0]
    points = []
    heights = []
    for _ in range(bursts):
        _, rate = walker.walk(step * math.exp(log_sizes[-1]), max(10, d))
        log_sizes.append(log_sizes[-1] + rate - best_rate)
        points.append(walker.x.copy())
        heights.append(walker.height.copy())
    early, late = np.array_split(np.array(heights), 2)
    # At equilibrium a normal target's log density has the standard deviation sqrt(d / 2).
    climbing = (late.mean(axis=0) - early.mean(axis=0)).max() > 3 * math.sqrt(d / 2) + 1
    climbing |= late.mean() - early.mean() > 0.5 * math.sqrt(d / 2)
    return step * math.exp(np.mean(log_sizes[bursts // 2 :])), np.array(points), bool(climbing)
