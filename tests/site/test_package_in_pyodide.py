"""The package's own quick tests, on the site's Python: its integers have 32 bits, and no numba."""

import base64
import io
import re
import zipfile
from importlib import metadata

import pytest
from helpers import ROOT

from benchmarks import in_pyodide

RUN = """
import base64, io, os, sys, zipfile
import pygments, tqdm  # Pyodide loads what the code names
zipfile.ZipFile(io.BytesIO(base64.b64decode({packed!r}))).extractall("/own")
os.chdir("/own")
sys.path += ["/own", "/own/tests/site"]
import pytest_in_browser
pytest_in_browser.main({folder!r})
"""
FOLDERS = ["base", "random", "estimators", "chains", "optimize", "models"]
# These need numba or pandas.
LEFT_OUT = ["test_compiled.py", "test_array_arguments.py", "test_tables.py"]


def packed_with_pytest(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packing:
        for name in ("pyproject.toml", "tests/conftest.py", "tests/site/pytest_in_browser.py"):
            packing.write(ROOT / name, name)
        for file in files:
            packing.write(file, file.relative_to(ROOT))
        for name in ("pytest", "pluggy", "iniconfig"):
            for file in metadata.files(name):
                if file.suffix == ".py":
                    packing.write(file.locate(), file)
    return base64.b64encode(archive.getvalue())


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_package_is_right_in_the_browser(folder, served, visit):
    found = sorted((ROOT / "tests" / folder).glob("*.py"))
    files = [file for file in found if file.name not in LEFT_OUT]
    code = RUN.format(packed=packed_with_pytest(files), folder=f"tests/{folder}")
    report = in_pyodide.run(visit(f"{served}book/01_monty_hall.html"), code)
    assert report.endswith("status 0\n"), report
    passed = int(re.search(r"(\d+) passed", report)[1])
    skipped = sum(map(int, re.findall(r"(\d+) skipped", report)))
    assert skipped < passed / 4, report
