"""Generators that escape the lattice by a step, or an output, that is not linear (chapter 9)."""

import numpy as np

from mcsim_core.base import checks
from mcsim_core.random.generators.base import LARGEST_MODULUS, PseudoRandom, Recurrence
from mcsim_core.random.generators.congruential import LCG
from mcsim_core.random.generators.primes import is_prime

__all__ = ["QuadraticCongruential", "InversiveCongruential", "PCG32"]


class QuadraticCongruential(Recurrence):
    """The rule ``x -> (a * x**2 + b * x + c) % m``.

    With `m` a power of two from 4 up, the period is `m` exactly when `c` is odd, `a` is even and
    ``b % 4 == (a + 1) % 4``.

    >>> QuadraticCongruential(2, 3, 1, 8, seed=0).raw(8).tolist()
    [1, 6, 3, 4, 5, 2, 7, 0]
    """

    def __init__(self, a: int, b: int, c: int, m: int, seed: int) -> None:
        self.m = checks.integer("m", m, 2, LARGEST_MODULUS)
        self.a = checks.integer("a", a, low=0)
        self.b = checks.integer("b", b, low=0)
        self.c = checks.integer("c", c, low=0)
        self.state = checks.integer("seed", seed, 0, self.m - 1)

    def step(self, state: int) -> int:
        return ((self.a * state + self.b) * state + self.c) % self.m


class InversiveCongruential(Recurrence):
    """The rule ``x -> (a / x + c) % m``, with division modulo the prime `m` and 1 / 0 = 0.

    >>> InversiveCongruential(8, 1, 11, seed=0).raw(10).tolist()
    [1, 9, 8, 2, 5, 7, 10, 4, 3, 0]
    """

    def __init__(self, a: int, c: int, m: int, seed: int) -> None:
        self.m = checks.integer("m", m, 2, LARGEST_MODULUS)
        if not is_prime(self.m):
            raise ValueError(f"m must be a prime, so that every state has an inverse, got {m}")
        self.a = checks.integer("a", a, low=0)
        self.c = checks.integer("c", c, low=0)
        self.state = checks.integer("seed", seed, 0, self.m - 1)

    def step(self, state: int) -> int:
        inverse = pow(state, -1, self.m) if state else 0
        return (self.a * inverse + self.c) % self.m


class PCG32(PseudoRandom):
    """O'Neill's (2014) permuted congruential generator: 64 bits of an LCG in, 32 bits out.

    `state` and `stream` are the two arguments of ``pcg32_srandom`` in her C library.

    >>> [hex(x) for x in PCG32(42, 54).raw(2)]
    ['0xa15c02b7', '0x7b47f409']
    """

    m = 2**32

    def __init__(self, state: int, stream: int = 0) -> None:
        increment = (2 * checks.integer("stream", stream, 0, 2**64 - 1) + 1) % 2**64
        start = (checks.integer("state", state, 0, 2**64 - 1) + increment) % 2**64
        self.lcg = LCG(6364136223846793005, increment, 2**64, start)

    def _integers(self, n: int) -> np.ndarray:
        x = self.lcg.raw(n)  # unsigned, and no shift below reaches 64 bits
        word = ((x >> 18) ^ x) >> 27 & 0xFFFFFFFF
        turn = x >> 59  # the five best bits say how far to rotate the word
        return (word >> turn | word << (32 - turn)) & 0xFFFFFFFF
