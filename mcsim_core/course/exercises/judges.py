"""The registry of judges: the functions that decide whether an answer is right."""

import re
from collections.abc import Callable
from importlib import import_module, util
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from mcsim_core.course.exercises.drawn import Drawn

__all__ = ["Judge", "Wrong", "Withheld", "judge", "withheld", "book_module", "book_exercises"]

Judge: TypeAlias = Callable[[Any, np.random.Generator], str | None]
JUDGES: dict[str, Judge] = {}
DRAWN: dict[str, Drawn] = {}  # a lecturer's exercises with drawn numbers
CHECK_CALL = re.compile(r"""\bcheck\(\s*["'](\d\d?\.\w+)["']""")
# Set while a notebook is being marked:
VERDICTS_VARIABLE = "MCSIM_VERDICTS"  # the file that verdicts go to
EXERCISES_VARIABLE = "MCSIM_EXERCISES"  # the lecturer's exercises
DRAWS_VARIABLE = "MCSIM_DRAWS"  # the seed of this student's numbers for each exercise, as JSON
PRACTICE_VARIABLE = "MCSIM_PRACTICE"  # set if the file is from the page, whose draws are its own
LATER = "Your lecturer will check this answer when you hand the worksheet in."
_BOOK = "mcsim_exercises"  # the package that holds the book's own judges


class Wrong(Exception):
    """A judge raises this, with what it saw and a hint, to reject an answer."""


class Withheld(Exception):
    """Raised in place of a judge that the lecturer has not handed out."""


def judge(exercise_id: str) -> Callable[[Judge], Judge]:
    """Register ``function(answer, rng)`` as the judge of an exercise.

    It raises `Wrong` to reject the answer, and may return a remark on a right one.
    """

    def register(function: Judge) -> Judge:
        JUDGES[exercise_id] = function
        return function

    return register


def withheld(answer: Any, rng: Any) -> None:
    """Stand in for a judge that the lecturer has kept back."""
    raise Withheld(LATER)


def book_module(name: str) -> ModuleType | None:
    """Load one module of the book's exercises, if there is such a module."""
    if util.find_spec(_BOOK) and util.find_spec(f"{_BOOK}.{name}"):
        return import_module(f"{_BOOK}.{name}")
    return None


def book_exercises(chapter: int) -> list[str]:
    """Return the numbers of a chapter's checked exercises."""
    module = book_module(f"ch{chapter:02}")
    if module is None:
        return []
    numbers = [number for number, decide in JUDGES.items() if decide.__module__ == module.__name__]
    return sorted(numbers, key=lambda number: int(number.partition(".")[2]))
