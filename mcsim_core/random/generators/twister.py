"""The Mersenne Twister of Matsumoto and Nishimura (1998).

See chapter 2.

Its 32-bit words are held in int64, and no intermediate value needs more than 53 bits.
"""

import numpy as np

from mcsim_core.base import checks
from mcsim_core.base.compiled import compiled, one_by_one
from mcsim_core.random.generators.base import PseudoRandom

__all__ = ["WORDS", "CHUNK", "twist", "temper", "MT19937"]

WORDS = 624
CHUNK = 8192  # uniforms made at a time, few enough for their words to stay in the cache


@compiled
def twist(x: np.ndarray) -> None:
    """Replace the 624 words of the state by the next 624."""
    row = np.concatenate((x, x))  # the second half is room for the new words
    for k in range(624):
        y = (row[k] & 0x80000000) | (row[k + 1] & 0x7FFFFFFF)
        row[k + 624] = row[k + 397] ^ (y >> 1) ^ (0x9908B0DF if y & 1 else 0)
    for k in range(624):
        x[k] = row[k + 624]


@compiled
def temper(y: int) -> int:
    """Scramble one word of the state into an output."""
    y ^= y >> 11
    y ^= (y << 7) & 0x9D2C5680
    y ^= (y << 15) & 0xEFC60000
    return y ^ (y >> 18)


@compiled
def _fill(out: np.ndarray, x: np.ndarray, used: int) -> int:
    """Fill `out` from the state `x`, of which `used` words are spent. Return the new `used`."""
    done = 0
    while done < len(out):
        if used == WORDS:
            twist(x)
            used = 0
        count = min(WORDS - used, len(out) - done)
        source = x[used : used + count]
        target = out[done : done + count]
        for k in range(count):
            target[k] = temper(source[k])
        used = used + count
        done = done + count
    return used


@compiled
def _join(u: np.ndarray, words: np.ndarray) -> None:
    """Make each uniform from the top 27 bits of one word and the top 26 of the next."""
    for k in range(len(u)):
        u[k] = ((words[2 * k] >> 5 << 26) | (words[2 * k + 1] >> 6)) / 2.0**53


class MT19937(PseudoRandom):
    """The Mersenne Twister, with period 2**19937 - 1.

    `raw` gives the outputs of C++'s ``std::mt19937(seed)``. `random` spends two of them on each
    uniform, and equals ``numpy.random.RandomState(seed).random_sample``.

    Examples
    --------
    >>> MT19937(5489).raw(2).tolist()
    [3499211612, 581869302]
    >>> MT19937(0).random()
    0.5488135039273248
    """

    m = 2**32

    def __init__(self, seed: int) -> None:
        x = [checks.integer("seed", seed, 0, self.m - 1)]
        for k in range(1, WORDS):
            x.append((1812433253 * (x[-1] ^ (x[-1] >> 30)) + k) % self.m)
        self.words = np.array(x, dtype=np.int64)
        self.used = WORDS

    def _integers(self, n: int) -> np.ndarray:
        out = np.empty(n, np.int64)
        self.used = _fill(*one_by_one(out, self.words), self.used)
        return out

    def _uniforms(self, n: int) -> np.ndarray:
        u = np.empty(n)
        for start in range(0, n, CHUNK):
            part = u[start : start + CHUNK]
            _join(*one_by_one(part, self._integers(2 * len(part))))
        return u
