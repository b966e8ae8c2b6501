"""Running code and whole chapters in a built site's Python, from Chromium. The tests use it too."""

import json
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from mcsim_tools import notebooks

_RUN = """([code]) => new Promise((resolve) => {
    const pieces = [];
    const python = McsimPython.ofThisPage ?? new McsimPython(mcsimWork.root, "", () => {});
    const onEnd = (words) => setTimeout(() => resolve([pieces, words || python.reason]));
    python.run({ number: "1.1", code, starter: "", onOutput: (p) => pieces.push(p), onEnd });
})"""
_CHAPTER = """
import contextlib, io, json, time, traceback
from mcsim_core.course import display
from mcsim_tools.browser.runner import run_cell

names, report = {{"__name__": "__main__"}}, []
for number, source in enumerate({sources!r}, start=1):
    started, error, warned = time.perf_counter(), "", io.StringIO()
    with display.redirected([].append), contextlib.redirect_stdout(io.StringIO()):
        with contextlib.redirect_stderr(warned):
            try:
                run_cell(source, f"cell {{number}}", names)
            except Exception:
                error = traceback.format_exc()[-700:]
    report.append([round(time.perf_counter() - started, 2), error or warned.getvalue()[:300]])
print(json.dumps(report))
"""


def run(page: Page, code: str) -> str:
    """Run code in the Python of any page of the site, and return what it printed."""
    pieces, trouble = page.evaluate(_RUN, [code])
    text = "".join(piece.get("text", "") for piece in pieces)
    if trouble or any(piece["kind"] == "traceback" for piece in pieces):
        raise RuntimeError(f"{trouble}\n{text}")
    return text


def run_chapter(page: Page, chapter: Path, seed: int | None = None) -> list[dict[str, Any]]:
    """Run a chapter with its claims and solutions. Return each cell with its time and any fault."""
    notebook = notebooks.runnable_form(notebooks.read(chapter))
    cells = notebooks.code_cells(notebook if seed is None else notebooks.with_seed(notebook, seed))
    report = json.loads(run(page, _CHAPTER.format(sources=[cell.source for cell in cells])))
    return [
        {"source": cell.source, "tags": notebooks.tags(cell), "seconds": seconds, "fault": fault}
        for cell, (seconds, fault) in zip(cells, report, strict=True)
    ]
