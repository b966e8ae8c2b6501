"""The steps of ``mcsim test``, in its three tiers."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

from mcsim_core.course.errors import CourseError
from mcsim_tools.project import cores

__all__ = ["steps", "run"]


def steps(*, quick: bool = False, full: bool = False) -> dict[str, list[str]]:
    """Return the commands of a tier, by name and in order."""
    module = [sys.executable, "-m"]
    pytest = [*module, "pytest", "-n", str(min(cores(), 4))]
    # A module's tests share its fixtures. tests/conftest.py groups them, with the longest first.
    by_group = ["--dist", "loadgroup", "--no-loadscope-reorder"]
    commands = {
        "ruff": [*module, "ruff", "check", "."],
        "ruff format": [*module, "ruff", "format", "--check", "."],
        "import-linter": [str(Path(sysconfig.get_path("scripts")) / "lint-imports")],
    }
    if quick:
        commands["pytest"] = [*pytest, *by_group, "-m", "not slow and not full"]
        return commands
    commands["mypy"] = [*module, "mypy"]
    nbval = ["--nbval-lax", "--nbval-current-env", "--dist", "loadscope", "book"]
    commands["nbval"] = [*pytest, *nbval]
    if not full:
        commands["pytest"] = [*pytest, *by_group, "-m", "not full"]
        return commands
    npm = shutil.which("npm")
    if npm or os.environ.get("CI"):
        commands["npm"] = [npm or "npm", "ci", "--no-audit", "--no-fund", "--no-update-notifier"]
        commands["eslint"] = [npm or "npm", "run", "--no-update-notifier", "lint"]
    else:
        print("The JavaScript is not linted, since npm (Node.js) is not installed.")
    commands["build"] = [*module, "mcsim_core", "build", "--strict", "--offline"]
    commands["pytest"] = [*pytest, *by_group]
    return commands


def run(root: Path, *, quick: bool = False, full: bool = False) -> None:
    """Run every step of a tier, and then name those that failed."""
    environment = {
        "MCSIM_PYODIDE": "pip",  # the tests contact no host but the package index
        **os.environ,
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONUTF8": "1",
    }
    failed = []
    for name, command in steps(quick=quick, full=full).items():
        print(f"== {name}", flush=True)
        started = time.monotonic()
        if subprocess.run(command, cwd=root, env=environment).returncode:
            failed.append(name)
        print(f"== {name} took {time.monotonic() - started:.0f} s", flush=True)
    if failed:
        raise CourseError(f"these checks failed: {', '.join(failed)}")
