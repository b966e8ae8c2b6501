"""Reading, running and storing the chapters' notebooks."""

import copy
import re
import threading
from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from mcsim_core.base.compiled import has_numba
from mcsim_core.course.claims import STRICT_VARIABLE
from mcsim_core.course.errors import CourseError
from mcsim_tools import kernels
from mcsim_tools.chapter_format import METADATA, code_cells, runnable_form, stored_form, tags
from mcsim_tools.kernels import client_for, kernel_environment
from mcsim_tools.project import write_whole

__all__ = [
    "METADATA",
    "client_for",
    "code_cells",
    "execute",
    "has_numba",
    "kernel_environment",
    "printed",
    "read",
    "runnable_form",
    "store",
    "stored_form",
    "tags",
    "with_seed",
]
CELL_SECONDS = 900


def read(path: Path) -> NotebookNode:
    """Read a notebook, or say why it is not one."""
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, KeyError, nbformat.ValidationError) as error:
        raise CourseError(f"{path.name} is not a valid notebook: {error}") from None


def execute(
    notebook: NotebookNode,
    path: Path,
    extra: Mapping[str, str] | None = None,
    *,
    abandon: threading.Event | None = None,
    prelude: str = "",
) -> None:
    """Run a notebook in place, in the folder of `path`. A failure names the chapter and cell.

    A false claim is a failure. Setting `abandon` from another thread ends the run. The code
    in `prelude` runs first, and is not counted as a cell.
    """
    if abandon is None:
        abandon = threading.Event()
        with kernels.threads(1, abandon) as pool:
            run = pool.submit(execute, notebook, path, extra, abandon=abandon, prelude=prelude)
            kernels.wait_for([run])
        return run.result()

    limit = CELL_SECONDS if has_numba() else None  # uncompiled, a sound cell can take longer
    environment = {STRICT_VARIABLE: "1", **(extra or {})}
    options = {"timeout": limit, "coalesce_streams": True}
    with kernels.started(notebook, path.parent, environment, abandon, **options) as client:
        if prelude:
            client.kc.execute(prelude, silent=True)  # type: ignore[union-attr]
        count = 0
        for index, cell in enumerate(notebook.cells):
            count += cell.cell_type == "code"
            try:
                client.execute_cell(cell, index, execution_count=count)
            except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
                plain = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
                raise CourseError(f"{path.stem} failed in code cell {count}.\n{plain}") from None


def with_seed(notebook: NotebookNode, seed: int) -> NotebookNode:
    """Return a copy of a chapter that has another SEED."""
    changed = copy.deepcopy(notebook)
    first = code_cells(changed)[0]
    first.source, found = re.subn(r"(?m)^SEED = \d+", f"SEED = {seed}", first.source)
    if not found:
        raise CourseError("the chapter's first code cell has no line `SEED = <number>`")
    return changed


def printed(notebook: NotebookNode) -> str:
    """Return the text and tables that a run printed, without its timings and listings."""
    pieces = []
    for cell in code_cells(notebook):
        if "timing" in tags(cell) or "show_source(" in cell.source:
            continue
        for output in cell.outputs:
            data = output.get("data", {})
            text = output.get("text") or data.get("text/markdown") or data.get("text/plain", "")
            if not text.startswith(("<Figure", "Lab: ")):
                pieces.append(text.rstrip() + "\n\n")
    return "".join(pieces)


def store(path: Path) -> NotebookNode:
    """Run a chapter with its solutions, save it in the reader's form, and return the run."""
    before = path.read_bytes()
    stored = stored_form(read(path))
    run = runnable_form(stored)
    execute(run, path)
    if path.read_bytes() != before:
        raise CourseError(f"{path.name} was edited while it ran, and is left as it is")
    write_whole(path, nbformat.writes(stored) + "\n")
    return run
