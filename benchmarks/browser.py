"""The site's own Python, in Chromium, by the wall clock. Run `mcsim build --offline` first."""

import re
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks import in_pyodide
from benchmarks.book import HEADINGS, row
from mcsim_tools import notebooks, project
from mcsim_tools.site.build import open_server, site_of
from mcsim_tools.site.pdf import QUIET

__all__ = ["HEADINGS", "rows"]
ROOT = Path(__file__).resolve().parents[1]


def rows() -> Iterator[list[str]]:
    later, whole = {}, {}
    with open_server(site_of(ROOT), 0) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=project.find_chromium(), args=QUIET)
        for chapter in project.chapters(ROOT):
            with browser.new_context() as context:
                page = context.new_page()
                page.goto(f"http://127.0.0.1:{server.server_address[1]}/book/{chapter.stem}.html")
                solutions = _solutions(chapter)
                warm_up = "import matplotlib.pyplot, scipy.stats"  # `waiting` times all this
                _seconds_to_check(page, next(iter(solutions)), f"{warm_up}\ncheck('1.1', ...)")
                for number, code in solutions.items():
                    later[number] = _seconds_to_check(page, number, code)
                cells = in_pyodide.run_chapter(page, chapter)
                whole[int(chapter.name[:2])] = _seconds_of_the_text(cells)
        server.shutdown()

    yield row("later verdicts, 95% of them", float(np.quantile([*later.values()], 0.95)), "s")
    slowest = sorted(later, key=later.__getitem__, reverse=True)
    yield row(f"slowest verdict ({', then '.join(slowest[:6])})", later[slowest[0]], "s")
    for words, numbers in [("of Part I", range(1, 9)), ("of the rest", range(9, 23))]:
        seconds, chapter_number = max((whole[n], n) for n in numbers)
        yield row(f"slowest chapter {words} ({chapter_number})", seconds, "s")


def _solutions(chapter: Path) -> dict[str, str]:
    found = {}
    for cell in notebooks.code_cells(notebooks.runnable_form(notebooks.read(chapter))):
        call = re.search(r'check\("(.*?)"', cell.source)
        if call and "solution" in notebooks.tags(cell):
            found[call[1]] = cell.source
    return found


def _seconds_to_check(page: Page, number: str, code: str) -> float:
    box = page.locator(f'.mcsim-exercise[data-exercise="{number}"]')
    box.locator("textarea").fill(code)
    started = time.perf_counter()
    box.locator("textarea").press("Shift+Enter")
    page.wait_for_function(
        "box => box.querySelector('.mcsim-stop').disabled && box.querySelector('.mcsim-verdict')",
        arg=box.element_handle(),
        timeout=180_000,
    )
    return time.perf_counter() - started


def _seconds_of_the_text(cells: list[dict]) -> float:
    """Return the time of all that comes before the exercises, as Run All would take it."""
    end = next(place for place, cell in enumerate(cells) if "starter" in cell["tags"])
    return sum(cell["seconds"] for cell in cells[:end])
