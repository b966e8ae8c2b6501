"""Unpacking zip files that nobody has vouched for."""

import shutil
import tempfile
import time
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

__all__ = ["Item", "Refused", "is_archive", "is_litter", "unpack"]
MOST_BYTES = 2 * 10**9  # in one archive, with all that is inside it, once unpacked
MOST_BYTES_INSIDE = 200 * 10**6  # in one file or archive within it
MOST_FILES = 20_000
DEEPEST = 4
_DOCUMENTS = {".docx", ".xlsx", ".pptx", ".odt", ".ods", ".odp", ".npz", ".pages", ".whl"}
_FAULTS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


class Refused(Exception):
    """An archive is too large, or cannot be read."""


@dataclass(frozen=True)
class Item:
    """A handed-in file. `parts` is its path, in which an archive counts as a folder."""

    parts: tuple[str, ...]
    file: Path | None
    saved: float
    fault: str = ""  # why there is no file


@dataclass
class _Room:
    bytes: int
    files: int


def is_litter(name: str) -> bool:
    """Say whether a file or folder is one that a program leaves behind."""
    return name.startswith(".") or name in ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")


def is_archive(name: str, file: Path) -> bool:
    """Say whether a file is a zip archive, and not a document that is stored as one."""
    suffix = Path(name).suffix.lower()
    with suppress(OSError), file.open("rb") as stream:
        return stream.read(2) == b"PK" and suffix not in _DOCUMENTS
    return False


def unpack(archive: Path, scratch: Path) -> list[Item]:
    """Unpack an archive, and those inside it, into `scratch`.

    The files get names of our own, so that no name in an archive can lead anywhere else.
    """
    return _unpack(archive, scratch, _Room(MOST_BYTES, MOST_FILES), MOST_BYTES, 1)


def _unpack(archive: Path, scratch: Path, room: _Room, limit: int, depth: int) -> list[Item]:
    if depth > DEEPEST:
        raise Refused(f"archives are nested more than {DEEPEST} deep")
    try:
        opened = zipfile.ZipFile(archive)
    except _FAULTS as error:
        raise Refused(f"the archive cannot be read: {error}") from None
    with opened:
        members = [member for member in opened.infolist() if _is_wanted(member)]
        size = sum(member.file_size for member in members)  # no more than this is ever read
        if size > min(limit, room.bytes):
            raise Refused(f"the archive unpacks to over {min(limit, room.bytes) // 10**6:,} MB")
        if len(members) > room.files:
            raise Refused(f"the archive holds over {room.files:,} files")
        room.bytes -= size
        room.files -= len(members)
        items = [_extracted(opened, member, scratch) for member in members]
    found = []
    for item in items:
        if item.file is None or not is_archive(item.parts[-1], item.file):
            found.append(item)
            continue
        # One student's archive has a share of the room, so that it cannot use up the class's.
        share = _Room(min(room.bytes, MOST_BYTES_INSIDE), min(room.files, MOST_FILES // 10))
        before = _Room(share.bytes, share.files)
        try:
            inside = _unpack(item.file, scratch, share, MOST_BYTES_INSIDE, depth + 1)
        except Refused as reason:
            inside = [Item((), None, item.saved, str(reason))]
        room.bytes -= before.bytes - share.bytes
        room.files -= before.files - share.files
        inside = inside or [Item((), None, item.saved, "the archive is empty")]
        found += [Item(item.parts + i.parts, i.file, item.saved, i.fault) for i in inside]
    return found


def _is_wanted(member: zipfile.ZipInfo) -> bool:
    parts = _parts(member)
    return bool(parts) and not any(map(is_litter, parts))


def _parts(member: zipfile.ZipInfo) -> tuple[str, ...]:
    name = member.filename
    if not member.flag_bits & 0x800:  # many programs write UTF-8 without saying so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    parts = name.replace("\\", "/").replace(":", "_").split("/")
    return tuple(part for part in parts if part.strip(". "))


def _extracted(opened: zipfile.ZipFile, member: zipfile.ZipInfo, scratch: Path) -> Item:
    parts = _parts(member)
    saved = time.mktime((*member.date_time, 0, 0, -1))
    if member.is_dir():
        return Item((*parts, ""), None, saved)
    if member.file_size > MOST_BYTES_INSIDE:
        return Item(parts, None, saved, f"the file is over {MOST_BYTES_INSIDE // 10**6} MB")
    try:
        with (
            opened.open(member) as source,
            tempfile.NamedTemporaryFile(dir=scratch, delete=False) as target,
        ):
            shutil.copyfileobj(source, target)
    except _FAULTS as error:
        reason = "it has a password" if member.flag_bits & 1 else str(error)
        return Item(parts, None, saved, f"the file cannot be unpacked: {reason}")
    return Item(parts, Path(target.name), saved)
