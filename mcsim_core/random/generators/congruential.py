"""Linear congruential generators, and the theory of their periods and lattices (chapter 2)."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from mcsim_core.base import checks
from mcsim_core.random.generators.base import LARGEST_MODULUS, Recurrence
from mcsim_core.random.generators.primes import is_prime, prime_factors

__all__ = ["LCG", "has_full_period", "is_primitive_root", "marsaglia_bound"]


class LCG(Recurrence):
    """Lehmer's linear congruential generator, ``x -> (a * x + c) % m``.

    Parameters
    ----------
    a, c
        The multiplier and the increment.
    m
        The modulus, from 2 to 2**64.
    seed
        The first state, from 0 to ``m - 1``. It is not among the outputs. With ``c = 0``, the
        seed 0 gives nothing but zeros.

    Examples
    --------
    >>> LCG(5, 1, 8, seed=0).raw(8).tolist()
    [1, 6, 7, 4, 5, 2, 3, 0]
    >>> LCG(16807, 0, 2**31 - 1, seed=1).jump(10_000).state
    1043618065
    """

    def __init__(self, a: int, c: int, m: int, seed: int) -> None:
        self.m = checks.integer("m", m, 2, LARGEST_MODULUS)
        self.a = checks.integer("a", a, low=0) % self.m
        self.c = checks.integer("c", c, low=0) % self.m
        self.state = checks.integer("seed", seed, 0, self.m - 1)

    def step(self, state: int) -> int:
        return (self.a * state + self.c) % self.m

    def jump(self, k: int) -> Self:
        """Skip `k` outputs in about log2(k) operations, and return this same generator."""
        k = checks.integer("k", k, low=0)
        # The rule for 1 step, then for 2, 4, 8 ...
        a = self.a
        c = self.c
        m = self.m
        while k:
            if k % 2:
                self.state = (a * self.state + c) % m
            c = (a * c + c) % m
            a = a * a % m
            k //= 2
        return self

    def _integers(self, n: int) -> np.ndarray:
        # Up to m = 2**32, a * x + c fits in 64 bits. Beyond, it needs Python's unlimited ints.
        if self.m > 2**32 or n < 100:
            return super()._integers(n)
        x = np.empty(n, np.uint64)
        x[0] = self.step(self.state)
        a = self.a
        c = self.c
        m = self.m
        done = 1
        while done < n:  # jump all the outputs so far ahead at once, which doubles their number
            more = min(done, n - done)
            x[done : done + more] = (np.uint64(a) * x[:more] + np.uint64(c)) % np.uint64(m)
            c = (a * c + c) % m
            a = a * a % m
            done += more
        self.state = int(x[-1])
        return x

    def _outputs(self) -> Iterator[int]:
        # Local names are twice as quick as calling `step`.
        a = self.a
        c = self.c
        m = self.m
        x = self.state
        while True:
            self.state = x = (a * x + c) % m
            yield x


def has_full_period(a: int, c: int, m: int) -> bool:
    """Say whether ``x -> (a * x + c) % m`` visits all `m` states, by Hull and Dobell's theorem.

    >>> has_full_period(5, 1, 8), has_full_period(5, 2, 8)
    (True, False)
    """
    a = checks.integer("a", a, 0)
    c = checks.integer("c", c, 0)
    m = checks.integer("m", m)
    rest = m  # divide out the primes of a - 1: if anything is left, m has some other prime
    while (shared := math.gcd(rest, a - 1)) > 1:
        rest //= shared
    return math.gcd(c, m) == 1 and rest == 1 and (m % 4 != 0 or a % 4 == 1)


def is_primitive_root(a: int, m: int) -> bool:
    """Say whether the powers of `a`, modulo the prime `m`, take every value from 1 to m - 1.

    >>> [a for a in range(13) if is_primitive_root(a, 13)]
    [2, 6, 7, 11]
    """
    a = checks.integer("a", a, 0)
    m = checks.integer("m", m, 2, LARGEST_MODULUS)
    if not is_prime(m):
        raise ValueError(f"m must be a prime, got {m}, a multiple of {prime_factors(m)[0]}")
    return a % m != 0 and all(pow(a, (m - 1) // q, m) != 1 for q in prime_factors(m - 1))


def marsaglia_bound(m: int, d: int) -> int:
    """Return how many parallel planes suffice to hold the `d`-tuples of any LCG of modulus `m`.

    This is Marsaglia's (1968) bound, the whole part of ``(d! * m) ** (1 / d)``.

    >>> marsaglia_bound(2**32, 3)
    2953
    """
    m = checks.integer("m", m, 2, LARGEST_MODULUS)
    d = checks.integer("d", d, 1, 10_000)
    # A floating-point root can fall just short of a whole number, so bisect among the integers.
    power = math.factorial(d) * m
    low = 1
    high = 2 ** (power.bit_length() // d + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if middle**d <= power else (low, middle)
    return low
