"""What an answer's code mentions: the libraries that it calls, and the arguments that it reads.

This holds a student to a statement's rules. It is no defence against one who sets out to hide.
"""

import dis
import functools
import inspect
from collections.abc import Iterator, Sequence
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from mcsim_core.base.estimate import Estimate
from mcsim_core.course.exercises.judges import Wrong

__all__ = ["PACKAGE", "NUMPY_ALONE", "forbid", "unused_arguments", "whole_constants"]

PACKAGE = ("mcsim_core",)
NUMPY_ALONE = ("mcsim_core", "scipy")
_LIBRARIES = ("mcsim_core", "mcsim_exercises", "numpy", "scipy")


def forbid(function: Any, banned: Sequence[str]) -> None:
    """Reject a function that uses anything whose dotted name begins with one of `banned`.

    A bare `Estimate` only holds a result, and is allowed unless `banned` names its own module.
    """
    for written, thing in _mentioned(getattr(function, "__name__", ""), function, {}):
        for ban in banned:
            is_holder = thing is Estimate and ban in PACKAGE
            if f"{_dotted(thing)}.".startswith(f"{ban}.") and not is_holder:
                raise Wrong(f"You use `{written}`, which this exercise rules out.")


def unused_arguments(function: Any) -> list[str]:
    """Return the arguments that a function never reads, or overwrites before it can."""
    if not isinstance(function, FunctionType) or hasattr(function, "__wrapped__"):
        return []
    code = function.__code__
    steps = list(dis.get_instructions(code))
    jumps = [step.offset for step in steps if "JUMP" in step.opname or "ITER" in step.opname]
    unused = []
    for name in code.co_varnames[: code.co_argcount]:
        uses = [step for step in steps if "FAST" in step.opname and name in _names_in(step)]
        is_overwritten = bool(uses) and uses[0].opname == "STORE_FAST"
        is_overwritten = is_overwritten and uses[0].offset < min(jumps, default=len(code.co_code))
        if name not in code.co_cellvars and (not uses or is_overwritten):
            unused.append(name)
    return unused


def whole_constants(function: Any) -> set[int]:
    """Return the whole numbers that are written in a function, or that it names."""
    function = inspect.unwrap(function)
    written = [x for code in _codes(getattr(function, "__code__", None)) for x in code.co_consts]
    named = [thing for _, thing in _mentioned("", function, {})]
    return {x for x in written + named if type(x) is int}


def _names_in(step: dis.Instruction) -> tuple[Any, ...]:
    """From Python 3.13, one instruction may handle two variables."""
    return step.argval if isinstance(step.argval, tuple) else (step.argval,)


def _mentioned(written: str, thing: Any, seen: dict[int, Any]) -> Iterator[tuple[str, Any]]:
    """Yield a thing with its name as written, and so on for all that the student's code names."""
    if id(thing) in seen:
        return
    seen[id(thing)] = thing  # kept, so that its id is not used again
    yield written, thing
    if _dotted(thing).partition(".")[0] in _LIBRARIES:
        return
    parts: list[Any] = []
    if isinstance(thing, functools.partial):
        parts = [thing.func, *thing.args]
    elif isinstance(thing, FunctionType):
        parts = list(thing.__defaults__ or ())
        for name, named in _named_by(thing):
            yield from _mentioned(name, named, seen)
    elif isinstance(thing, type) and thing.__module__ != "builtins":
        parts = [part for part in vars(thing).values() if isinstance(part, FunctionType)]
    elif callable(thing):
        parts = [getattr(thing, "__wrapped__", None), getattr(thing, "__func__", type(thing))]
    for part in parts:
        yield from _mentioned(getattr(part, "__name__", written), part, seen)


def _named_by(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """Yield each name in a function with what it stands for, following ``module.name`` through."""
    enclosed = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        try:
            enclosed[name] = cell.cell_contents
        except ValueError:  # it is not assigned yet
            continue
    scopes = {"LOAD_GLOBAL": function.__globals__, "LOAD_DEREF": enclosed}
    for code in _codes(function.__code__):
        thing: Any = None
        written = module = ""
        for step in dis.get_instructions(code):
            is_attribute = step.opname in ("LOAD_ATTR", "LOAD_METHOD")
            if is_attribute and isinstance(thing, ModuleType | type):
                thing = getattr(thing, step.argval, None)
                written += f".{step.argval}"
                continue
            yield written, thing
            written = str(step.argval)
            thing = scopes.get(step.opname, {}).get(written)
            # An import inside the function is not carried out: an empty module bears its name.
            if step.opname == "IMPORT_NAME":
                module = written
                thing = None if module in PACKAGE else ModuleType(module)
            elif step.opname == "IMPORT_FROM":
                thing = Estimate if written == "Estimate" else ModuleType(f"{module}.{written}")


def _dotted(thing: Any) -> str:
    if isinstance(thing, ModuleType):
        return thing.__name__
    if isinstance(thing, np.ufunc):  # which does not know its module
        library = "numpy" if hasattr(np, thing.__name__) else "scipy.special"
        return f"{library}.{thing.__name__}"
    owner = thing if inspect.isroutine(thing) or isinstance(thing, type) else type(thing)
    return f"{getattr(owner, '__module__', '')}.{getattr(owner, '__name__', '')}"


def _codes(code: CodeType | None) -> Iterator[CodeType]:
    if code is not None:
        yield code
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from _codes(constant)
