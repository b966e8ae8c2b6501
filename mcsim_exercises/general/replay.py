"""An answer's randomness must come from the generator that it is given, and from nothing else."""

import numbers
import random
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from mcsim_core.base.estimate import Estimate
from mcsim_core.course.exercises.judges import Wrong
from mcsim_exercises.general.meter import Meter

__all__ = ["NOT_FROM_RNG", "replay", "global_state"]

NOT_FROM_RNG = (
    "Every draw must come from the `rng` that is passed in: not from `np.random`, the module "
    "`random`, a generator made without it, or the notebook's own `rng`."
)
# Two runs do not agree by chance on three different results of so many numbers, or so many calls.
_ENOUGH = 10
_MOST_CALLS = 40


def replay(call: Callable[[Meter], Any], seed: int) -> bool:
    """Require one seed to give the same results twice. Say whether the results vary at all."""
    first = _results(call, seed)
    if first != _results(call, seed):
        raise Wrong(f"From the same seed, two runs gave different results. {NOT_FROM_RNG}")
    if len(set(first)) > 1:
        return True
    others = [_results(call, seed + k) for k in range(1, 4)]
    if any(len(set(results)) > 1 for results in others):
        return True
    if any(results != first for results in others):
        raise Wrong(
            "Every call gave exactly the same result, until the seed was changed. Does each call "
            "move `rng` itself on, and not a copy of it?"
        )
    return False


def global_state() -> tuple[Any, ...]:
    """Return the state of the two generators that a program can use without making one."""
    _, words, place, *_ = np.random.get_state()  # noqa: NPY002
    return np.asarray(words).tobytes(), place, random.getstate()


def _results(call: Callable[[Meter], Any], seed: int) -> list[tuple[str, ...]]:
    rng = Meter(np.random.PCG64(seed))
    results: list[tuple[str, ...]] = []
    while len(results) < _MOST_CALLS:
        results.append(tuple(_flattened(call(rng))))
        if len(set(results)) >= 3 and sum(len(set(result)) for result in set(results)) >= _ENOUGH:
            break
    return results


def _flattened(result: Any) -> Iterable[str]:
    if isinstance(result, Estimate):
        result = result.value, result.stderr
    if isinstance(result, np.ndarray):
        result = result.ravel().tolist()
    if isinstance(result, str) or not isinstance(result, Iterable):
        return [repr(result) if isinstance(result, numbers.Number | np.generic) else ""]
    return [text for part in result for text in _flattened(part)]
