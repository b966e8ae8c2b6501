"""Multiple recursive generators: each output is a linear combination of earlier ones.

See chapter 9.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.compiled import compiled, one_by_one
from mcsim_core.random.generators.base import PseudoRandom

__all__ = ["seed_list", "MultipleRecursive", "LaggedFibonacci", "DX"]


def seed_list(seeds: Iterable[int], count: int | None = None) -> list[int]:
    """Return `seeds` as Python ints, of which there must be `count` if that is given."""
    if not isinstance(seeds, Iterable):
        raise TypeError(f"seeds must be a sequence of whole numbers, got {seeds!r}")
    whole = [checks.integer("each seed", seed, low=0) for seed in seeds]
    if count is not None and len(whole) != count:
        raise ValueError(f"seeds must hold {count} numbers, got {len(whole)}")
    return whole


@compiled
def _extend(x: np.ndarray, lags: np.ndarray, factors: np.ndarray, start: int, m: int) -> None:
    for k in range(start, len(x)):
        total = 0
        for j in range(len(lags)):
            total += factors[j] * x[k - lags[j]] % m
        x[k] = total % m


class MultipleRecursive(PseudoRandom):
    """The rule ``x[k] = sum(a * x[k - lag] for lag, a in terms.items()) % m``.

    Parameters
    ----------
    terms
        The multiplier of each lag. It may be negative.
    m
        The modulus, from 2 to 2**32.
    seeds
        As many numbers as the largest lag, the oldest first: below `m`, and not all zero.

    Examples
    --------
    >>> MultipleRecursive({1: 1, 2: 1}, 10, [1, 1]).raw(6).tolist()
    [2, 3, 5, 8, 3, 1]
    """

    def __init__(self, terms: Mapping[int, int], m: int, seeds: Iterable[int]) -> None:
        self.m = checks.integer("m", m, 2, 2**32)
        if not isinstance(terms, Mapping) or not terms:
            raise TypeError(f"terms must map one or more lags to multipliers, got {terms!r}")
        self.lags = np.array([checks.integer("each lag", lag) for lag in terms], np.int64)
        # A multiplier is moved to within 2**31 of zero, so that every product fits in an int64.
        half = self.m // 2
        factors = [checks.integer("each multiplier", a, None) for a in terms.values()]
        self.factors = np.array([(a + half) % self.m - half for a in factors], np.int64)
        start = seed_list(seeds, int(self.lags.max()))
        if not 0 < max(start) < self.m:
            raise ValueError(
                f"seeds must be below {self.m} and not all zero, but the largest is {max(start)}"
            )
        self.recent = np.array(start, np.int64)

    def _integers(self, n: int) -> np.ndarray:
        order = len(self.recent)
        x = np.concatenate([self.recent, np.empty(n, np.int64)])
        _extend(*one_by_one(x, self.lags, self.factors), order, self.m)
        self.recent = x[-order:].copy()
        return x[order:]


class LaggedFibonacci(MultipleRecursive):
    """Add the outputs that lie two given distances back. The default lags need 55 seeds.

    >>> LaggedFibonacci([1, 2, 3], lags=(2, 3), m=16).raw(6).tolist()
    [3, 5, 6, 8, 11, 14]
    """

    def __init__(
        self, seeds: Iterable[int], lags: tuple[int, int] = (24, 55), m: int = 2**32
    ) -> None:
        if np.shape(lags) != (2,) or lags[0] == lags[1]:
            raise ValueError(f"lags must be two different numbers, got {lags!r}")
        super().__init__(dict.fromkeys(lags, 1), m, seeds)


class DX(MultipleRecursive):
    """Deng and Xu's DX-k-4: one multiplier times the sum of four outputs, modulo 2**31 - 1.

    The lags are 1, k/3, 2k/3 and k, rounded up. A multiplier suits one `k` only; the defaults are
    those of DX-120-4, which takes 120 seeds.

    >>> DX([1] * 120).raw(1).tolist()
    [2086692]
    """

    def __init__(self, seeds: Iterable[int], k: int = 120, multiplier: int = 521673) -> None:
        k = checks.integer("k", k, low=4)
        lags = 1, (k + 2) // 3, (2 * k + 2) // 3, k
        super().__init__(dict.fromkeys(lags, multiplier), 2**31 - 1, seeds)
