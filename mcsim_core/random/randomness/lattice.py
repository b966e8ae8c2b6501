"""The spectral test: the widest gap between the planes that hold an LCG's points (chapter 9)."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mcsim_core.base import checks

__all__ = ["LONGEST", "Planes", "spectral", "shortest"]

# No lattice with one point per unit volume has a shortest vector longer than this (Hermite).
LONGEST = {2: (4 / 3) ** (1 / 4), 3: 2 ** (1 / 6), 4: 2 ** (1 / 4)}


class Planes(NamedTuple):
    """The planes ``h @ u = whole number``, their distance, and the least possible over that."""

    h: tuple[int, ...]
    gap: float
    merit: float


def spectral(a: int, m: int, d: int = 2) -> Planes:
    """Find the most widely spaced planes that hold all the `d`-tuples of an LCG, for d up to 4.

    The increment only shifts the planes. A multiplicative generator whose modulus is a power of
    two visits a quarter of the states, and is judged more strictly by passing ``m // 4``.

    Examples
    --------
    >>> spectral(65539, 2**31, 3).h
    (9, -6, 1)
    """
    a = checks.integer("a", a)
    m = checks.integer("m", m, low=2)
    d = checks.integer("d", d, 2, 4)
    basis = np.eye(d, dtype=object)  # Python's ints, which cannot overflow
    basis[:, 0] = [m, *(-pow(a, j, m) for j in range(1, d))]
    h = shortest(basis)
    length = math.sqrt(h @ h)
    sign = 1 if h[h != 0][0] > 0 else -1
    return Planes(tuple(sign * h), 1 / length, length / (LONGEST[d] * m ** (1 / d)))


def shortest(basis: np.ndarray) -> np.ndarray:
    """Shorten each row by whole multiples of the others until none improves; return the shortest.

    In up to four dimensions it is enough to try sums and differences of the others (Minkowski).
    """
    d = len(basis)
    improved = True
    while improved:
        improved = False
        for i, signs in itertools.product(range(d), itertools.product((0, 1, -1), repeat=d)):
            if signs[i] == 0 and any(signs):
                other = np.array(signs, dtype=object) @ basis
                if times := round(Fraction(basis[i] @ other, other @ other)):
                    basis[i] -= times * other
                    improved = True
    return min(basis, key=lambda row: row @ row)
