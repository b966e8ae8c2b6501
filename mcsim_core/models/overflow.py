"""A buffer that seldom overflows, as a test of methods for rare events (chapter 12).

The buffer starts with one message. At each step it gains one with probability `up`, and otherwise
loses one. We want the chance that it reaches `top` before it is empty.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.estimate import Estimate
from mcsim_core.base.moments import Moments
from mcsim_core.base.parallel import run_chunks
from mcsim_core.base.seeding import Seed

__all__ = ["MOST_WALKERS", "Run", "exact", "tilted_walks", "tilting", "generations", "splitting"]

MOST_WALKERS = 2_000_000


class Run(NamedTuple):
    """An estimate, and the steps that all its walkers took."""

    estimate: Estimate
    steps: int


def exact(up: float, top: int) -> float:
    """Return the chance of an overflow, by the formula for the gambler's ruin.

    >>> exact(0.5, 10), round(exact(0.25, 3) * 13, 9)
    (0.1, 1.0)
    """
    odds = 1 / checks.number("up", up, 0, 1, strict=True) - 1
    powers = np.arange(checks.integer("top", top, 2), dtype=float)
    largest = powers[-1] if odds > 1 else 0  # dividing through by it avoids an overflow
    return float(odds**-largest / np.sum(odds ** (powers - largest)))


def tilted_walks(
    up: float, tilted: float, top: int, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, int]:
    """Walk with the probability `tilted` in place of `up`. Return the scores, and the steps."""
    level = np.ones(size, dtype=int)
    weight = np.ones(size)
    walking = np.arange(size)
    steps = 0
    while len(walking):
        rises = rng.random(len(walking)) < tilted
        level[walking] += np.where(rises, 1, -1)
        weight[walking] *= np.where(rises, up / tilted, (1 - up) / (1 - tilted))
        steps += len(walking)
        walking = walking[(level[walking] > 0) & (level[walking] < top)]
    return np.where(level == top, weight, 0), steps


def tilting(up: float, top: int, n: int, tilted: float | None = None, *, rng: Seed = None) -> Run:
    """Estimate the chance from `n` tilted walks. By default, rises and falls change places.

    >>> tilting(0.3, 20, 1000, rng=1).estimate.agrees(exact(0.3, 20))
    True
    """
    up = checks.number("up", up, 0, 1, strict=True)
    top = checks.integer("top", top, 2)
    rise = max(up, 1 - up) if tilted is None else checks.number("tilted", tilted, 0, 1, strict=True)
    walks = run_chunks(
        lambda _, size, rng: tilted_walks(up, rise, top, size, rng),
        checks.integer("n", n),
        2**15,
        rng=rng,
    )
    return _summary(walks)


def generations(
    up: float, top: int, copies: float, size: int, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Split walkers that rise, and thin out those that fall. Yield their levels and families."""
    level = np.ones(size, dtype=int)
    family = np.arange(size)
    while len(level):
        rises = rng.random(len(level)) < up
        level = level + np.where(rises, 1, -1)
        due = np.where(rises, copies, 1 / copies)
        heirs = (due + rng.random(len(level))).astype(int)  # rounded at random, right on average
        if heirs.sum() > MOST_WALKERS:
            raise ValueError(f"the walkers multiply without end: use fewer copies than {copies}")
        level = np.repeat(level, heirs)
        family = np.repeat(family, heirs)
        yield level, family
        walking = (level > 0) & (level < top)
        level = level[walking]
        family = family[walking]


def splitting(up: float, top: int, n: int, copies: float | None = None, *, rng: Seed = None) -> Run:
    """Estimate the chance from `n` independent families, by splitting and Russian roulette.

    The default number of `copies` keeps the population steady.

    >>> splitting(0.3, 20, 2000, rng=1).estimate.agrees(exact(0.3, 20))
    True
    """
    up = checks.number("up", up, 0, 1, strict=True)
    top = checks.integer("top", top, 2)
    factor = max(1 / up - 1, 1) if copies is None else checks.number("copies", copies, 1)

    def families(start: int, size: int, rng: np.random.Generator) -> tuple[np.ndarray, int]:
        arrivals = np.zeros(size)
        steps = size
        for level, family in generations(up, top, factor, size, rng):
            np.add.at(arrivals, family[level == top], 1)
            steps += int(np.count_nonzero((level > 0) & (level < top)))
        return arrivals * factor ** (1.0 - top), steps

    return _summary(run_chunks(families, checks.integer("n", n), 2**13, rng=rng))


def _summary(chunks: Iterator[tuple[np.ndarray, int]]) -> Run:
    total = Moments()
    steps = 0
    for scores, cost in chunks:
        total = total + Moments.of(scores)
        steps = steps + cost
    # With no overflow at all, the spread of the scores would claim that zero is certain.
    return Run(total.estimate() if total.mean else Estimate.from_count(0, total.n), steps)
