"""A box runs on its own: after the part of the first cell that it needs, and leaving no trace."""

import ast
import io
import re
import sys
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

import numpy as np

__all__ = ["needed_setup", "require_portable_syntax", "restoring_modules"]

_SLOW = ("scipy", "matplotlib", "mcsim_core")
_DRAWING = {"plt", "matplotlib", "pylab", "Lab", "plot"}
_NO_DRAWING = """
from mcsim_core.course.style import print_plain_numbers as use_style
use_style()
from mcsim_core.course.style import use_style
"""
_SHARED = re.compile(r"builtins|math|random|numpy|numpy\.random|scipy\.stats|mcsim_core\..*")


def needed_setup(setup: str, code: str) -> ast.Module:
    """Return a chapter's first cell without the slow imports that `code` does not mention.

    >>> print(ast.unparse(needed_setup("from scipy import special, stats", "stats.norm")))
    from scipy import stats
    """
    statements = ast.parse(setup).body
    others = [ast.unparse(s) for s in statements if not isinstance(s, ast.Import | ast.ImportFrom)]
    words = set(re.findall(r"\w+", " ".join([code, *others])))
    kept: list[ast.stmt] = []
    for statement in statements:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            statement.names = [n for n in statement.names if _is_needed(statement, n, words)]
            kept += [statement] if statement.names else []
        elif ast.unparse(statement) == "use_style()" and not words & _DRAWING:
            kept += ast.parse(_NO_DRAWING).body
        else:
            kept.append(statement)
    return ast.Module(kept, [])


def _is_needed(statement: ast.Import | ast.ImportFrom, alias: ast.alias, words: set[str]) -> bool:
    module = statement.module if isinstance(statement, ast.ImportFrom) else alias.name
    name = alias.asname or alias.name.partition(".")[0]
    return str(module).partition(".")[0] not in _SLOW or name in words or name == "*"


def require_portable_syntax(code: str, name: str) -> None:
    """Refuse what only the browser's newer Python could read, since a marker may have 3.11."""
    ast.parse(code, name, feature_version=(3, 11))
    quotes: list[str] = []  # of the f-strings that are open, which the parser does not check
    for token in tokenize.generate_tokens(io.StringIO(code).readline):
        kind = tokenize.tok_name[token.type]
        is_text = kind in ("STRING", "FSTRING_START")
        if is_text and quotes and any(mark in token.string for mark in [*quotes, "\\"]):
            advice = "inside an f-string's braces, use the other kind of quotation mark, and no \\"
            row, column = token.start
            raise SyntaxError(advice, (name, row, column + 1, token.line))
        if kind == "FSTRING_START":
            quotes.append(token.string.lstrip("fFrR"))
        elif kind == "FSTRING_END":
            quotes.pop()


@contextmanager
def restoring_modules() -> Iterator[None]:
    """Undo a slip such as ``math.pi = 3`` or ``np.mean = 0``, which would reach the other boxes."""
    shared = [module for name, module in list(sys.modules.items()) if _SHARED.fullmatch(name)]
    before = [(vars(module), dict(vars(module))) for module in shared]
    try:
        with np.errstate(**np.geterr()):
            yield
    finally:
        for names, saved in before:
            names.update(saved)
            for name in names.keys() - saved.keys():
                if name[0] != "_" and not isinstance(names[name], ModuleType):
                    del names[name]
