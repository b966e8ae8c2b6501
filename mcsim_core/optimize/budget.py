"""A function to minimise, seen from the unit cube, with a limit on its evaluations (chapter 16)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import checks
from mcsim_core.base.functions import Box, Function, evaluate
from mcsim_core.base.optimum import Optimum
from mcsim_core.base.progress import Progress

__all__ = ["Budget"]


class Budget:
    """Evaluates `f` at points of the unit cube, counts them, and remembers the best.

    It is `done` once `max_evals` are spent, or a value has reached `target`. From then on `f` is
    not called and every point has the value infinity, so no search can overspend.

    Examples
    --------
    >>> cost = Budget(lambda x: x**2, (-2, 2), max_evals=2)
    >>> cost(np.array([[0.0], [0.75], [0.5]])).tolist(), cost.done, cost.optimum().fun
    ([4.0, 1.0, inf], True, 1.0)
    """

    def __init__(
        self, f: Function, bounds: ArrayLike, max_evals: int, target: float | None = None
    ) -> None:
        self.f = f
        self.box = Box(bounds)
        self.max_evals = checks.integer("max_evals", max_evals)
        self.target = -math.inf if target is None else checks.number("target", target)
        self.d = self.box.d
        self.done = False
        self.best = np.full(self.d, 0.5)
        self.record = math.inf
        self.values: list[float] = []
        self._progress = Progress(self.max_evals, "spending all of max_evals")

    def __call__(self, u: np.ndarray) -> np.ndarray:
        """Return the value at each of the points ``(n, d)``."""
        room = 0 if self.done else self.max_evals - len(self.values)
        if len(u) > room:
            return np.append(self(u[:room]), np.full(len(u) - room, math.inf))
        if len(u) == 0:
            return np.empty(0)
        values = evaluate(self.f, self._place(u)).copy()  # the caller may change its copy
        self.values += values.tolist()
        self._progress.advance(len(values))
        if values[k := values.argmin()] < self.record:
            self.best = u[k].copy()
            self.record = float(values[k])
        self.done = len(self.values) == self.max_evals or self.record <= self.target
        return values

    def optimum(self) -> Optimum:
        """Return the best point. Its history is the record after each evaluation."""
        history = np.minimum.accumulate(self.values)
        return Optimum(self._place(self.best[None])[0], self.record, len(history), history)

    def _place(self, u: np.ndarray) -> np.ndarray:
        return np.minimum(self.box.scale(u), self.box.high)  # rounding could overstep the edge
