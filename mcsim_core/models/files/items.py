"""Knapsack problems, in the format of David Pisinger's instances (chapter 5)."""

import numpy as np

from mcsim_core.base.textfiles import FilePath, fault, read_lines
from mcsim_core.models.files.words import Line, numbers, whole

__all__ = ["MOST_ITEMS", "read"]

MOST_ITEMS = 1_000_000


def read(path: FilePath, encoding: str | None = None) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the values, weights and capacity of up to a million items.

    The file has a line ``n capacity``, then n lines ``value weight``, and perhaps a last line of n
    zeros and ones: a known solution, which is not used. The count and the capacity may have a line
    each. Pisinger's own files, with lines ``n 100`` and ``c 995``, are read too.
    """
    numbered = enumerate(read_lines(path, encoding), start=1)
    lines = [(line, text.split()) for line, text in numbered if text.strip()[:1] not in ("", "#")]
    if not lines:
        raise fault(path, None, "it has nothing but comments")
    if any(words[:1] == ["n"] for _, words in lines[:2]):
        lines = _from_own_layout(lines, path)
    if len(lines) > 1 and len(lines[0][1]) == len(lines[1][1]) == 1:
        lines[:2] = [(lines[0][0], lines[0][1] + lines[1][1])]

    def pair(line: int, words: list[str], expected: str) -> list[float]:
        if len(words) != 2:
            raise fault(path, line, f"expected two numbers, {expected}, got {len(words)} words")
        if min(values := numbers(line, words, path)) < 0:
            raise fault(path, line, f"{expected} cannot be negative")
        return values

    _, capacity = pair(*lines[0], "the number of items and the capacity")
    n = whole(lines[0][0], lines[0][1][0], "the number of items", 1, MOST_ITEMS, path)
    items = np.array([pair(*line, "a value and a weight") for line in lines[1 : n + 1]])
    if len(items) < n:
        raise fault(path, lines[-1][0], f"the file ends after {len(items)} of {n} items")
    for extra, (line, words) in enumerate(lines[n + 1 :]):
        if extra or len(words) != n or not set(words) <= {"0", "1"}:
            raise fault(path, line, f"after the {n} items there may only be {n} zeros and ones")
    return items[:, 0].copy(), items[:, 1].copy(), capacity


def _from_own_layout(lines: list[Line], path: FilePath) -> list[Line]:
    """Rewrite a name, the lines n, c, z and time, and rows ``number,value,weight,chosen``."""
    settings = {}
    items = []
    for place, (line, words) in enumerate(lines):
        cells = "".join(words).split(",")
        if words[0].startswith("---"):
            if lines[place + 1 :]:
                raise fault(
                    path, lines[place + 1][0], "a second problem begins: keep one to a file"
                )
        elif words[0] in ("n", "c", "z", "time") and len(words) == 2:
            settings[words[0]] = words[1]
        elif len(cells) == 4:
            items.append((line, cells[1:3]))
        elif place > 0:
            raise fault(path, line, "expected an item's number, value, weight and a 0 or 1")
    if not {"n", "c"} <= set(settings):
        raise fault(path, lines[-1][0], "the file needs a line 'n COUNT' and a line 'c CAPACITY'")
    return [(lines[0][0], [settings["n"], settings["c"]]), *items]
