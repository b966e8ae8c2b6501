"""Running a reader's code for the page. This module runs in Pyodide, and needs no IPython.

Marking runs the boxes of a downloaded file through the same code, so that a tick is a mark.
"""

import ast
import base64
import io
import json
import linecache
import os
import re
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import Any

from mcsim_core.course import display
from mcsim_core.course.exercises import checking
from mcsim_tools.browser import isolation
from mcsim_tools.browser.packages import Unavailable

__all__ = [
    "MOST_CHARACTERS",
    "MOST_PIECES",
    "MOST_PICTURES",
    "FILE",
    "Output",
    "prepare",
    "run",
    "run_box",
    "run_cell",
]

MOST_CHARACTERS = 20_000
MOST_PIECES = 1000
MOST_PICTURES = 20
FILE = "<your code>"
_SETUP = "<the chapter's first cell>"


class Output:
    """Sends each piece of output to the page as it comes, as JSON, until there is too much."""

    def __init__(self, send: Callable[[str], None]) -> None:
        self._send = send
        self._left = {"characters": MOST_CHARACTERS, "pieces": MOST_PIECES}
        self._left["pictures"] = MOST_PICTURES
        self.is_cut = False
        self.verdicts: dict[str, dict[str, str]] = {}

    def send(self, kind: str, **fields: Any) -> None:
        """Send a piece, whatever has gone before."""
        self._send(json.dumps({"kind": kind, **fields}))

    def text(self, text: str, kind: str = "text") -> None:
        """Send text, or as much of it as there is room for."""
        if text and not self.is_cut:
            self.send(kind, text=text[: self._left["characters"]])
            self._has_room(characters=len(text))

    def show(self, bundle: dict[str, Any]) -> None:
        """Send what a notebook would display."""
        if verdict := bundle.get(display.VERDICT):
            self.verdicts[verdict["exercise"]] = verdict  # the last of each is sent at the end
        elif "image/png" in bundle:
            if self._has_room(pictures=1):
                self.send("picture", png=base64.b64encode(bundle["image/png"]).decode())
        elif (markdown := bundle.get("text/markdown", "")).startswith("|"):
            self._table(markdown)
        else:
            self.text(re.sub(r"(?m)^```.*\n?", "", markdown or bundle["text/plain"]) + "\n")

    def _table(self, markdown: str) -> None:
        heading, _, *lines = markdown.splitlines()
        rows = []
        for line in [heading, *lines]:
            if len(line) > self._left["characters"]:
                break
            self._left["characters"] -= len(line)
            cells = re.split(r"(?<!\\)\|", line)[1:-1]
            rows.append([cell.strip().replace(r"\|", "|") for cell in cells])
        if rows and self._has_room():
            self.send("table", rows=rows)
        if len(rows) <= len(lines):
            self._has_room(characters=MOST_CHARACTERS + 1)

    def _has_room(self, **used: int) -> bool:
        for name, amount in {"pieces": 1, **used}.items():
            self._left[name] -= amount
        if min(self._left.values()) < 0 and not self.is_cut:
            self.is_cut = True
            self.send("note", text="The output is too long, and the rest is left out.")
        return not self.is_cut


class _Stream(io.TextIOBase):
    def __init__(self, output: Output, kind: str) -> None:
        self._output = output
        self._kind = kind

    def write(self, text: str) -> int:
        self._output.text(text, self._kind)
        return len(text)


def prepare(setup: str, number: str) -> None:
    """Load what any answer to an exercise needs, while the reader is typing."""
    os.environ["MPLBACKEND"] = "module://mcsim_tools.browser.figures"
    with suppress(Exception, Unavailable):  # a check will meet the same error, and show it
        exec(compile(isolation.needed_setup(setup, "check"), _SETUP, "exec"), {})
        checking.find_judge(number)


def run(setup: str, code: str, starter: str, send: Callable[[str], None]) -> None:
    """Run a box, and send its output."""
    output = Output(send)
    try:
        run_box(setup, code, starter, output)
    except Unavailable as error:
        output.send("unavailable", text=str(error))
        return
    except BaseException as error:
        output.send("traceback", text=_own_traceback(error)[-MOST_CHARACTERS:])
    for verdict in output.verdicts.values():
        output.send("verdict", **verdict)


def run_box(setup: str, code: str, starter: str, output: Output | None = None) -> None:
    """Run a reader's code after the chapter's first cell, with no other names.

    If the reader has deleted the starter's call of `check`, that call is made at the end.
    """
    output = output or Output(lambda piece: None)
    names: dict[str, Any] = {"__name__": "__main__", "input": _no_input, "display": _display}
    call = re.search(rf"(?ms)^{checking.CHECK_CALL.pattern}.*", starter)
    with (
        redirect_stdout(_Stream(output, "text")),  # type: ignore[type-var]
        redirect_stderr(_Stream(output, "warning")),  # type: ignore[type-var]
        display.redirected(output.show),
        warnings.catch_warnings(),
    ):
        isolation.require_portable_syntax(code, FILE)
        needed = isolation.needed_setup(setup, f"{code} {call[0] if call else ''}")
        exec(compile(needed, _SETUP, "exec"), names)
        if call:  # the judge loads before the reader's code can disturb what it imports
            with suppress(ValueError):
                checking.find_judge(call[1])
        with isolation.restoring_modules():
            run_cell(code, FILE, names)
            if call and call[1] not in output.verdicts:
                run_cell(call[0], "<the exercise's check>", names)


def run_cell(source: str, name: str, names: dict[str, Any]) -> None:
    """Run code as a notebook would: show the value of its last line, and any open figures."""
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    tree = ast.parse(source, name)
    last = tree.body[-1] if tree.body else None
    try:
        if not isinstance(last, ast.Expr):
            exec(compile(tree, name, "exec"), names)
            return
        exec(compile(ast.Module(tree.body[:-1], []), name, "exec"), names)
        value = eval(compile(ast.Expression(last.value), name, "eval"), names)
        if value is not None and not source.rstrip().endswith(";"):
            _display(value)
    finally:
        pyplot = sys.modules.get("matplotlib.pyplot")
        if pyplot and pyplot.get_fignums():
            pyplot.show()


def _display(*values: Any) -> None:
    for value in values:
        if hasattr(type(value), "_repr_png_"):
            display.show({"image/png": value._repr_png_()})
        elif not isinstance(value, checking.Verdict):  # which has shown itself
            display.show({"text/plain": repr(value)})


def _no_input(prompt: str = "") -> str:
    raise OSError("this page cannot ask for input: write the value in your code")


def _own_traceback(error: BaseException) -> str:
    """Return the traceback with the reader's lines only."""
    report = traceback.TracebackException.from_exception(error)
    own = [frame for frame in report.stack if frame.filename.startswith(("<your", "<the "))]
    report.stack = traceback.StackSummary.from_list(own)
    return "".join(report.format(chain=False))
