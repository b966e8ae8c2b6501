"""Argument checks, so that every function refuses bad input in the same words."""

import math
import os
import sys
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

__all__ = ["integer", "number", "flag", "one_of", "shape"]

T = TypeVar("T")


def integer(name: str, value: Any, low: int | None = 1, high: int | None = None) -> int:
    """Return `value` as a Python int from `low` to `high`. A whole float, like 1e6, will do.

    >>> integer("n", 1e6)
    1000000
    """
    value = _unwrapped(value)
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, got {value!r}")
    whole = int(value)  # type: ignore[call-overload]
    if low is not None and whole < low:
        raise ValueError(f"{name} must be at least {low}, got {whole}")
    if high is not None and whole > high:
        raise ValueError(f"{name} must be at most {high}, got {whole}")
    return whole


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, strict: bool = False
) -> float:
    """Return `value` as a finite float from `low` to `high`; `strict` excludes the ends.

    >>> number("level", 1, 0, 1, strict=True)
    Traceback (most recent call last):
    ValueError: level must be a finite number in (0, 1), got 1
    """
    value = _unwrapped(value)
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    x = float(value)
    if not (math.isfinite(x) and (low < x < high if strict else low <= x <= high)):
        allowed = f"({low:g}, {high:g})" if strict else f"[{low:g}, {high:g}]"
        raise ValueError(f"{name} must be a finite number in {allowed}, got {value}")
    return x


def flag(name: str, value: Any) -> bool:
    """Return `value` if it is True or False: the string "no" would otherwise mean yes."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def one_of(name: str, value: T, options: Collection[T]) -> T:
    """Return `value` if it is among `options`."""
    if value not in list(options):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")
    return value


def shape(size: Any) -> tuple[int, ...]:
    """Return the shape that a `size` argument asks for, as in NumPy; None is a single value.

    >>> shape(None), shape(1e3), shape((2, 3))
    ((), (1000,), (2, 3))
    """
    if size is None:
        return ()
    lengths = size if isinstance(size, tuple | list) else [size]
    found = tuple(integer("size", length, low=0) for length in lengths)
    fits_in_memory("size", math.prod(found))
    return found


def fits_in_memory(name: str, numbers: int) -> None:
    """Refuse a result of more numbers than this machine could hold, before the work starts."""
    if sys.platform in ("linux", "darwin"):
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    else:  # a browser gives Python 4 GB at most, and on Windows we can only guess
        memory = 2**32 if sys.platform == "emscripten" else 2**38
    if 8 * numbers > memory:
        raise ValueError(
            f"{name} asks for {numbers:,} numbers of 8 bytes each, which cannot fit in memory"
        )


def _unwrapped(value: Any) -> Any:
    """Return the number in an array of no dimensions, such as `np.where` makes of a number."""
    return value[()] if type(value) is np.ndarray and value.ndim == 0 else value
