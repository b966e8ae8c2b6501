"""Kinetic Monte Carlo: a system that jumps from state to state at random times (chapter 20)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks
from mcsim_core.base.seeding import Seed, generator

__all__ = ["History", "gillespie", "decay_chain"]


class History(NamedTuple):
    """The time of each jump, 0 first, and the state just after it. The run ended at `until`."""

    times: np.ndarray
    states: np.ndarray
    until: float

    def at(self, t: ArrayLike) -> np.ndarray:
        """Return the state at a time, or a row for each of several times."""
        when = arrays.floats("t", t)
        if not ((when >= 0) & (when <= self.until)).all():
            raise ValueError(f"t must be from 0 to {self.until:g}, got {when}")
        return self.states[np.searchsorted(self.times, when, side="right") - 1]


def gillespie(
    rates: Callable[[np.ndarray], ArrayLike],
    changes: ArrayLike,
    start: ArrayLike,
    until: float,
    *,
    max_events: int = 1_000_000,
    rng: Seed = None,
) -> History:
    """Simulate events exactly, by Gillespie's (1977) direct method.

    Event j happens at the rate ``rates(state)[j]``, and adds ``changes[j]`` to the state.

    >>> gillespie(lambda x: x, [[-1]], [3], until=100, rng=1).states.ravel().tolist()
    [3, 2, 1, 0]
    """
    until = checks.number("until", until, 0)
    rng = generator(rng)
    jumps = arrays.plain("changes", changes)
    t = 0.0
    times = [0.0]
    states = [arrays.plain("start", start)]
    if jumps.ndim != 2 or jumps.size == 0 or jumps.shape[1:] != states[0].shape:
        raise ValueError(f"changes must have a row like start for each event, got {jumps.shape}")
    for _ in range(checks.integer("max_events", max_events) + 1):
        running = _checked(rates(states[-1].copy()), len(jumps)).cumsum()
        total = running[-1]
        t += rng.standard_exponential() / total if total > 0 else math.inf
        if t > until:
            return History(np.array(times), np.array(states), until)
        event = running.searchsorted(rng.random() * total, side="right")
        times.append(t)
        states.append(states[-1] + jumps[event])
    raise ValueError(f"more than max_events = {max_events} events happened by the time {t:.3g}")


def decay_chain(half_lives: ArrayLike, atoms: int, until: float, *, rng: Seed = None) -> History:
    """Let `atoms` of the first species decay through the others, to a last one that is stable.

    >>> decay_chain([1, 2], 50, until=1000, rng=1).at(1000).tolist()
    [0, 0, 50]
    """
    lives = arrays.floats("half_lives", half_lives)
    atoms = checks.integer("atoms", atoms, 0)
    if lives.ndim != 1 or lives.size == 0 or not (lives > 0).all():
        raise ValueError(f"half_lives must be a list of positive numbers, got {half_lives!r}")
    each = math.log(2) / lives
    species = np.eye(len(lives) + 1, dtype=int)
    changes = np.diff(species, axis=0)
    start = atoms * species[0]
    most = atoms * len(lives) + 1
    return gillespie(lambda x: each * x[:-1], changes, start, until, max_events=most, rng=rng)


def _checked(rates: ArrayLike, events: int) -> np.ndarray:
    values = arrays.floats("rates", rates)
    if values.shape != (events,) or not 0 <= values.min() <= values.max() < math.inf:
        raise ValueError(f"rates must return {events} finite numbers, none negative, got {values}")
    return values
