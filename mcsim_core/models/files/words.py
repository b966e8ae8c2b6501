"""The numbers of the benchmark formats, which put spaces between them and use a decimal point.

See chapter 5.
"""

import math
import re
from typing import TypeAlias

from mcsim_core.base.textfiles import FilePath, fault

__all__ = ["Line", "numbers", "whole"]

Line: TypeAlias = tuple[int, list[str]]  # its number in the file, and its words

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def numbers(line: int, words: list[str], path: FilePath) -> list[float]:
    """Return the words of a line as finite floats."""
    for word in words:
        if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
            raise fault(path, line, f"expected a finite number such as 12.5, got {word!r}")
    return [float(word) for word in words]


def whole(line: int, word: str, what: str, low: int, high: int, path: FilePath) -> int:
    """Return a word as an int from `low` to `high`."""
    (value,) = numbers(line, [word], path)
    if not (value.is_integer() and low <= value <= high):
        raise fault(path, line, f"{what} must be a whole number from {low} to {high:,}, got {word}")
    return int(value)
