"""A class list, and who on it handed something in."""

import difflib
import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mcsim_core.base.tables import Table, read_table
from mcsim_core.base.textfiles import fault
from mcsim_core.course.errors import CourseError
from mcsim_tools.homework.collecting import SubmittedFile
from mcsim_tools.homework.platforms import Sender
from mcsim_tools.homework.submission import SubmittedNotebook

__all__ = ["Student", "identify", "read_roster"]
# Headings, from the surest to the least sure.
_NUMBERS = [
    *("student number", "student ID", "student no", "SIS user ID", "ID number", "学号", "學號"),
    *("matriculation number", "matric no", "number", "ID", "username", "student"),
]
_NAMES = ["name", "full name", "student name", "姓名", "student"]
_GIVEN = ["first name", "given name", "forename"]
_FAMILY = ["last name", "surname", "family name"]
_PLATFORM_IDS = {"Moodle": "identifier", "Canvas": "ID", "Blackboard": "username"}
_NOT_STUDENTS = ("points possible", "student, test")  # rows of a gradebook from Canvas


@dataclass(frozen=True)
class Student:
    """One row of a class list. `ids` holds what each platform calls the student, if it is there."""

    number: str
    name: str
    ids: dict[str, str] = field(default_factory=dict, compare=False)


def read_roster(
    path: Path, *, delimiter: str | None = None, comment: str | None = None
) -> list[Student]:
    """Read a class list: a table with a column of student numbers, and usually one of names."""
    try:
        return _students(read_table(path, headed=_NUMBERS, delimiter=delimiter, comment=comment))
    except ValueError as error:
        raise CourseError(str(error)) from None


def key(number: str) -> str:
    """Return a student number without case, spaces, or what programs drop from it or add."""
    if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", number.strip()):  # a spreadsheet's 20,240,017
        number = re.sub("[.,]", "", number)
    return re.sub(r"^(\d*)[.,]0+$", r"\1", seed_key(number))  # pandas may write 20240017.0


def seed_key(number: str) -> str:
    """Return the form of a number that goes into a student's seeds. It must never change."""
    folded = "".join(unicodedata.normalize("NFKC", number).casefold().split())
    return folded.lstrip("0") or folded


def _students(table: Table) -> list[Student]:
    place = _column(table, _NUMBERS)
    assert place is not None  # the table was found by such a heading
    whole = _column(table, _NAMES)
    halves = [c for c in (_column(table, _GIVEN), _column(table, _FAMILY)) if c is not None]
    name_columns = halves if len(halves) == 2 or whole in (None, place) else [whole]
    id_columns = {platform: table.find(name) for platform, name in _PLATFORM_IDS.items()}
    students: dict[str, Student] = {}
    for line, cells in table.rows:
        name = " ".join(cells[column] for column in name_columns if column is not None).strip()
        number = cells[place].strip()
        if name.casefold() in _NOT_STUDENTS:
            continue
        if not number:
            raise fault(
                table.path, line, f"there is no student number under {table.names[place]!r}"
            )
        if re.fullmatch(r"\d[.,]\d+E\+\d+", number, re.IGNORECASE):
            raise fault(table.path, line, f"a spreadsheet has rounded the number to {number}")
        if not name and _is_footer(cells, number, table):
            raise fault(table.path, line, f"{number!r} does not look like a student: delete it")
        if key(number) in students:
            raise fault(table.path, line, f"the student number {number} is there twice")
        ids = {platform: cells[c] for platform, c in id_columns.items() if c is not None}
        students[key(number)] = Student(number, name, ids)
    return list(students.values())


def _is_footer(cells: list[str], number: str, table: Table) -> bool:
    """Say whether a row is a lone remark, such as "30 students", or a rule under the list."""
    if not _words(number):
        return True
    is_alone = len(cells) > 1 and sum(map(bool, cells)) == 1
    is_last = cells is table.rows[-1].cells
    return is_alone and is_last and bool(re.search(r"\s[^\W\d]{3}", number))


