"""Tests of whether numbers are independent and uniform (chapter 9).

`battery` runs them all. Each statistical test takes an array of numbers in [0, 1] and returns a
`Result`, or raises `TooFew`. `spectral` examines an LCG's multiplier, and needs no numbers.
"""

from mcsim_core.random.randomness.cells import (
    autocorrelation,
    contingency,
    kolmogorov_smirnov,
    moment,
    serial,
)
from mcsim_core.random.randomness.lattice import Planes, spectral
from mcsim_core.random.randomness.patterns import (
    birthday_spacings,
    coupon_collector,
    occupancy,
    poker,
    runs_by_sign,
    runs_up,
    runs_up_and_down,
)
from mcsim_core.random.randomness.report import TESTS, Report, battery
from mcsim_core.random.randomness.results import Result, TooFew

__all__ = [
    "TESTS",
    "Planes",
    "Report",
    "Result",
    "TooFew",
    "autocorrelation",
    "battery",
    "birthday_spacings",
    "contingency",
    "coupon_collector",
    "kolmogorov_smirnov",
    "moment",
    "occupancy",
    "poker",
    "runs_by_sign",
    "runs_up",
    "runs_up_and_down",
    "serial",
    "spectral",
]
