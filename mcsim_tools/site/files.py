"""The site's files that Sphinx does not write, and those that it wrongly leaves behind."""

import shutil
from collections.abc import Collection, Sequence
from pathlib import Path

import nbformat
from sphinx.search import js_index

from mcsim_tools import chapter_format, notebooks, wheel
from mcsim_tools.browser import lite, publishing
from mcsim_tools.exercise_cells import exercises_of
from mcsim_tools.homework.worksheets import worksheet
from mcsim_tools.project import write_whole
from mcsim_tools.site import cache

__all__ = [
    "clear",
    "copy_frames",
    "write_notebooks",
    "wheel_html",
    "drop_old_pictures",
    "prune_search",
    "trim_scripts",
]

_OUR_FOLDERS = ("_downloads", "_images", "_labs", "_sources", "_wheel", lite.FOLDER)


def clear(site: Path) -> None:
    """Remove the pages and all that belongs to them. A file such as CNAME stays."""
    for name in _OUR_FOLDERS:
        shutil.rmtree(site / name, ignore_errors=True)
    for page in [*site.rglob("*.html"), site / "searchindex.js", site / ".buildinfo"]:
        page.unlink(missing_ok=True)


def copy_frames(site: Path, chapters: Sequence[Path]) -> None:
    """Copy the frames of each new run. The others stay, since a reader may be looking at them."""
    for chapter in chapters:
        target = site / "_labs" / chapter.stem
        stamp = target / "run.txt"
        record = cache.load(chapter)
        if record and stamp.is_file() and stamp.read_text() == record["run"]:
            continue
        shutil.rmtree(target, ignore_errors=True)
        if record:
            shutil.copytree(cache.results_folder(chapter) / "frames", target)
            stamp.write_text(record["run"])


def write_notebooks(course: Path, site: Path, chapters: Sequence[Path], solutions: bool) -> None:
    """Write each chapter in the reader's form, to download and to run in the browser."""
    for_lite = {}
    for chapter in chapters:
        notebook = chapter_format.stored_form(notebooks.read(chapter))
        notebook.cells = [
            cell for cell in notebook.cells if "deck" not in chapter_format.tags(cell)
        ]
        if not solutions:
            chapter_format.drop_solutions(notebook)
        write_whole(site / "_sources" / "book" / chapter.name, nbformat.writes(notebook) + "\n")
        for_lite[chapter.name] = notebook
        if exercises_of(notebook) and chapter_format.code_cells(notebook):
            for_lite[f"worksheets/{chapter.name}"] = worksheet(chapter)
    publishing.publish(course, site, for_lite)


def wheel_html(root: str) -> str:
    """Return the link to the wheel, and a line for `page.js` to put its whole address into."""
    return (
        f'<div class="mcsim-wheel"><pre>%pip install "{wheel.NAME}[notebook]"</pre>'
        f'<p>The package is <a href="{root}_wheel/{wheel.NAME}" download>{wheel.NAME}</a>.</p>'
        "</div>"
    )


def drop_old_pictures(site: Path, in_use: Collection[str]) -> None:
    """Leave no picture of an earlier run, or of a solution that is now hidden."""
    for picture in site.glob("_images/*"):
        if picture.name not in in_use:
            picture.unlink()


def prune_search(site: Path) -> None:
    """Sphinx's index keeps the words that have left every page, such as a hidden solution's."""
    file = site / "searchindex.js"
    if file.is_file():
        index = js_index.loads(file.read_text(encoding="utf-8"))
        for kind in ("terms", "titleterms"):
            index[kind] = {word: found for word, found in index[kind].items() if found != []}
        write_whole(file, js_index.dumps(index))


def trim_scripts(site: Path) -> None:
    """Remove the large scripts that no page loads."""
    # MathJax comes in a dozen bundles, 15 MB in all, and the pages load only one.
    for bundle in site.glob("_static/mathjax/*-*.js"):
        if bundle.name != "tex-chtml.js":
            bundle.unlink()
    # The theme's source maps, 3 MB in all, serve only someone who debugs the theme.
    for source_map in site.glob("_static/*/*.map"):
        source_map.unlink()
