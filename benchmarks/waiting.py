"""The wait for a first verdict, in a new browser profile. Run `mcsim build --offline` first."""

import statistics
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from mcsim_tools import project
from mcsim_tools.site.build import open_server, site_of
from mcsim_tools.site.pdf import QUIET

HEADINGS = ["Answer", "Seconds", "MB", "Over the other site's: time", "and bytes"]
ROOT = Path(__file__).resolve().parents[1]
ROUNDS = 3
ANSWERS = {
    "a number (1.1)": ("01_monty_hall", "1.1", "chance = 2 / 7"),
    "a number (3.1)": ("03_sampling", "3.1", 'check("3.1", 5)'),
    "with `scipy.stats`": ("01_monty_hall", "1.1", "chance = stats.uniform.cdf(2 / 7)"),
    "with a plot": ("01_monty_hall", "1.1", "plt.plot([1, 2])\nchance = 2 / 7"),
}


def rows(other: Path | None = None) -> Iterator[list[str]]:
    """Time each answer here, in turn with any `other` built site."""
    sites = [site_of(ROOT), *([other] if other else [])]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=project.find_chromium(), args=QUIET)
        for words, answer in ANSWERS.items():
            rounds = [[_first_verdict(browser, s, *answer) for s in sites] for _ in range(ROUNDS)]
            ours, *others = [list(map(statistics.median, zip(*runs))) for runs in zip(*rounds)]
            ratios = [f"{a / b:.2f}" for theirs in others for a, b in zip(ours, theirs)]
            yield [words, f"{ours[0]:.1f}", f"{ours[1]:.0f}", *(ratios or ["", ""])]


def _first_verdict(
    browser: Browser, site: Path, chapter: str, number: str, code: str
) -> tuple[float, float]:
    """Return the seconds from the first keystroke to the verdict, and the megabytes fetched."""
    with open_server(site, 0) as server, browser.new_context() as context:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_address[1]}/"
        page = context.new_page()
        page.goto(f"{address}book/{chapter}.html")
        page.evaluate("window.MathJax.startup.promise")
        fetched: set[str] = set()
        context.on("request", lambda request: fetched.add(request.url))
        box = page.locator(f'.mcsim-exercise[data-exercise="{number}"]')
        started = time.perf_counter()
        box.locator("textarea").fill(code)
        box.locator("textarea").press("Shift+Enter")
        box.locator(".mcsim-correct").wait_for(timeout=180_000)
        seconds = time.perf_counter() - started
        server.shutdown()
    files = [site / url.removeprefix(address) for url in fetched if url.startswith(address)]
    return seconds, sum(file.stat().st_size for file in files if file.is_file()) / 1e6
