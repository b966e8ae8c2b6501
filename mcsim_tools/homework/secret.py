"""The lecturer's secret, from which each student's numbers are drawn."""

import hmac
import json
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from mcsim_core.course.errors import CourseError
from mcsim_tools.project import write_new

__all__ = ["Secret"]


@dataclass(frozen=True)
class Secret:
    """Some text that the students do not know."""

    text: bytes = field(repr=False)

    @classmethod
    def read(cls, path: Path, create: bool = False) -> Self:
        """Read the secret in a file. With `create`, a file that is missing gets a random one."""
        if create and write_new(path, secrets.token_hex(16).encode() + b"\n"):
            with suppress(OSError):
                path.chmod(0o600)
            print(f"Wrote a new secret to {path}. Keep it from the students: marking needs it.")
        if not path.is_file():
            raise CourseError(f"--secret names the file that holds the secret, and {path} is none")
        if not (text := path.read_bytes().removeprefix(b"\xef\xbb\xbf").strip()):
            raise CourseError(f"{path} is empty, and should hold the secret")
        return cls(text)

    def seed(self, worksheet: str, student: str, exercise: str) -> int:
        """Return the seed of one student's numbers. It tells nothing about any other seed."""
        return int(self._digest(worksheet, student, exercise)[:12], 16)

    @property
    def fingerprint(self) -> str:
        """A short text by which to notice another secret."""
        return self._digest("fingerprint")[:12]

    def _digest(self, *words: str) -> str:
        return hmac.new(self.text, json.dumps(words).encode(), "sha256").hexdigest()
