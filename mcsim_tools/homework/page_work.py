"""A file made by *Download my work*, which is marked as the page ran it: each box on its own.

Its first code cell has a line ``# mcsim-work: {...}``, which `browser/static/transfer.js` writes.
That is text and not metadata, since editors drop metadata.
"""

import json
import re
import zlib
from dataclasses import dataclass

from nbformat import NotebookNode

from mcsim_tools import exercise_cells

__all__ = ["FORMAT", "PRACTICE_DRAWS", "PageWork", "read", "checksum"]

FORMAT = 1
PRACTICE_DRAWS = 40  # the page's seeds run from 1 to this. A student's own has 48 bits.
_RECORD = re.compile(r"(?m)^# mcsim-work: (\{.*\})$")


@dataclass(frozen=True)
class PageWork:
    """What the page held.

    Attributes
    ----------
    boxes
        Each exercise's code. It is empty if any code has been edited since, as in Jupyter, where
        cells share their names: the file is then marked as any notebook is.
    draws
        The seed that each drawn problem was showing.
    """

    setup: str
    boxes: dict[str, str]
    draws: dict[str, int]


def read(cells: list[NotebookNode]) -> PageWork | None:
    """Return a notebook's boxes and draws, or None if the page did not make it."""
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    line = _RECORD.search(code[0]) if len(code) > 1 else None
    if line is None:
        return None
    try:
        record = json.loads(line[1])
        draws = {number: abs(int(seed)) for number, seed in record["draws"].items()}
        is_unedited = record["format"] == FORMAT and record["checksum"] == checksum(code[1:])
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        return None
    boxes = {}
    for exercise in exercise_cells.parse(cells, use_tags=False) if is_unedited else []:
        sources = [cell.source for cell in exercise.cells if cell.cell_type == "code"]
        if exercise.number:
            boxes[exercise.number] = "\n".join(sources)
    return PageWork(code[1], boxes, draws)


def checksum(sources: list[str]) -> int:
    """Return a checksum of some cells that ignores empty ones, and the space at a cell's end."""
    trimmed = [source.rstrip(" \t\n") for source in sources]
    return zlib.crc32("\n".join(filter(None, trimmed)).encode())
