"""The test integrals of Lei's thesis (2003), on the unit cube, with their exact values.

See chapter 15.
"""

import math
from typing import NamedTuple

import numpy as np

from mcsim_core.base.functions import Function

__all__ = [
    "Integrand",
    "quotient",
    "product",
    "exponential",
    "QUOTIENT",
    "PRODUCT",
    "EXPONENTIAL",
    "PEAK_BOUND",
    "peak_density",
    "peak",
    "PEAK",
]


class Integrand(NamedTuple):
    """A function on the unit cube in `d` dimensions, and its integral."""

    f: Function
    d: int
    integral: float

    @property
    def cube(self) -> list[tuple[int, int]]:
        """The bounds of the unit cube."""
        return [(0, 1)] * self.d


def quotient(x: np.ndarray) -> np.ndarray:
    """Return the first test function, of 4 variables."""
    x1, x2, x3, x4 = x.T
    return 4 * x1 * x3**2 * np.exp(2 * x1 * x3) / (1 + x2 + x4) ** 2


def product(x: np.ndarray) -> np.ndarray:
    """Return the second, whose integral is 1 in any number of variables."""
    return np.prod((1 + 3 * x**2) / 2, axis=1)


def exponential(x: np.ndarray) -> np.ndarray:
    """Return the third, in which each variable matters less than the one before."""
    return np.exp(np.sum(x / np.arange(1, x.shape[1] + 1), axis=1))


QUOTIENT = Integrand(quotient, 4, 2 * math.log(4 / 3))
PRODUCT = Integrand(product, 10, 1.0)
EXPONENTIAL = Integrand(exponential, 15, math.prod(i * math.expm1(1 / i) for i in range(1, 16)))

_AREA = math.e * (float(np.i0(0.5)) * math.exp(-0.5)) ** 3
PEAK_BOUND = math.e / _AREA  # the largest value of `peak_density`


def peak_density(x: np.ndarray) -> np.ndarray:
    """Return a density on the cube that has nearly the shape of `peak`."""
    return np.exp(1 - np.sum(np.sin(np.pi / 2 * x[:, :3]) ** 2, axis=1)) / _AREA


def peak(x: np.ndarray) -> np.ndarray:
    """Return the test function for smoothed rejection, of 7 variables."""
    return _AREA * peak_density(x) * np.arcsin(math.sin(1) + x.sum(axis=1) / 200)


PEAK = Integrand(peak, 7, 0.7517292308)  # by Gaussian quadrature, as its test shows
