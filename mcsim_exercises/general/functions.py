"""`function_judge`: the checks that come before and after any judge of a function."""

import functools
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from mcsim_core.course.exercises.judges import Judge, Wrong, judge
from mcsim_exercises import probes
from mcsim_exercises.general import rules
from mcsim_exercises.general.meter import Meter
from mcsim_exercises.general.replay import NOT_FROM_RNG, global_state, replay

__all__ = ["function_judge"]

_NOT_RANDOM = "On a small example you give the same result at every call, whatever the seed."


def function_judge(
    exercise_id: str,
    *examples: tuple[Any, ...],
    without: Sequence[str] = (),
    only_draws: Collection[str] = (),
    keeps_arguments: bool = False,
    may_ignore: Collection[str] = (),
    budget: float = 2e6,
) -> Callable[[Callable[[Any, Meter], str | None]], Judge]:
    """Register ``decide(function, rng)`` as the judge of an exercise that asks for a function.

    The function that `decide` gets hands the student's own a copy of each array and list.

    Parameters
    ----------
    examples
        If the function draws, some small sets of its arguments, without the last, `rng`. Between
        them they should reach each branch that draws. They are replayed from one seed.
    without, only_draws, keeps_arguments
        The statement's rules: the dotted names that may not be used, the methods of `rng` that
        alone may be, and whether arrays and lists must be left as they are.
    may_ignore
        The arguments that a right answer might never read.
    budget
        The scalar draws, or their worth in arrays, after which a call is taken to be endless.
    """

    def register(decide: Callable[[Any, Meter], str | None]) -> Judge:
        @functools.wraps(decide)
        def with_general_checks(answer: Any, rng: np.random.Generator) -> str | None:
            written = getattr(probes.function(answer), "__wrapped__", answer)
            function = _on_copies(answer, keeps_arguments, budget)
            unused = [name for name in rules.unused_arguments(written) if name not in may_ignore]
            rules.forbid(written, without)
            meter = Meter(rng.bit_generator)
            with np.errstate(all="ignore"):  # a verdict speaks of a nan that matters
                if only_draws:
                    _check_methods(function, examples, only_draws)
                before = global_state()
                is_random = _replay_all(function, examples, meter)
                replayed = global_state()
                try:
                    remark = decide(function, meter)
                except Wrong as reason:
                    raise Wrong(_diagnosed(str(reason), unused, is_random)) from None
            if examples and before == replayed != global_state():
                raise Wrong(f"For some arguments you use a global generator. {NOT_FROM_RNG}")
            if not is_random:
                raise Wrong(f"{_NOT_RANDOM} {NOT_FROM_RNG}")
            return remark

        return judge(exercise_id)(with_general_checks)

    return register


def _on_copies(answer: Callable[..., Any], must_keep: bool, budget: float) -> Callable[..., Any]:
    def call(*args: Any) -> Any:
        given = [_copied(x) if type(x) in (np.ndarray, list) else x for x in args]
        rng = args[-1]
        if type(rng) is not Meter:
            result = answer(*given)
        else:
            rng.spent = 0.0
            rng.budget = budget
            result = answer(*given)
            rng.budget = np.inf
        if must_keep and any(map(_has_changed, args, given)):
            raise Wrong("Your function changed an array or a list that it was given. Use a copy.")
        return result

    call.__wrapped__ = getattr(answer, "__wrapped__", answer)  # type: ignore[attr-defined]
    return call


def _copied(values: Any) -> Any:
    if isinstance(values, list) and values and type(values[0]) in (np.ndarray, list):
        return [_copied(part) for part in values]
    return values.copy()


def _has_changed(old: Any, new: Any) -> bool:
    return old is not new and not np.array_equal(old, new, equal_nan=True)


def _replay_all(
    function: Callable[..., Any], examples: Sequence[tuple[Any, ...]], rng: Meter
) -> bool:
    """Replay each example, and say whether all of them vary."""
    seed = int(rng.integers(2**62))
    for example in examples:
        if not replay(functools.partial(function, *example), seed):
            watched = Meter(np.random.PCG64(seed))
            function(*example, watched)
            if not watched.methods:
                raise Wrong(f"{_NOT_RANDOM} It draws nothing from `rng`. {NOT_FROM_RNG}")
            return False
    return True


def _check_methods(
    function: Callable[..., Any], examples: Sequence[tuple[Any, ...]], allowed: Collection[str]
) -> None:
    rng = Meter(np.random.PCG64(0))
    for example in examples:
        function(*example, rng)
    if others := rng.methods - set(allowed):
        raise Wrong(f"You use `rng.{min(others)}`, which this exercise rules out.")


def _diagnosed(reason: str, unused: list[str], is_random: bool) -> str:
    """Put what is certain, whatever the exercise, before the judge's own hint."""
    if not is_random:
        reason = f"{_NOT_RANDOM} {reason}"
    if unused:
        names = " or ".join(f"`{name}`" for name in unused)
        reason = f"Your function never uses its argument {names}. {reason}"
    return reason
