"""The class as a whole: several attempts, identical work, and who is missing."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

from mcsim_tools.homework import roster
from mcsim_tools.homework.assignment import Assignment
from mcsim_tools.homework.collecting import SubmittedFile
from mcsim_tools.homework.marking import Grading
from mcsim_tools.homework.submission import SubmittedNotebook

__all__ = ["MISSING", "one_each", "remark_on_attempts", "remark_on_copies"]
MISSING = "missing: nothing was handed in"
TELLING = 160  # characters of a student's own, below which two answers may well be the same
_NOT_OWN = re.compile(r"(import|from|check\(|STUDENT_|SEED|rng =|use_style)")


def remark_on_attempts(scripts: Sequence[Grading]) -> None:
    """Remark on each hand-in whose student has others."""
    for attempts in _by_student(scripts).values():
        for grading in attempts if len(attempts) > 1 else []:
            others = [other for other in attempts if other is not grading]
            listed = ", ".join(f"{o.hand_in.label} has {o.row().total:g}" for o in others)
            which = "this one counts" if grading is _counted(attempts) else "another counts"
            grading.for_lecturer.append(f"{len(attempts)} attempts, and {which} ({listed})")


def remark_on_copies(scripts: Sequence[Grading]) -> None:
    """Remark on different students whose long answers are the same, apart from their spacing."""
    holders: dict[tuple[str, str], list[Grading]] = defaultdict(list)
    for grading in scripts:
        for part, text in _own_work(grading).items():
            if len(text) >= TELLING:
                holders[part, text].append(grading)
    for grading in scripts:
        shared: dict[str, list[str]] = defaultdict(list)  # by the other student
        for part, text in _own_work(grading).items():
            for other in holders.get((part, text), []):
                if _who(other) != _who(grading):
                    shared[other.name or other.hand_in.label].append(part)
        names = sorted(shared, key=lambda name: -len(shared[name]))
        for name in names[:3]:
            parts = "all answers" if "" in shared[name] else ", ".join(dict.fromkeys(shared[name]))
            grading.for_lecturer.append(f"identical work to {name} in {parts}")
        if len(names) > 3:
            grading.for_lecturer.append(f"identical work to {len(names) - 3} more")


def one_each(
    scripts: Sequence[Grading], students: Sequence[roster.Student], work_set: Assignment
) -> list[Grading]:
    """Return a grading for each student on the roster, and then those that belong to nobody."""
    attempts = _by_student(scripts)
    found = []
    for student in students:
        if student in attempts:
            found.append(_counted(attempts[student]))
        else:
            nothing = SubmittedFile("", None)
            found.append(
                Grading(nothing, SubmittedNotebook(), work_set, student, remarks=[MISSING])
            )
    return found + [grading for grading in scripts if grading.student is None]


def _who(grading: Grading) -> Hashable:
    submission = grading.submission
    typed = roster.key(submission.number) or submission.student.casefold()
    return grading.student or grading.hand_in.sender or typed or grading


def _by_student(gradings: Sequence[Grading]) -> dict[Hashable, list[Grading]]:
    groups = defaultdict(list)
    for grading in gradings:
        groups[_who(grading)].append(grading)
    return groups


def _counted(attempts: Sequence[Grading]) -> Grading:
    """Return the latest attempt that could be marked. A blank copy is no attempt."""

    def standing(grading: Grading) -> tuple[object, ...]:
        sender = grading.hand_in.sender
        is_tried = any(outcome.status != "blank" for outcome in grading.outcomes.values())
        when = sender.when if sender else ""
        # Nobody's mark may be replaced by a file that another person has put their number in.
        is_theirs = bool(grading.student and roster.sent_by([grading.student], grading.hand_in))
        return is_theirs, is_tried, bool(grading.outcomes), when, grading.hand_in.saved

    return max(attempts, key=standing)


def _own_work(grading: Grading) -> dict[str, str]:
    """Return what the student added to each exercise, and under "" all of it together."""
    submission = grading.submission
    found = {}
    for number in dict.fromkeys([*grading.outcomes, *submission.written]):
        given = set(_lines(grading.work_set.starters.get(number, "")))
        lines = [line for line in _lines(submission.work.get(number, "")) if line not in given]
        is_blank = number in grading.outcomes and grading.outcomes[number].status == "blank"
        words = "".join(submission.written.get(number, "").split())
        found[number] = ("" if is_blank else "".join(lines)) + words
    whole = "".join(found.values())
    return {**found, "": whole if len(whole) >= 2 * TELLING else ""}


def _lines(code: str) -> list[str]:
    lines = [line.partition("#")[0].strip() for line in code.splitlines()]
    return ["".join(line.split()) for line in lines if line and not _NOT_OWN.match(line)]
