"""Run inside a chapter's kernel: notes the modules and data files on which its results depend."""

import hashlib
import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import mcsim_core

__all__ = ["digest", "start", "report"]

_first_read: dict[str, float] = {}  # each file, or listed folder, and when it was first opened
_written: set[str] = set()


def digest(path: Path) -> str:
    """Return a digest of a file's contents or of a folder's names, or a word if it is neither."""
    try:
        if path.is_dir():
            names = [name for name in os.listdir(path) if not _is_ignored(name)]
            return hashlib.sha256(ascii(sorted(names)).encode()).hexdigest()
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "absent"


def start() -> None:
    """From now on, note each file that Python opens."""
    sys.addaudithook(_note)


def report(course: str, started: float) -> None:
    """Print the digest of each input, as JSON. One that was edited in the run gets an empty one."""
    used = {path: when for path, when in list(_first_read.items()) if path not in _written}
    used.pop(os.getcwd(), None)  # other chapters may be adding files to this folder
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str):
            used[file] = started
    digests = {}
    for name, when in used.items():
        path = Path(name)
        if _is_input(path, Path(course)):
            was_edited = path.is_file() and when < path.stat().st_mtime <= time.time()
            digests[name] = "" if was_edited else digest(path)
    print(json.dumps(digests, indent=0))  # nbclient is slow on long lines


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "os.scandir") or isinstance(arguments[0], int):
        return
    path = os.path.abspath(os.fsdecode(arguments[0] or "."))
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        _written.add(path)
    else:
        _first_read.setdefault(path, time.time())


def _is_input(path: Path, course: Path) -> bool:
    """Say whether a file is the package's or the course's. Libraries go by their versions."""
    packages = Path(mcsim_core.__file__).parents[1]
    homes = [packages / "mcsim_core", packages / "mcsim_exercises"]
    environment = Path(sys.prefix)
    if not (environment.is_relative_to(course) and path.is_relative_to(environment)):
        homes += [course, course.resolve(), (course / "book").resolve()]
    for home in homes:
        if path.is_relative_to(home):
            return not any(map(_is_ignored, path.relative_to(home).parts))
    return False


def _is_ignored(name: str) -> bool:
    return name.startswith(".") or name in ("_build", "__pycache__")
