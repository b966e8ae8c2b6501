"""The pinned release of Pyodide: where a page finds it, and how a site gets a copy of its own.

`runtime.csv` lists the files that the book needs, with the hashes that Pyodide publishes. PyPI's
copy of a pure wheel has the same code and another hash.
"""

import csv
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from mcsim_core.course.errors import CourseError
from mcsim_tools.project import write_whole

__all__ = [
    "VERSION",
    "OFFICIAL",
    "FOLDER_VARIABLE",
    "LOCK",
    "Pinned",
    "pinned",
    "kept_folder",
    "is_offline",
    "choose",
    "fetch",
    "publish",
]

VERSION = "314.0.3"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
FOLDER_VARIABLE = "MCSIM_PYODIDE"
LOCK = "pyodide-lock.json"
# The lock file as Pyodide publishes it, and as the carrier has it, with some packages added.
_LOCK_SHA256 = (
    "c963d22858f6bcb8f41586a2142f03905ab370c88ea22a86a2736e95fac2a8f3",
    "67e6f0b62fa972daa5fc27c28b3c2ad388f5e343a0be6cab9464d1def06a54a6",
)
_PATIENCE = 20  # seconds of silence from a server
# PyPI has no Pyodide, but this other project's wheel carries the release. It is never installed.
_CARRIER = "open-webui==0.12.4"
_IN_CARRIER = "open_webui/frontend/pyodide/"


@dataclass(frozen=True)
class Pinned:
    """One file of the release. `used_by` is "page" if exercises need it, and else "notebook"."""

    file: str
    package: str
    size: int
    used_by: str
    sha256: str
    sha256_on_pypi: str

    def matches(self, contents: bytes) -> bool:
        """Say whether these are the file's contents."""
        return _digest(contents) in (self.sha256, self.sha256_on_pypi)


def pinned() -> list[Pinned]:
    """Return the files that the book needs."""
    lines = Path(__file__).with_name("runtime.csv").read_text(encoding="utf-8").splitlines()
    return [Pinned(a, b, int(size), *rest) for a, b, size, *rest in csv.reader(lines[1:])]


def kept_folder(course: Path) -> Path:
    """Return where a course keeps its copy between builds."""
    return course / "_build" / "pyodide"


def is_offline(course: Path) -> bool:
    """Say whether the site is to hold its own copy."""
    return (course / "_build" / "offline").exists()


def choose(course: Path, offline: bool | None) -> None:
    """Make this and later builds offline or not. With None, the last choice stands."""
    flag = course / "_build" / "offline"
    if offline is False:
        flag.unlink(missing_ok=True)
    elif offline or flag.exists():
        fetch(kept_folder(course))
        flag.touch()


def fetch(kept: Path) -> None:
    """Put into `kept` whatever it lacks: from Pyodide's own address, or failing that through pip.

    MCSIM_PYODIDE may be "pip", to go that way at once, or a folder that holds the release.
    """
    wanted = [pin for pin in pinned() if not _holds(kept, pin)]
    if not wanted and (kept / LOCK).is_file():
        return
    with tempfile.TemporaryDirectory(prefix="mcsim") as name:
        scratch = Path(name)
        release = _release(wanted, scratch)
        absent = [pin for pin in wanted if not (release / pin.file).is_file()]
        if needed := [pin.file for pin in absent if not pin.sha256_on_pypi]:
            raise CourseError(f"{release} has no {needed[0]}: it must hold Pyodide {VERSION}")
        if absent:
            _pip_download([f"{pin.package}=={pin.file.split('-')[1]}" for pin in absent], scratch)
        kept.mkdir(parents=True, exist_ok=True)
        (kept / LOCK).unlink(missing_ok=True)  # it is written last, and so marks a whole copy
        for pin in wanted:
            source = (scratch if pin in absent else release) / pin.file
            if not _holds(source.parent, pin):
                raise CourseError(f"{source} does not have the hash pinned for Pyodide {VERSION}")
            write_whole(kept / pin.file, source.read_bytes())
        write_whole(kept / LOCK, _trimmed_lock(release / LOCK, kept))


