"""The 0-1 knapsack: the most valuable choice of items whose weight is within a capacity.

See chapter 5.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.compiled import compiled
from mcsim_core.base.optimum import Optimum
from mcsim_core.base.progress import Progress
from mcsim_core.base.seeding import Seed, generator
from mcsim_core.base.textfiles import FilePath
from mcsim_core.models.files import items
from mcsim_core.optimize import annealing

__all__ = ["Problem", "load", "greedy", "anneal"]


@dataclass(frozen=True, eq=False)
class Problem:
    """The items' values and weights, and the most weight that may be packed."""

    values: np.ndarray
    weights: np.ndarray
    capacity: float

    def __post_init__(self) -> None:
        for name in ("values", "weights"):
            x = arrays.floats(name, getattr(self, name)).copy()
            if x.ndim != 1 or not (np.isfinite(x.sum()) and (x >= 0).all()):
                raise ValueError(f"{name} must be a list of finite numbers, none of them negative")
            object.__setattr__(self, name, x)
        if len(self.values) != len(self.weights):
            raise ValueError(f"there are {len(self.values)} values and {len(self.weights)} weights")
        object.__setattr__(self, "capacity", checks.number("capacity", self.capacity, 0))


def load(path: FilePath, *, encoding: str | None = None) -> Problem:
    """Read a line ``n capacity``, and then n lines ``value weight``."""
    return Problem(*items.read(path, encoding))


def greedy(problem: Problem) -> np.ndarray:
    """Take each item that still fits, in order of value for weight. Return True for those taken.

    >>> greedy(Problem([7, 5, 5], [6, 5, 5], 10)).tolist()
    [True, False, False]
    """
    packed = np.zeros(len(problem.values), dtype=bool)
    load = 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(-problem.values / problem.weights, kind="stable")
    room = _room(problem)
    for item in order:
        if load + problem.weights[item] <= room:
            packed[item] = True
            load = load + problem.weights[item]
    return packed


def anneal(
    problem: Problem,
    moves: int = 1_000_000,
    temperatures: ArrayLike | None = None,
    *,
    rng: Seed = None,
) -> Optimum:
    """Anneal the greedy packing. A move drops an item, or adds one and makes room at random.

    The energy charges each item for its weight, at nine tenths of the best value for weight that
    `greedy` left out. Without that, a few heavy items crowd out the many light ones.

    By default the temperatures are scaled to the values of the items. In the result `x` is True
    for each item packed, and `fun` is their value, so `history` rises.

    >>> anneal(Problem([7, 5, 5], [6, 5, 5], 10), moves=1000, rng=1).fun
    10.0
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a knapsack.Problem, got {type(problem).__name__}")
    rng = generator(rng)
    useful = np.flatnonzero((problem.weights <= _room(problem)) & (problem.values > 0))
    values = problem.values[useful]
    weights = problem.weights[useful]
    packed = greedy(problem)
    packed &= problem.values > 0
    best = packed[useful]
    if temperatures is None:
        scale = values[best].mean() if best.any() else 0.0
        temperatures = annealing.geometric(0.3 * scale, 0.005 * scale, 100)
    stages = annealing.stages(temperatures, moves)

    history = []
    spent = 0
    order = np.argsort(~best, kind="stable")
    count = int(best.sum())
    if best.all():  # everything worth having fits
        return Optimum(packed, math.fsum(values), 0, np.array([math.fsum(values)]))
    price = 0.9 * (values[~best] / weights[~best]).max()
    items = values, weights, _room(problem), price, order, best
    progress = Progress(moves)
    for temperature, length in stages:
        state = count, _total(weights, order[:count]), _total(values, order[:count])
        for start, stop in progress.slices(length):
            state = _chain(*items, *state, temperature, stop - start, rng)
        count = state[0]
        spent += length
        history.append(math.fsum(values[best]))
    packed[:] = False
    packed[useful] = best
    return Optimum(packed, history[-1], spent, np.array(history))


def _room(problem: Problem) -> float:
    """Return the capacity, with room for rounding: in floats, 0.1 + 0.2 is more than 0.3."""
    are_whole = (problem.weights % 1 == 0).all()
    return problem.capacity if are_whole else problem.capacity * (1 + 1e-13)


@compiled
def _chain(
    values: np.ndarray,
    weights: np.ndarray,
    capacity: float,
    price: float,
    order: np.ndarray,
    best: np.ndarray,
    count: int,
    load: float,
    value: float,
    temperature: float,
    moves: int,
    rng: np.random.Generator,
) -> tuple[int, float, float]:
    """Make `moves` proposals, and return the new `count`, `load` and `value` of what is packed.

    Those items come first in `order`.
    """
    n = len(order)
    record = _total(values, np.flatnonzero(best))
    for _ in range(moves):
        k = int(rng.random() * n)
        item = order[k]
        if k < count:  # take it out
            kept = count - 1
            gain = -values[item]
            heavier = -weights[item]
        else:  # put it in, and move the items that must make room to the end of those packed
            kept = count
            gain = values[item]
            heavier = weights[item]
            while kept > 0 and load + heavier > capacity:
                j = int(rng.random() * kept)
                kept -= 1
                order[j], order[kept] = order[kept], order[j]
                gain -= values[order[kept]]
                heavier -= weights[order[kept]]
        if price * heavier - gain <= temperature * rng.standard_exponential():
            order[k], order[kept] = order[kept], item
            count = kept + int(k >= count)
            load = load + heavier
            value = value + gain
            if value > record:  # add up afresh, since the running totals gather rounding errors
                load = _total(weights, order[:count])
                value = _total(values, order[:count])
                if value > record and load <= capacity:
                    record = value
                    best[:] = False
                    for item in order[:count]:
                        best[item] = True
    return count, load, value


@compiled
def _total(amounts: np.ndarray, chosen: np.ndarray) -> float:
    """Add in a fixed order: NumPy's sum and numba's round differently."""
    total = 0.0
    for item in chosen:
        total += amounts[item]
    return total
