"""The mark sheet: a CSV file that a spreadsheet opens with its names intact, and as text."""

import csv
import io
import os
import re
import tempfile
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mcsim_core.course.errors import CourseError
from mcsim_tools.project import unused_name, write_new, write_whole

__all__ = ["Row", "check_target", "write_sheet", "write_sheet_beside"]
LONGEST_TEXT = 1000


@dataclass(frozen=True)
class Row:
    """The result for one handed-in file, or one student. A mark of None is left to fill in."""

    file: str
    student: str
    marks: Mapping[str, float | None]
    remark: str
    number: str = ""

    @property
    def total(self) -> float:
        """The sum of the marks."""
        return sum(mark or 0 for mark in self.marks.values())


def check_target(path: Path, handed_in: Sequence[Path]) -> None:
    """Refuse a place for the sheet before any time is spent on marking."""
    if path.is_dir() or path.suffix.lower() in (".ipynb", ".py") or path.resolve() in handed_in:
        raise CourseError(f"--csv must name a file for the marks, such as marks.csv, not {path}")
    path.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(path.parent, os.W_OK):
        raise CourseError(f"the marks cannot be written into {path.parent}")


def write_sheet(
    path: Path, rows: Sequence[Row], *, out_of: float | None = None, numbered: bool = False
) -> Path | None:
    """Write the sheet. An older one, which may have been edited, is kept: return its new name.

    `out_of` adds a column with the most that could be earned, and `numbered` the students' numbers.
    """
    older = path.rename(unused_name(path, "old")) if path.exists() else None
    write_whole(path, _text(rows, out_of, numbered))
    return older


def write_sheet_beside(
    path: Path,
    word: str,
    rows: Sequence[Row],
    *,
    out_of: float | None = None,
    numbered: bool = False,
) -> Path:
    """Write the sheet under a new name, in the same folder or else a temporary one. Return it."""
    contents = _text(rows, out_of, numbered).encode("utf-8")
    with suppress(OSError):
        if write_new(target := unused_name(path, word), contents):
            return target
    target = Path(tempfile.mkdtemp(prefix="marks")) / path.name
    target.write_bytes(contents)
    return target


def _text(rows: Sequence[Row], out_of: float | None, numbered: bool) -> str:
    numbers = list(dict.fromkeys(number for row in rows for number in row.marks))
    numbers.sort(key=lambda number: int(number.partition(".")[0]))
    headings = ["file", "name", *(f"exercise {number}" for number in numbers), "total", "remark"]
    if numbered:
        headings.insert(2, "student number")
    if out_of is not None:
        headings.insert(-1, "out of")
    text = io.StringIO()
    writer = csv.DictWriter(text, headings, extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        texts = {"file": row.file, "name": row.student, "student number": row.number}
        texts["remark"] = row.remark
        marks = {f"exercise {number}": mark for number, mark in row.marks.items()}
        marks |= {"total": row.total, "out of": out_of}
        cells = {heading: _as_text(words) for heading, words in texts.items()}
        cells |= {heading: f"{mark:.10g}" for heading, mark in marks.items() if mark is not None}
        writer.writerow(cells)
    return "\ufeff" + text.getvalue()  # without this mark, Excel does not read the file as UTF-8


def _as_text(text: str) -> str:
    """Put an apostrophe before anything that a spreadsheet would take for a formula."""
    text = re.sub(r"[\x00-\x1f]", " ", text.encode(errors="backslashreplace").decode())
    # Where the list separator is a semicolon, a cell begins after one too.
    text = re.sub(r';(?=[\s"]*[=+@-])', ";'", text[:LONGEST_TEXT])
    first = unicodedata.normalize("NFKC", text).lstrip()[:1]
    return f"'{text}" if first in ("=", "+", "-", "@") else text
