"""Finding where a recurrence starts to repeat (chapter 2)."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple, TypeVar

from mcsim_core.base import arrays, checks

__all__ = ["State", "Cycle", "find_cycle"]

State = TypeVar("State")


class Cycle(NamedTuple):
    """The steps taken before the cycle is reached, and the cycle's length."""

    tail: int
    period: int


def find_cycle(step: Callable[[State], State], start: State, limit: int = 10**6) -> Cycle:
    """Follow ``start, step(start), ...`` until it repeats, in constant memory (Brent, 1980).

    Parameters
    ----------
    step, start
        The rule and the first state; for a generator `g`, these are ``g.step`` and ``g.state``.
    limit
        The search is sure to succeed if ``tail + period`` is at most this. Otherwise it may give
        up with a ValueError, after at most three times as many steps.

    Examples
    --------
    >>> find_cycle(lambda x: 2 * x % 20, 1)
    Cycle(tail=2, period=4)
    """
    limit = checks.integer("limit", limit)
    if not isinstance(start, Hashable):  # a list, say, which `step` might change in place
        step = partial(_on_a_copy, step)
    # Leave a marker and walk on. If it is not met again in time, move it up and wait twice as long.
    marker = start
    walker = step(start)
    period = 1
    patience = 1
    while walker != marker:
        if period == limit and patience >= limit:
            raise ValueError(f"no state repeats within limit = {limit:,} steps: raise the limit")
        if period == patience:
            marker = walker
            period = 0
            patience = 2 * patience
        walker = step(walker)
        period += 1

    # Two walkers one period apart first meet where the cycle begins.
    behind = ahead = start
    for _ in range(period):
        ahead = step(ahead)
    for tail in range(patience):
        if behind == ahead:
            return Cycle(tail, period)
        behind = step(behind)
        ahead = step(ahead)
    raise ValueError("step must depend on the state alone, but a second walk took another path")


def _on_a_copy(step: Callable[[State], State], state: State) -> State:
    return step(arrays.own_copy(state))
