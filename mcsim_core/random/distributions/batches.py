"""Rejection for the samplers that waste few proposals (chapter 10)."""

from collections.abc import Callable

import numpy as np

from mcsim_core.random.sampling import in_batches
from mcsim_core.random.uniforms import Stream

__all__ = ["collect"]


def collect(attempt: Callable[[int, Stream], np.ndarray], n: int, source: Stream) -> np.ndarray:
    """Return `n` variates, where ``attempt(tries, source)`` gives the survivors of some proposals.

    The method must accept at least a quarter of its proposals, so that an empty batch can only
    mean a broken generator.
    """
    if n == 0:
        return np.empty(0)
    return in_batches(lambda tries: attempt(tries, source), (n,), cost=1.05).samples
