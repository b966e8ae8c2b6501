"""The first arithmetical generators, all of which fail in instructive ways (chapter 2)."""

from mcsim_core.base import checks
from mcsim_core.random.generators.base import LARGEST_MODULUS, Recurrence

__all__ = ["MiddleSquare", "MidProduct", "ConstantMultiplier", "Fibonacci"]


class _MiddleDigits(Recurrence):
    """A method that keeps the middle `digits` digits of a product twice as long."""

    def __init__(self, digits: int) -> None:
        self.digits = checks.integer("digits", digits, 2, 18)
        if self.digits % 2:
            raise ValueError(f"digits must be even, for a product to have a middle, got {digits}")
        self.m = 10**self.digits
        self._dropped = 10 ** (self.digits // 2)

    def _fitting(self, name: str, value: int) -> int:
        return checks.integer(name, value, 0, self.m - 1)

    def _middle(self, product: int) -> int:
        return product // self._dropped % self.m


class MiddleSquare(_MiddleDigits):
    """Von Neumann's method: square the last number, and keep the middle digits.

    >>> MiddleSquare(1234).raw(4).tolist()
    [5227, 3215, 3362, 3030]
    """

    def __init__(self, seed: int, digits: int = 4) -> None:
        super().__init__(digits)
        self.state = self._fitting("seed", seed)

    def step(self, state: int) -> int:
        return self._middle(state * state)


class MidProduct(_MiddleDigits):
    """Multiply the last two numbers, and keep the middle digits.

    >>> MidProduct(1234, 5678).raw(3).tolist()
    [66, 3747, 2473]
    """

    def __init__(self, first: int, second: int, digits: int = 4) -> None:
        super().__init__(digits)
        self.state = self._fitting("first", first), self._fitting("second", second)

    def step(self, state: tuple[int, int]) -> tuple[int, int]:
        older, newer = state
        return newer, self._middle(older * newer)

    def output(self, state: tuple[int, int]) -> int:
        return state[1]


class ConstantMultiplier(_MiddleDigits):
    """Multiply the last number by a constant, and keep the middle digits.

    >>> ConstantMultiplier(5678, seed=1234).raw(3).tolist()
    [66, 3747, 2754]
    """

    def __init__(self, multiplier: int, seed: int, digits: int = 4) -> None:
        super().__init__(digits)
        self.multiplier = self._fitting("multiplier", multiplier)
        self.state = self._fitting("seed", seed)

    def step(self, state: int) -> int:
        return self._middle(self.multiplier * state)


class Fibonacci(Recurrence):
    """Add the last two numbers, modulo `m`.

    >>> Fibonacci(1, 1, m=10).raw(6).tolist()
    [2, 3, 5, 8, 3, 1]
    """

    def __init__(self, first: int, second: int, m: int) -> None:
        self.m = checks.integer("m", m, 2, LARGEST_MODULUS)
        self.state = (
            checks.integer("first", first, 0, self.m - 1),
            checks.integer("second", second, 0, self.m - 1),
        )

    def step(self, state: tuple[int, int]) -> tuple[int, int]:
        older, newer = state
        return newer, (older + newer) % self.m

    def output(self, state: tuple[int, int]) -> int:
        return state[1]