def _column(table: Table, headings: Sequence[str]) -> int | None:
    return next((place for place in map(table.find, headings) if place is not None), None)


def identify(
    roster: Sequence[Student], hand_in: SubmittedFile, submission: SubmittedNotebook
) -> tuple[Student | None, str]:
    """Return whose hand-in this is, with a remark unless a student number settles it.

    A platform knows who sent a file, so its word counts for more than what is typed in the file.
    """
    typed = _only(
        s for s in roster if submission.number and key(s.number) == key(submission.number)
    )
    if owner := sent_by(roster, hand_in):
        if submission.number and typed != owner:
            return owner, f"the notebook gives another student number, {submission.number}"
        is_sure = typed or _by_number(roster, hand_in)
        return owner, "" if is_sure else "matched by name alone"
    if typed:
        other = _by_name(roster, submission.student)
        if other and other != typed:
            return None, f"its number is that of {typed.name}, and its name that of {other.name}"
        return typed, ""
    if not submission.number and (found := _by_words(roster, [hand_in.label.split("/")[-1]])):
        return found, ""
    if not submission.number and (found := _by_name(roster, submission.student)):
        return found, "matched by name alone"
    names = [submission.student, *hand_in.folders, str(hand_in.sender or "")]
    cause = f"the number {submission.number} is" if submission.number else "this student is"
    return None, f"{cause} not on the roster{_perhaps(roster, names)}"


def sent_by(roster: Sequence[Student], hand_in: SubmittedFile) -> Student | None:
    """Return the student whom a platform, or else the folder, names as the sender."""
    names = [hand_in.sender.name] if hand_in.sender else hand_in.folders
    named = filter(None, (_by_name(roster, name) for name in names))
    return _by_number(roster, hand_in) or _only(named)


def _by_number(roster: Sequence[Student], hand_in: SubmittedFile) -> Student | None:
    return _by_id(roster, hand_in.sender) if hand_in.sender else _by_words(roster, hand_in.folders)


def _only(students: Iterable[Student]) -> Student | None:
    found = set(students)
    return found.pop() if len(found) == 1 else None


def _by_id(roster: Sequence[Student], sender: Sender) -> Student | None:
    if sender.platform == "Blackboard":
        pairs = [(s, name) for s in roster for name in (s.number, s.ids.get("Blackboard")) if name]
        return _only(s for s, name in pairs if sender.id.casefold().endswith(f"_{name.casefold()}"))
    ids = {s: s.ids.get(sender.platform, "").rpartition(" ")[2] for s in roster}
    return _only(s for s in roster if ids[s] == sender.id) or _by_words(roster, [sender.name])


def _by_words(roster: Sequence[Student], names: Iterable[str]) -> Student | None:
    """Find a student number in a name. A short one might be the number of a week or a chapter."""
    words = {key(word) for name in names for word in re.split(r"[\W_]+", name) if len(word) > 4}
    return _only(student for student in roster if key(student.number) in words)


def _by_name(roster: Sequence[Student], name: str) -> Student | None:
    """Find the one student with exactly this name, in any order of its words."""
    squeezed = "".join(_words(name))
    return _only(s for s in roster if squeezed and squeezed in _spellings(s.name))


def _spellings(name: str) -> set[str]:
    words = _words(name)
    orders = itertools.permutations(words) if len(words) < 6 else [tuple(words)]
    return {"".join(order) for order in orders}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())


def _perhaps(roster: Sequence[Student], names: Sequence[str]) -> str:
    spellings = {spelling: s for s in roster for spelling in _spellings(s.name) if spelling}
    for name in names:
        if close := difflib.get_close_matches("".join(_words(name)), spellings, 1, 0.8):
            return f" (perhaps {spellings[close[0]].name}, {spellings[close[0]].number})"
    return ""
