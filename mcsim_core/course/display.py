"""Showing results: in a notebook, in an exercise's box on the site, or in the terminal.

Tables and listings are Markdown, which reads the same in each. IPython is used only where it is
running already: the site does without it, and starts sooner.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

__all__ = ["show_source", "table", "VERDICT", "shell", "show", "redirected"]

VERDICT = "mcsim/verdict"  # in a bundle, a verdict's fields; only the site's boxes are sent them
_receivers: list[Callable[[dict[str, Any]], None]] = []


def shell() -> Any:
    """Return the IPython shell that is running this code, or None."""
    ipython = sys.modules.get("IPython")
    return ipython.get_ipython() if ipython else None


def show(bundle: dict[str, Any]) -> None:
    """Show one thing, given in several forms by their MIME types."""
    if _receivers:
        _receivers[-1](bundle)
    elif shell() is None:
        print(bundle.get("text/markdown", bundle.get("text/plain", "")))
    else:
        from IPython.display import display

        known = {kind: form for kind, form in bundle.items() if kind != VERDICT}
        display(known, raw=True)


@contextmanager
def redirected(receiver: Callable[[dict[str, Any]], None]) -> Iterator[None]:
    """Hand whatever is shown to `receiver` instead."""
    _receivers.append(receiver)
    try:
        yield
    finally:
        _receivers.pop()


def show_source(*objects: Any) -> None:
    """Show the real source of functions or classes, each docstring cut to its first paragraph."""
    listing = "\n\n\n".join(_source(item) for item in objects)
    _show_markdown(f"```python\n{listing}\n```")


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Show a table. Text may hold Markdown and maths; a float is shown to four digits."""
    lines = [[_entry(heading) for heading in headings], [":--"] * len(headings)]
    for number, row in enumerate(rows, start=1):
        if len(row) != len(headings):
            raise ValueError(f"row {number} has {len(row)} entries for {len(headings)} headings")
        lines.append([_entry(value) for value in row])
    _show_markdown("\n".join(f"| {' | '.join(line)} |" for line in lines))


def _show_markdown(text: str) -> None:
    show({"text/markdown": text, "text/plain": text})


def _entry(value: Any) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        text = f"{value:,}" if abs(int(value)) >= 10_000 else str(value)
    elif (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and not hasattr(value, "denominator")
    ):
        text = f"{value:,.0f}" if 1e4 <= abs(float(value)) < 1e9 else f"{value:.4g}"
    else:
        text = str(value)
    return re.sub(r"(?<!\\)\|", r"\|", text).replace(" ± ", "\u00a0±\u00a0").replace("\n", " ")


def _source(item: Any) -> str:
    source = textwrap.dedent(inspect.getsource(inspect.unwrap(item)))
    lines = source.splitlines()
    docstrings = [
        node.body[0]
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node)
    ]
    for node in sorted(docstrings, key=lambda node: -node.lineno):
        span = slice(node.lineno - 1, node.end_lineno)
        if "" in lines[span]:
            lines[span] = ("\n".join(lines[span]).split("\n\n")[0] + '"""').splitlines()
    return "\n".join(lines)
