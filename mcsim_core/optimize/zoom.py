"""Searches that lay one Sobol' pattern over smaller and smaller boxes, on a fixed schedule.

See chapter 16.

They take the arguments of `quasi_random`. In each, `rng` only scrambles the sequence.
"""

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import checks
from mcsim_core.base.functions import Function
from mcsim_core.base.optimum import Optimum
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.optimize.budget import Budget
from mcsim_core.random import qmc

__all__ = ["SMALLEST", "BLOCK", "quasi_random", "snto", "lqmc"]

SMALLEST = 1e-10  # a search ends when its radius is this share of the box
BLOCK = 4096


def quasi_random(
    f: Function,
    bounds: ArrayLike,
    max_evals: int = 2000,
    *,
    target: float | None = None,
    rng: Seed = None,
) -> Optimum:
    """Return the lowest of `max_evals` Sobol' points (Niederreiter 1983).

    Parameters
    ----------
    f
        A vectorised function with finite values.
    target
        Stop after the first call of `f` that gives a value as low as this.

    Examples
    --------
    >>> round(float(quasi_random(lambda x: abs(x - 3), (0, 10), rng=1).x), 1)
    3.0
    """
    cost = Budget(f, bounds, max_evals, target)
    seed = generator(rng).integers(2**63)
    while not cost.done:
        cost(qmc.sobol(BLOCK, cost.d, True, start=len(cost.values), rng=seed))
    return cost.optimum()


def snto(
    f: Function,
    bounds: ArrayLike,
    max_evals: int = 2000,
    *,
    points: int = 64,
    ratio: float = 0.5,
    target: float | None = None,
    rng: Seed = None,
) -> Optimum:
    """Minimise by Wang and Fang's (1990) sequential number-theoretic optimisation.

    Each round spreads `points` over a box about the best point so far. The box's sides shrink
    by `ratio` from round to round, and it is cut off at the bounds.

    >>> round(float(snto(lambda x: abs(x - 3), (0, 10), rng=1).x), 6)
    3.0
    """
    cost = Budget(f, bounds, max_evals, target)
    ratio = checks.number("ratio", ratio, 0, 1, strict=True)
    u = qmc.sobol(checks.integer("points", points), cost.d, True, rng=rng)
    radius = 0.5
    while not cost.done and radius > SMALLEST:
        low = np.maximum(cost.best - radius, 0)
        high = np.minimum(cost.best + radius, 1)
        cost(low + (high - low) * u)
        radius *= ratio
    return cost.optimum()


def lqmc(
    f: Function,
    bounds: ArrayLike,
    max_evals: int = 2000,
    *,
    points: int = 64,
    ratio: float = 0.25,
    outer: bool = False,
    target: float | None = None,
    rng: Seed = None,
) -> Optimum:
    """Minimise by Niederreiter and Peart's (1986) localisation of search.

    After a first look at the whole box, round i tries the same pattern within ``ratio**i`` of
    the best point so far. With `outer`, the radius is widened fourfold in rounds 5, 15, ... and
    starts afresh in rounds 10, 20, ..., so that the search goes on until its budget is spent.

    >>> round(float(lqmc(lambda x: abs(x - 3), (0, 10), rng=1).x), 6)
    3.0
    """
    cost = Budget(f, bounds, max_evals, target)
    outer = checks.flag("outer", outer)
    radius = ratio = checks.number("ratio", ratio, 0, 0.5, strict=True)
    u = qmc.sobol(checks.integer("points", points), cost.d, True, rng=rng)
    rounds = 1
    cost(u)
    while not cost.done and radius > SMALLEST:
        trials = cost.best + radius * (2 * u - 1)
        cost(trials[((trials >= 0) & (trials <= 1)).all(axis=1)])
        rounds += 1
        if outer and rounds % 5 == 0:
            radius = ratio if rounds % 10 == 0 else 4 * radius
        else:
            radius *= ratio
        if outer and rounds > cost.max_evals:  # every trial may be falling outside the box
            break
    return cost.optimum()
