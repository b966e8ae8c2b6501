"""Pseudo-random number generators, good and bad, for study (chapters 2 and 9).

Each has ``.raw(n)``, its next `n` integers, and ``.random(size)``, uniforms in [0, 1). Poor
parameters and seeds are accepted, since their failures are the lesson. For real work use
`numpy.random.default_rng`, and for secrets the module `secrets`.
"""

from mcsim_core.random.generators.base import PseudoRandom, Recurrence
from mcsim_core.random.generators.combined import (
    LEcuyer1988,
    LEcuyer1996,
    MRG32k3a,
    Shuffle,
    Tausworthe,
    WichmannHill,
)
from mcsim_core.random.generators.congruential import (
    LCG,
    has_full_period,
    is_primitive_root,
    marsaglia_bound,
)
from mcsim_core.random.generators.cycles import Cycle, find_cycle
from mcsim_core.random.generators.early import (
    ConstantMultiplier,
    Fibonacci,
    MiddleSquare,
    MidProduct,
)
from mcsim_core.random.generators.nonlinear import (
    PCG32,
    InversiveCongruential,
    QuadraticCongruential,
)
from mcsim_core.random.generators.recursive import DX, LaggedFibonacci, MultipleRecursive
from mcsim_core.random.generators.shift_register import ShiftRegister
from mcsim_core.random.generators.twister import MT19937

__all__ = [
    "DX",
    "LCG",
    "MT19937",
    "PCG32",
    "ConstantMultiplier",
    "Cycle",
    "Fibonacci",
    "InversiveCongruential",
    "LEcuyer1988",
    "LEcuyer1996",
    "LaggedFibonacci",
    "MRG32k3a",
    "MidProduct",
    "MiddleSquare",
    "MultipleRecursive",
    "PseudoRandom",
    "QuadraticCongruential",
    "Recurrence",
    "ShiftRegister",
    "Shuffle",
    "Tausworthe",
    "WichmannHill",
    "find_cycle",
    "has_full_period",
    "is_primitive_root",
    "marsaglia_bound",
]
