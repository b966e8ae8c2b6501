"""A user's statistic, computed on many samples, however it was written."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mcsim_core.base import arrays

__all__ = ["of_rows", "rounding"]

_ROWS_COMPARED = 40


def of_rows(statistic: Callable[..., Any], *samples: np.ndarray) -> np.ndarray:
    """Return the statistic of each row. Several samples give it one argument each.

    All the rows go in at once if the statistic gives the same answers that way, as `np.mean` does
    with its `axis`: 40 rows and the two extreme ones are compared. Otherwise they go in one at a
    time, which is slower.

    >>> of_rows(lambda x: x.max() - x.min(), np.array([[1.0, 4], [2, 3]]))
    array([3., 1.])
    """
    if not callable(statistic):
        raise TypeError(f"statistic must be a function, got {statistic!r}")
    function = partial(statistic, axis=-1) if _takes_axis(statistic) else statistic
    count = len(samples[0])
    values = _all_at_once(function, samples)
    if values is None:
        values = np.array([_of_one(function, samples, row) for row in range(count)])
    if not np.isfinite(values).all():
        row = int(np.isfinite(values).argmin())
        raise ValueError(f"statistic returned {values[row]} for the sample {samples[0][row]}")
    return values


def rounding(statistic: Callable[..., Any], *samples: np.ndarray) -> float:
    """Return how far rounding alone can move the statistic of one sample (or of one of each).

    Two values that are equal on paper may differ by this much, and must still count as a tie.
    """
    factors = 1 + np.finfo(float).eps * np.arange(-8, 9)[:, None]  # they keep order and ties
    return 4 * float(np.ptp(of_rows(statistic, *(factors * sample for sample in samples))))


def _all_at_once(
    function: Callable[..., Any], samples: tuple[np.ndarray, ...]
) -> np.ndarray | None:
    """Return the statistic of all rows from one call, unless some row alone gives another value.

    A statistic may be vectorised only in part, as when an inner mean runs over the whole table.
    """
    count = len(samples[0])
    try:
        together = arrays.flat(arrays.floats("", function(*(rows.copy() for rows in samples))))
    except Exception:  # it may be written for one sample only
        return None
    if together.shape != (count,):
        return None
    is_library = getattr(function, "func", None) in (np.mean, np.median, np.std, np.var, np.sum)
    spaced = np.linspace(0, count - 1, 1 if is_library else _ROWS_COMPARED).astype(int)
    rows = np.unique([*spaced, together.argmin(), together.argmax()])
    alone = [_of_one(function, samples, row) for row in rows]
    with np.errstate(invalid="ignore"):
        slack = np.nan_to_num(1e-9 * np.ptp(together))
    return together if np.allclose(together[rows], alone, 1e-12, slack) else None


def _of_one(function: Callable[..., Any], samples: tuple[np.ndarray, ...], row: int) -> float:
    try:
        result = function(*(rows[row].copy() for rows in samples))
    except (ValueError, IndexError, TypeError):  # it may insist on a table, with its axis=1
        result = function(*(rows[row : row + 1].copy() for rows in samples))
    value = arrays.floats("the statistic", getattr(result, "statistic", result))
    if value.size != 1:
        raise ValueError(f"statistic must give one number for a sample, got shape {value.shape}")
    return value.item()


def _takes_axis(statistic: Callable[..., Any]) -> bool:
    try:
        parameters = inspect.signature(statistic).parameters.values()
    except (TypeError, ValueError):  # a built-in, such as max
        return False
    return any(p.name == "axis" or p.kind is p.VAR_KEYWORD for p in parameters)
