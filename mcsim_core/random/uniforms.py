"""Uniforms for the samplers, from a seed or from any generator, good or bad (chapter 3)."""

import math
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from mcsim_core.base import arrays
from mcsim_core.base.seeding import Seed, generator

__all__ = ["SMALLEST", "Stream", "Source", "stream", "uniforms"]

SMALLEST = 2.0**-53  # as far above 0 as the largest uniform is below 1


@runtime_checkable
class Stream(Protocol):
    """Anything whose ``.random(n)`` gives `n` numbers in [0, 1)."""

    def random(self, size: int, /) -> Any: ...


Source: TypeAlias = Seed | Stream


def stream(rng: Source) -> Stream:
    """Return `rng` if it has ``.random``, and otherwise a NumPy generator seeded with it.

    A sampler that draws more than once calls this first, or a seed would repeat its numbers.
    """
    return rng if isinstance(rng, Stream) else generator(rng)


def uniforms(shape: tuple[int, ...], rng: Source, *, positive: bool = False) -> np.ndarray:
    """Return uniforms in [0, 1), row by row. With `positive`, an exact 0 becomes `SMALLEST`.

    >>> from mcsim_core.random.generators import LCG
    >>> uniforms((2, 2), LCG(5, 1, 8, seed=0)).tolist()
    [[0.125, 0.75], [0.875, 0.5]]
    """
    n = math.prod(shape)
    source = stream(rng)
    try:
        u = source.random(n)
    except TypeError as error:
        error.add_note("rng.random must take a size, as NumPy's does and Python's own does not.")
        raise
    u = arrays.floats("what rng.random returns", u)
    if u.shape != (n,):
        raise ValueError(f"rng.random({n}) must return {n} numbers, got shape {u.shape}")
    if n and not (u.min() >= 0 and u.max() < 1):
        bad = u[~((u >= 0) & (u < 1))][0]
        raise ValueError(f"rng.random must return numbers in [0, 1), got {bad}")
    return (np.where(u > 0, u, SMALLEST) if positive else u).reshape(shape)
