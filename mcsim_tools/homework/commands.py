"""The steps of ``mcsim worksheets`` and ``mcsim mark``."""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

from mcsim_core.course.errors import CourseError
from mcsim_core.course.exercises import own
from mcsim_tools import project
from mcsim_tools.homework import (
    assignment,
    choosing,
    collecting,
    feedback,
    gradebook,
    marking,
    roster,
    running,
    sheet,
    worksheets,
)
from mcsim_tools.homework.secret import Secret

__all__ = ["hand_out", "mark_class"]


def hand_out(course: Path, args: argparse.Namespace) -> tuple[list[Path], list[Path]]:
    """Write the worksheets that the arguments ask for. Return the files written, and those kept."""
    if args.secret and not args.roster:
        raise CourseError("--secret draws each student's own numbers, so it needs --roster")
    students = roster.read_roster(args.roster) if args.roster else []
    contents: Sequence[Path] | list[choosing.Task]
    if args.name or choosing.names_exercises(args.chapters):
        if not args.chapters:
            raise CourseError("name the exercises for the sheet, as in 3.1 3.4=2 3.P1")
        extra = own.load(args.exercises) if args.exercises else []
        contents = choosing.choose(course, args.chapters, extra, drawn=bool(args.secret))
    else:
        contents = project.chapters(course, args.chapters, unlisted=True)
    sheets = worksheets.sheets_for(
        contents, args.exercises, args.withhold, name=args.name, drawn=bool(args.secret)
    )
    drawn = [t.number for s in sheets for t in s.tasks if t.declared and t.declared.drawn]
    if drawn and students and not args.secret:
        raise CourseError(f"give --secret FILE, to draw each student's numbers for {drawn[0]}")
    if drawn and not students:
        print(f"With no --roster, everyone gets the same numbers in {', '.join(drawn)}.")
    secret = Secret.read(args.secret, create=True) if args.secret else None
    return worksheets.write_sheets(args.folder, sheets, students, secret)


def mark_class(args: argparse.Namespace) -> None:
    """Mark what the arguments name, and write the sheet and any feedback."""
    if args.secret and not (args.roster and args.worksheet):
        raise CourseError("--secret needs --roster and --worksheet, to draw the same numbers again")
    extra = own.load(args.exercises) if args.exercises else []
    students = roster.read_roster(args.roster) if args.roster else []
    work_set = None
    if args.worksheet:
        work_set = assignment.of_worksheet(args.worksheet, extra, args.secret)
    inputs = [path.resolve() for path in (args.worksheet, args.roster, args.secret) if path]
    with tempfile.TemporaryDirectory(prefix="mcsim", ignore_cleanup_errors=True) as scratch:
        hand_ins = collecting.collect(args.paths, Path(scratch))
        files = [hand_in.file for hand_in in hand_ins if hand_in.file]
        sheet.check_target(args.csv, [*files, *inputs, *(path.resolve() for path in args.paths)])
        if args.feedback:
            feedback.check_target(args.feedback)
        gradings = marking.prepare(hand_ins, extra, work_set, students)
        try:
            marking.run_all(gradings, running.Rules(args.timeout, args.memory, args.exercises))
        except BaseException:
            if rows := [grading.row() for grading in gradings if grading.is_done]:
                path = sheet.write_sheet_beside(args.csv, "partial", rows)
                print(f"The marks of the {len(rows)} notebooks that were done are in {path}.")
            raise

    gradebook.remark_on_attempts(gradings)
    gradebook.remark_on_copies(gradings)
    if students:
        chapters = sorted(
            {chapter for grading in gradings for chapter in grading.submission.chapters}
        )
        for_missing = work_set or assignment.of_chapters(chapters, extra)
        gradings = gradebook.one_each(gradings, students, for_missing)
    _save(args.csv, gradings, work_set, numbered=bool(students))
    if args.feedback:
        print(f"The feedback starts at {feedback.write_feedback(args.feedback, gradings)}.")


def _save(
    path: Path,
    gradings: Sequence[marking.Grading],
    work_set: assignment.Assignment | None,
    numbered: bool,
) -> None:
    rows = [grading.row() for grading in gradings]
    out_of = sum(work_set.points.values()) if work_set else None
    try:
        if older := sheet.write_sheet(path, rows, out_of=out_of, numbered=numbered):
            print(f"Kept the older sheet as {older}.")
    except OSError as error:
        print(f"Could not replace {path}, which may be open in another program: {error}")
        path = sheet.write_sheet_beside(path, "new", rows, out_of=out_of, numbered=numbered)
    remarks = sum(bool(row.remark) for row in rows)
    what = "student" if numbered else "notebook"
    if len(rows) != 1:
        what += "s"
    print(f"Wrote the marks of {len(rows)} {what} to {path}, {remarks} with a remark.")
    if missing := [row for row, s in zip(rows, gradings) if gradebook.MISSING in s.remarks]:
        print("Missing:", "; ".join(f"{row.number} {row.student}".strip() for row in missing))
    if numbered and (strays := [row.file for row in rows if not row.number]):
        print("Not matched to the roster:", "; ".join(strays))
    if work_set and (by_hand := [n for n in work_set.points if n not in work_set.calls]):
        print(f"Left for you to mark, and to add to the totals: {', '.join(by_hand)}.")
