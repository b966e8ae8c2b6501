"""A lecturer's own exercises, which live in one Python file outside the package."""

import ast
import base64
import os
import re
import sys
import textwrap
import traceback
import types
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mcsim_core.course.errors import CourseError
from mcsim_core.course.exercises import judges
from mcsim_core.course.exercises.drawn import Draw, Drawn
from mcsim_core.course.exercises.judges import DRAWN, JUDGES

__all__ = ["OwnExercise", "exercise", "load", "pack", "add_checks"]


@dataclass(frozen=True)
class OwnExercise:
    """What a worksheet shows of an exercise."""

    number: str
    title: str
    statement: str
    starter: str
    drawn: Drawn | None = None
    written: bool = False

    def starter_for(self, seed: int, checked: bool = True) -> str:
        """Return the starter with one draw's numbers. If `checked`, its `check` knows them."""
        if self.drawn is None:
            return self.starter
        starter = _with_draw(self.starter, seed) if checked else self.starter
        return f"{self.drawn.assignments(seed)}\n{starter}"


_defined: dict[str, OwnExercise] = {}


def exercise(
    number: str,
    title: str,
    statement: str,
    starter: str,
    *,
    draw: Draw | None = None,
    written: bool = False,
) -> Callable[[Any], Any]:
    """Define an exercise of your own, round the ``function(answer, rng)`` that judges it.

    Parameters
    ----------
    number
        Its chapter, a dot, and a label that the book does not use: "4.A".
    title, statement
        Its heading, and its text in Markdown.
    starter
        The student's cell, which must call ``check(number, ...)``.
    draw
        To give each student their own numbers: a function that takes a `drawn.Numbers`, and returns
        a dict. The starter then opens with those variables, and the judge gets them by name.
    written
        Whether the worksheet has a cell for an answer in words.
    """
    if not isinstance(number, str) or not re.fullmatch(r"[1-9]\d?\.\w+", number):
        raise ValueError(
            f"an exercise's number is its chapter and a label, as '4.A', got {number!r}"
        )
    if number in _defined or number in judges.book_exercises(int(number.partition(".")[0])):
        raise ValueError(f"there is an exercise {number} already: give yours another label")
    if number not in judges.CHECK_CALL.findall(starter):
        raise ValueError(f'the starter of exercise {number} must call check("{number}", ...)')
    title, statement, starter = (textwrap.dedent(t).strip() for t in (title, statement, starter))

    def register(function: Any) -> Any:
        drawn = Drawn(draw, function) if draw else None
        _defined[number] = OwnExercise(number, title, statement, starter, drawn, written)
        if drawn:
            _defined[number].starter_for(0)  # so that a faulty draw is reported with its line
            DRAWN[number] = drawn
        return judges.judge(number)(function)

    return register


def _with_draw(starter: str, seed: int) -> str:
    """Add ``draw=seed`` after the last argument of each call of `check`."""
    lines = starter.encode().split(b"\n")  # the parser counts columns in bytes
    for node in ast.walk(ast.parse(starter)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "check":
            last = node.keywords[-1].value if node.keywords else node.args[-1]
            row = (last.end_lineno or 1) - 1
            column = last.end_col_offset
            lines[row] = lines[row][:column] + b", draw=%d" % seed + lines[row][column:]
    return b"\n".join(lines).decode()


def load(path: Path) -> list[OwnExercise]:
    """Run a lecturer's file, and return the exercises that it defines."""
    source = path.read_bytes()
    try:
        _run(source, str(path))
    except Exception as error:
        own = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        where = f", line {own[-1].lineno}" if own else ""
        raise CourseError(f"{path.name}{where}: {type(error).__name__}: {error}") from None
    if not _defined:
        raise CourseError(f"{path.name} defines no exercise: put @exercise(...) above each judge")
    return list(_defined.values())


def pack(path: Path) -> str:
    """Return a file's code without its comments, in a form that cannot be read at a glance."""
    code = ast.unparse(ast.parse(path.read_bytes()))
    return base64.b64encode(zlib.compress(code.encode())).decode()


def add_checks(numbers: Iterable[str], packed: str = "") -> None:
    """In a worksheet, make the lecturer's exercises known to `check`."""
    if judges.VERDICTS_VARIABLE in os.environ:
        return  # a mark comes from the lecturer's file, and not from the student's copy of it
    if packed:
        _run(zlib.decompress(base64.b64decode(packed)), "<the lecturer's checks>")
    else:
        JUDGES.update(dict.fromkeys(numbers, judges.withheld))


def _run(source: bytes, filename: str) -> None:
    DRAWN.clear()
    while _defined:
        JUDGES.pop(_defined.popitem()[0], None)
    module = sys.modules["mcsim_own_exercises"] = types.ModuleType("mcsim_own_exercises")
    module.__file__ = filename
    exec(compile(source, filename, "exec"), vars(module))
