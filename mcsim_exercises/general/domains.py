"""The values at which a judge tries a function."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

__all__ = ["cases"]


def cases(
    rng: np.random.Generator,
    first: Sequence[tuple[Any, ...]] = (),
    drawn: int = 1,
    **domains: tuple[Any, Any],
) -> Iterator[tuple[Any, ...]]:
    """Yield the `first` cases, then every corner of the domains, and then some drawn cases.

    A domain is ``name=(low, high)``. Between two ints an int is drawn, and otherwise a float of
    three digits. Over a wide positive range, each order of magnitude is as likely as any other.

    >>> list(cases(np.random.default_rng(1), [(0.5, 3)], p=(0.0, 1.0), n=(1, 9)))
    [(0.5, 3), (0.0, 1), (0.0, 9), (1.0, 1), (1.0, 9), (0.512, 9)]
    """
    yield from first
    yield from itertools.product(*domains.values())
    for _ in range(drawn):
        yield tuple(_between(low, high, rng) for low, high in domains.values())


def _between(low: Any, high: Any, rng: np.random.Generator) -> Any:
    is_whole = isinstance(low, int) and isinstance(high, int)
    end = high + 1 if is_whole else high
    if 0 < 20 * low < high:
        value = math.exp(rng.uniform(math.log(low), math.log(end)))
    else:
        value = rng.uniform(low, end)
    value = math.floor(value) if is_whole else float(f"{value:.3g}")
    return min(max(value, low), high)