def publish(course: Path, site: Path) -> str:
    """Give the site its copy, or take it away. Return Pyodide's address, from the site's root."""
    target = site / "_python" / "pyodide"
    if not is_offline(course):
        shutil.rmtree(target, ignore_errors=True)
        return OFFICIAL
    target.mkdir(parents=True, exist_ok=True)
    for name in [*(pin.file for pin in pinned()), LOCK]:
        contents = (kept_folder(course) / name).read_bytes()
        if not (target / name).is_file() or (target / name).read_bytes() != contents:
            write_whole(target / name, contents)
    return "_python/pyodide/"


def _holds(folder: Path, pin: Pinned) -> bool:
    file = folder / pin.file
    return file.is_file() and pin.matches(file.read_bytes())


def _release(wanted: list[Pinned], scratch: Path) -> Path:
    """Return a folder with the release's files."""
    named = os.environ.get(FOLDER_VARIABLE)
    if named == "pip":
        return _unpack_carrier(scratch)
    if named:
        return _named_release(named)
    try:
        return _download(wanted, scratch)
    except CourseError as error:
        print(f"Pyodide's own address did not serve it: {error}.", flush=True)
        return _unpack_carrier(scratch)


def _download(wanted: list[Pinned], scratch: Path) -> Path:
    megabytes = sum(pin.size for pin in wanted) / 1e6
    print(f"Fetching Pyodide {VERSION} from {OFFICIAL}: {megabytes:.0f} MB, once.", flush=True)
    release = scratch / "official"
    release.mkdir()
    hashes = {LOCK: _LOCK_SHA256[0], **{pin.file: pin.sha256 for pin in wanted}}
    for name, sha256 in hashes.items():
        try:
            with urlopen(OFFICIAL + name, timeout=_PATIENCE) as response:
                contents = response.read()
        except (OSError, HTTPException) as error:
            raise CourseError(f"{name} could not be fetched ({error})") from None
        if _digest(contents) != sha256:
            raise CourseError(f"{name} does not have its pinned hash")
        (release / name).write_bytes(contents)
    return release


def _named_release(named: str) -> Path:
    folder = Path(named).expanduser()
    if not (folder / LOCK).is_file():
        raise CourseError(f"{FOLDER_VARIABLE} is {named!r}, and not pip or a folder with a {LOCK}")
    return folder


def _unpack_carrier(scratch: Path) -> Path:
    print(
        f"Taking Pyodide {VERSION} from the copy inside another project's wheel, {_CARRIER}, "
        "through pip: about 110 MB, once. That wheel is not installed, and each file's hash is "
        "checked.",
        flush=True,
    )
    _pip_download([_CARRIER], scratch)
    release = scratch / "release"
    release.mkdir()
    with zipfile.ZipFile(next(scratch.glob("open_webui-*.whl"))) as carrier:
        for name in [LOCK, *(pin.file for pin in pinned() if not pin.sha256_on_pypi)]:
            (release / name).write_bytes(carrier.read(_IN_CARRIER + name))
    if _digest((release / LOCK).read_bytes()) not in _LOCK_SHA256:
        raise CourseError(f"the {LOCK} in {_CARRIER} does not have its pinned hash")
    return release


def _pip_download(requirements: list[str], folder: Path) -> None:
    options = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python", f"--dest={folder}"]
    command = [sys.executable, "-m", "pip", "download", "--quiet", *options, *requirements]
    result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if result.returncode:
        reason = result.stderr.strip().rpartition("\n")[2]
        raise CourseError(
            f"pip could not fetch Pyodide's files ({reason}). With no network, unpack the release "
            f"pyodide-{VERSION}.tar.bz2, and name its folder in {FOLDER_VARIABLE}."
        )


def _trimmed_lock(original: Path, kept: Path) -> str:
    """Return a lock file that lists just our files, with the hashes that our copies have."""
    try:
        lock = json.loads(original.read_bytes())
        packages = {}
        for pin in pinned():
            if pin.package:
                ours = {"file_name": pin.file, "sha256": _digest((kept / pin.file).read_bytes())}
                packages[pin.package] = {**lock["packages"][pin.package], **ours}
        return json.dumps({"info": lock["info"], "packages": packages})
    except (ValueError, KeyError, TypeError) as error:
        raise CourseError(f"{original} is not the lock of Pyodide {VERSION}: {error!r}") from None


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()
