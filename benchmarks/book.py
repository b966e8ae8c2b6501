"""The book itself, built in a fresh copy, by the wall clock."""

import itertools
import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import nbformat
import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.measure import timed
from mcsim_core.course import Lab
from mcsim_core.course.labs.painter import Painter
from mcsim_tools import notebooks, project
from mcsim_tools.site.build import open_server
from mcsim_tools.site.pdf import QUIET

HEADINGS = ["Measure", "Measured"]
_wall = partial(timed, clock=time.perf_counter)


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        project.copy_course(course := Path(folder))
        command = [sys.executable, "-m", "mcsim_core", "build"]
        build = partial(subprocess.check_output, command, cwd=course, text=True)
        yield row("cold build", _wall(build)[0] / 60, "min")
        yield row("build with no change", _wall(build)[0], "s")
        site = course / "_build/html"
        yield row("the site", sum(f.stat().st_size for f in site.rglob("*")) / 1e6, "MB")
        size, name = max(_first_loads(site))
        yield row(f"largest first load ({name})", size / 1e6, "MB")

        runs = {chapter.stem: _run_live(chapter) for chapter in project.chapters(course)}
        for long_ones in (False, True):
            chosen = [name for name in runs if (name[:2] in ("15", "16", "20")) == long_ones]
            seconds, name = max((runs[name]["seconds"], name) for name in chosen)
            which = "of chapters 15, 16 and 20" if long_ones else "other chapter"
            yield row(f"slowest {which} ({name})", seconds, "s")
        labs = [(lab, name) for name in runs for lab in runs[name]["labs"]]
        for words, share in [("median", 0.5), ("longest", 1)]:
            seconds, name = max((float(np.quantile(lab, share)), name) for lab, name in labs)
            yield row(f"slowest lab's {words} redraw ({name})", 1000 * seconds, "ms")


def row(measure: str, value: float, unit: str) -> list[str]:
    decimals = max(0, 3 - len(str(int(value))))
    return [measure, f"{value:.{decimals}f} {unit}"]


def _first_loads(site: Path) -> Iterator[tuple[int, str]]:
    """Yield the bytes that Chromium fetches for each chapter, with nothing compressed or cached."""
    sizes = """async () => {
        await window.MathJax?.startup?.promise;
        await document.fonts.ready;
        return performance.getEntries().reduce((sum, e) => sum + (e.decodedBodySize || 0), 0);
    }"""
    with open_server(site, 0) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=project.find_chromium(), args=QUIET)
        for file in sorted(site.glob("book/[0-9]*.html")):
            with browser.new_context() as context:
                page = context.new_page()
                page.goto(f"http://127.0.0.1:{server.server_address[1]}/book/{file.name}")
                yield page.evaluate(sizes), file.stem
        server.shutdown()


def _run_live(chapter: Path) -> dict:
    """Run a chapter as Jupyter would, and then time its labs in the same kernel."""
    notebook = notebooks.read(chapter)
    code = "from benchmarks.book import time_labs; time_labs(_started, Out.values())"
    root = str(Path(__file__).resolve().parents[1])
    notebook.cells.insert(0, nbformat.v4.new_code_cell("_started = __import__('time').time()"))
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    notebooks.execute(notebook, chapter, {"PYTHONPATH": root})
    return json.loads(notebook.cells[-1].outputs[-1].text)


def time_labs(started: float, results: list[object]) -> None:
    """Print a chapter's time, and its labs' as each control moves alone, and at every corner."""
    seconds, labs = time.time() - started, []
    for lab in [result for result in results if isinstance(result, Lab)]:
        painter, start = Painter(lab), lab.start
        moves = [
            [*start[:i], stop, *start[i + 1 :]]
            for i, control in enumerate(lab.controls)
            for stop in control.spread(5)
        ]
        corners = itertools.product((0, -1), repeat=len(start))
        labs.append([_wall(partial(painter.encode, at, "jpeg"))[0] for at in [*moves, *corners]])
    print(json.dumps({"seconds": seconds, "labs": labs}))
