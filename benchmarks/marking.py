"""Marking a class of 120, by the wall clock."""

import csv
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import nbformat

from mcsim_core.course.exercises.checking import CHECK_CALL
from mcsim_tools import notebooks, project

HEADINGS = ["Work", "Measured", "Over one notebook alone", "With the marks due"]
STUDENTS = 120
CHAPTER = "3"


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        listed = "".join(f"{10_001 + k},Student {k}\n" for k in range(STUDENTS))
        (folder / "class.csv").write_text(f"student number,name\n{listed}")
        shared = ["--roster", "class.csv", "--secret", "secret.txt"]
        _mcsim(folder, "worksheets", "set", CHAPTER, "--name", "week", *shared)
        solutions = _solutions()
        sheets = sorted((folder / "set" / "week").iterdir())
        seconds = []
        for handed_in in (sheets[:1], sheets):
            _write_bulk(folder / "bulk.zip", handed_in, solutions)
            options = ["--worksheet", "set/week.ipynb", "--csv", "marks.csv", "--feedback", "pages"]
            seconds.append(_mcsim(folder, "mark", "bulk.zip", *options, *shared))
        marks = csv.DictReader((folder / "marks.csv").read_text("utf-8-sig").splitlines())
        due = sum(row["total"] == str(len(solutions)) for row in marks)
    one, everyone = seconds
    work = f"{STUDENTS} worksheets of chapter {CHAPTER}, each with {len(solutions)} answers"
    yield [work, f"{everyone / 60:.1f} min", f"{everyone / one:.0f}×", str(due)]


def _mcsim(folder: Path, *arguments: str) -> float:
    started = time.perf_counter()
    command = [sys.executable, "-m", "mcsim_core", *arguments]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


def _solutions() -> dict[str, str]:
    (chapter,) = project.chapters(project.packaged_course(), [CHAPTER])
    cells = notebooks.code_cells(notebooks.runnable_form(notebooks.read(chapter)))
    sources = [cell.source for cell in cells if "solution" in notebooks.tags(cell)]
    return {number: source for source in sources for number in CHECK_CALL.findall(source)}


def _write_bulk(path: Path, sheets: list[Path], solutions: dict[str, str]) -> None:
    with zipfile.ZipFile(path, "w") as bulk:
        for k, sheet in enumerate(sheets):
            notebook = notebooks.read(sheet)
            for cell in notebooks.code_cells(notebook):
                for number in CHECK_CALL.findall(cell.source):
                    cell.source = solutions.get(number, cell.source)
            name = f"Student {k}_{k}_assignsubmission_file_/{sheet.name}"
            bulk.writestr(name, nbformat.writes(notebook))
