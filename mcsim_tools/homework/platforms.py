"""The names that a learning platform (LMS) gives to its files: Moodle, Canvas or Blackboard."""

import re
from dataclasses import dataclass, field

__all__ = ["Sender", "sender_of"]
_MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)")
_BLACKBOARD = re.compile(r"(?P<id>.+_.+?)_attempt_(?P<when>\d{4}(?:-\d\d){5})_?(?P<file>.*)")
_CANVAS = re.compile(
    r"(?P<name>[^\W_A-Z\d][^_A-Z\d]*)_(?P<late>LATE_|late_)?(?P<id>\d+)_"
    r"(?:(?P<when>\d{3,})_(?P<file>.+)|(?:text|link)\.html)"
)


@dataclass(frozen=True)
class Sender:
    """Who a platform says handed a file in. Unlike the file's contents, this can be trusted.

    Blackboard's `id` is the assignment's title and the username, with an underscore between.
    """

    platform: str
    id: str
    name: str = ""
    when: str = field(default="", compare=False)  # later attempts sort later
    is_late: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return self.name or self.id.rpartition("_")[2]


def sender_of(name: str) -> tuple[Sender, str] | None:
    """Return the sender of a file or folder, and the name that the student gave it.

    >>> sender, file = sender_of("studenta_LATE_41_9001_week_3.ipynb")
    >>> sender.platform, sender.id, sender.is_late, file
    ('Canvas', '41', True, 'week_3.ipynb')
    """
    if found := _MOODLE.fullmatch(name):
        return Sender("Moodle", found["id"], found["name"]), found["file"]
    if found := _BLACKBOARD.fullmatch(name):
        return Sender("Blackboard", found["id"], when=found["when"]), found["file"]
    if found := _CANVAS.fullmatch(name):
        when = (found["when"] or "").zfill(20)  # the upload's number
        sender = Sender("Canvas", found["id"], found["name"], when, bool(found["late"]))
        return sender, found["file"] or name
    return None
