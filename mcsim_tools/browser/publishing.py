"""The files that a site needs for Python to run in it."""

import json
import zlib
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from mcsim_tools import wheel
from mcsim_tools.browser import lite, runtime
from mcsim_tools.project import write_whole

__all__ = ["STATIC", "SCRIPTS", "publish"]

STATIC = Path(__file__).parent / "static"
SCRIPTS = ("work.js", "python.js", "editor.js", "exercises.js")  # in the order that they load


def publish(course: Path, site: Path, notebooks: Mapping[str, NotebookNode]) -> None:
    """Write the package's wheel, the settings that `worker.js` reads, and JupyterLite."""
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
    needed = [pin for pin in runtime.pinned() if pin.used_by == "page"]
    settings = {
        "pyodide": pyodide,
        "sizes": {pin.file: pin.size for pin in needed},
        "packages": [pin.package for pin in needed if pin.package],
        "wheel": fresh,
    }
    write_whole(site / "_python" / "settings.json", json.dumps(settings))
    lite.publish(site, notebooks, pyodide, fresh)
