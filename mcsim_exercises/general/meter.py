"""A generator that counts its draws, so that an endless loop gets a verdict."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim_core.course.exercises.judges import Wrong

__all__ = ["Meter"]

_SCALAR_PRICE = 30  # a call costs as much time as drawing about so many numbers into an array


class Meter(np.random.Generator):
    """NumPy's generator, with the same numbers.

    Attributes
    ----------
    spent, budget
        The work of the present call of the answer, and its limit, in scalar draws.
    methods
        The names of the methods that have been used.
    stuck_until
        While less than this is spent, the state does not move on: a long run of bad luck.
    """

    def __init__(self, bit_generator: np.random.BitGenerator) -> None:
        super().__init__(bit_generator)
        self.spent = 0.0
        self.budget = math.inf
        self.methods: set[str] = set()
        self.stuck_until = 0.0


def _metered(name: str) -> Callable[..., Any]:
    draw = getattr(np.random.Generator, name)

    def method(self: Meter, *args: Any, **options: Any) -> Any:
        state = self.bit_generator.state if self.spent < self.stuck_until else None
        result = draw(self, *args, **options)
        if state:
            self.bit_generator.state = state
        self.methods.add(name)
        self.spent += 1 + result.size / _SCALAR_PRICE if type(result) is np.ndarray else 1
        if self.spent > self.budget:
            raise Wrong(
                "One call has drawn far more random numbers than this task needs, and has not "
                "returned. Can each of your loops end?"
            )
        return result

    return method


for _name in dir(np.random.Generator):
    if not _name.startswith("_") and _name not in ("bit_generator", "spawn"):
        setattr(Meter, _name, _metered(_name))
