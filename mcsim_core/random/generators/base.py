"""What all the generators share: a stream of integers, and uniforms made from it (chapter 2)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, overload

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.progress import in_blocks

__all__ = ["LARGEST_MODULUS", "BELOW_ONE", "PseudoRandom", "Recurrence"]

LARGEST_MODULUS = 2**64
BELOW_ONE = math.nextafter(1.0, 0.0)


class PseudoRandom(ABC):
    """A stream of integers from 0 to ``m - 1``. A subclass sets `m` and writes `_integers`."""

    m: int

    def raw(self, n: int) -> np.ndarray:
        """Return the next `n` integers: as int64, or as uint64 if `m` is above 2**63."""
        integers = in_blocks(lambda _, size: self._integers(size), checks.integer("n", n, low=0))
        return integers.astype(np.int64 if self.m <= 2**63 else np.uint64, copy=False)

    @overload
    def random(self, size: None = None) -> float: ...
    @overload
    def random(self, size: int | tuple[int, ...]) -> np.ndarray: ...
    def random(self, size: int | tuple[int, ...] | None = None) -> float | np.ndarray:
        """Return uniforms in [0, 1): one float, or an array that is filled row by row."""
        shape = checks.shape(size)
        u = in_blocks(lambda _, size: self._uniforms(size), math.prod(shape))
        return float(u[0]) if size is None else u.reshape(shape)

    @abstractmethod
    def _integers(self, n: int) -> np.ndarray:
        """Return the next `n` outputs, in any integer type that holds them."""

    def _uniforms(self, n: int) -> np.ndarray:
        u = self._integers(n) / float(self.m)
        # A float has 53 bits, so that with a larger modulus the quotient can round up to 1.
        return np.minimum(u, BELOW_ONE, out=u)


class Recurrence(PseudoRandom):
    """A generator whose `state`, a Python int or a tuple of them, moves on by `step`."""

    state: Any

    @abstractmethod
    def step(self, state: Any) -> Any:
        """Return the state that follows `state`, and leave the generator as it is."""

    def output(self, state: Any) -> int:
        """Return the integer that is handed out on reaching `state`."""
        return state

    def _integers(self, n: int) -> np.ndarray:
        return np.fromiter(self._outputs(), np.uint64, n)

    def _outputs(self) -> Iterator[int]:
        while True:
            self.state = self.step(self.state)
            yield self.output(self.state)
