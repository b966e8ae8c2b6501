"""Strings of bits, the most significant first: the numbers that they code, and their schemata.

See chapter 6.
"""

import numpy as np
from numpy.typing import ArrayLike

from mcsim_core.base import arrays, checks

__all__ = ["MOST_BITS", "encode", "decode", "matches", "partition_coefficients"]

MOST_BITS = 53  # a float holds no more


def encode(integers: ArrayLike, length: int, gray: bool = False) -> np.ndarray:
    """Write whole numbers in the binary code or in Gray's, along a new last axis.

    >>> encode([3, 4], 3).tolist(), encode([3, 4], 3, gray=True).tolist()
    ([[0, 1, 1], [1, 0, 0]], [[0, 1, 0], [1, 1, 0]])
    """
    length = checks.integer("length", length, 1, MOST_BITS)
    k = arrays.plain("integers", integers)
    if k.dtype.kind not in "iu" or (k < 0).any() or (k >= 2**length).any():
        raise ValueError(f"integers must be whole numbers from 0 to {2**length - 1}")
    k = k.astype(np.int64)
    if checks.flag("gray", gray):
        k = k ^ (k >> 1)
    return (k[..., None] >> np.arange(length)[::-1]) & 1


def decode(bits: ArrayLike, gray: bool = False) -> np.ndarray:
    """Return the whole number that each string codes.

    >>> decode([[0, 1, 0], [1, 1, 0]], gray=True).tolist()
    [3, 4]
    """
    x = _bits(bits)
    length = checks.integer("the number of bits", x.shape[-1], 1, MOST_BITS)
    if checks.flag("gray", gray):
        x = x.cumsum(axis=-1) % 2
    return x @ 2 ** np.arange(length, dtype=np.int64)[::-1]


def matches(schema: str, bits: ArrayLike) -> np.ndarray:
    """Say which strings fit a schema, in which a star stands for either bit.

    >>> matches("1*0", [[1, 1, 0], [1, 1, 1]]).tolist()
    [True, False]
    """
    x = _bits(bits)
    if not isinstance(schema, str) or len(schema) != x.shape[-1] or set(schema) - set("01*"):
        raise ValueError(f"schema must be {x.shape[-1]} of the symbols 0, 1 and *, got {schema!r}")
    fixed = [i for i, symbol in enumerate(schema) if symbol != "*"]
    return (x[..., fixed] == [int(schema[i]) for i in fixed]).all(axis=-1)


def partition_coefficients(fitness: ArrayLike) -> np.ndarray:
    """Return the Walsh coefficients of a fitness that is listed for every string, in binary order.

    Coefficient j is the mean of the fitness times -1 for each 0 that the string has in a place
    where j has a 1.

    >>> partition_coefficients([0, 1, 2, 3]).tolist()
    [1.5, 0.5, 1.0, 0.0]
    """
    table = arrays.floats("fitness", fitness)
    length = table.size.bit_length() - 1
    if table.shape != (2**length,) or not np.isfinite(table).all():
        raise ValueError(f"fitness must list 2, 4, 8, ... finite numbers, got shape {table.shape}")
    table = table.reshape([2] * length)
    for place in range(length):
        zero, one = np.moveaxis(table, place, 0)
        table = np.stack([(one + zero) / 2, (one - zero) / 2], axis=place)
    return table.ravel()


def _bits(bits: ArrayLike) -> np.ndarray:
    x = arrays.plain("bits", bits)
    if x.ndim == 0 or ((x != 0) & (x != 1)).any():
        raise ValueError("bits must be an array of zeros and ones")
    return x.astype(np.int64)
