"""The files that a site needs for Python to run in it."""

import json
import zlib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

from nbformat import NotebookNode

from mcsim_tools import wheel
from mcsim_tools.browser import lite, runtime
from mcsim_tools.project import write_whole

__all__ = ["STATIC", "SCRIPTS", "publish"]

STATIC = Path(__file__).parent / "static"
# In the order that they load.
SCRIPTS = (
    "work.js",
    "python.js",
    "history.js",
    "editor.js",
    "transfer.js",
    "box.js",
    "exercises.js",
)
_AT_THE_START = ("", "numpy", "cycler", "six")  # Python itself, and what every first cell needs
_HIGHLIGHTER = "_static/revealjs/plugin/highlight/highlight.js"  # in sphinx-revealjs


def publish(course: Path, site: Path, notebooks: Mapping[str, NotebookNode]) -> None:
    """Write the package's wheel, the settings of `worker.js`, the highlighter and JupyterLite."""
    package = wheel.wheel(with_book=False)
    for folder in ("_wheel", "_python"):
        (site / folder).mkdir(exist_ok=True)
    write_whole(site / "_wheel" / wheel.NAME, package)
    # A copy in a folder named after its contents, so that no browser uses an older build's.
    fresh = f"_wheel/{zlib.crc32(package):08x}/{wheel.NAME}"
    for older in site.glob("_wheel/*/*.whl"):
        if older != site / fresh:
            older.unlink()
            older.parent.rmdir()
    (site / fresh).parent.mkdir(exist_ok=True)
    write_whole(site / fresh, package)

    pyodide = runtime.publish(course, site)
    page = [pin for pin in runtime.pinned() if pin.used_by == "page"]
    first = [pin for pin in page if pin.package in _AT_THE_START]
    settings = {
        "pyodide": pyodide,
        "sizes": {pin.file: pin.size for pin in first},
        "packages": [pin.package for pin in first if pin.package],
        "later": {pin.package: pin.size for pin in page if pin not in first},
        "wheel": fresh,
    }
    write_whole(site / "_python" / "settings.json", json.dumps(settings))
    highlighter = resources.files("sphinx_revealjs") / _HIGHLIGHTER
    write_whole(site / "_static" / "highlight.js", highlighter.read_bytes())
    lite.publish(site, notebooks, pyodide, fresh)
