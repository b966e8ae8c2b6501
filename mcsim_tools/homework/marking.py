"""Marking (grading) a class's notebooks, in parallel."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tqdm import tqdm

from mcsim_core.course.exercises import own
from mcsim_tools import kernels, project
from mcsim_tools.homework import assignment, collecting, outcomes, practice, roster, running
from mcsim_tools.homework.assignment import Assignment
from mcsim_tools.homework.collecting import SubmittedFile
from mcsim_tools.homework.outcomes import Outcome
from mcsim_tools.homework.sheet import Row
from mcsim_tools.homework.submission import SubmittedNotebook, read_submission

__all__ = ["Grading", "Script", "find_files", "mark", "prepare", "run_all"]


@dataclass(eq=False)
class Grading:
    """One hand-in on its way through marking.

    The student may read `remarks`. Those in `for_lecturer` can name other people.
    """

    hand_in: SubmittedFile
    submission: SubmittedNotebook
    work_set: Assignment
    student: roster.Student | None = None
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    for_lecturer: list[str] = field(default_factory=list)
    is_done: bool = False

    @property
    def name(self) -> str:
        """The student's name: the roster's, or as typed, or else the platform's."""
        known = self.student.name if self.student else ""
        return known or self.submission.student or str(self.hand_in.sender or "")

    @property
    def marks(self) -> dict[str, float | None]:
        """The points earned in each exercise, or None where the lecturer must decide."""
        marks: dict[str, float | None] = dict.fromkeys(self.work_set.points)
        for number in self.work_set.calls:
            is_right = number in self.outcomes and self.outcomes[number].status == "correct"
            marks[number] = self.work_set.points[number] if is_right else 0
        return marks

    def row(self) -> Row:
        """Return its row of the mark sheet."""
        remark = "; ".join([*self.for_lecturer, *self.remarks])
        number = self.student.number if self.student else ""
        return Row(self.hand_in.label, self.name, self.marks, remark, number)


Script = Grading  # its name in version 0.2


def prepare(
    hand_ins: Sequence[SubmittedFile],
    extra: Sequence[own.OwnExercise],
    work_set: Assignment | None = None,
    students: Sequence[roster.Student] = (),
) -> list[Grading]:
    """Read each hand-in, and find whose it is. With no `work_set`, its chapters count."""
    read = [
        read_submission(h.file) if h.file else SubmittedNotebook(fault=h.fault) for h in hand_ins
    ]
    everyones = {chapter for submission in read for chapter in submission.chapters}
    by_chapters: dict[tuple[int, ...], Assignment] = {}
    gradings = []
    for hand_in, submission in zip(hand_ins, read):
        chapters = tuple(sorted(submission.chapters or everyones))
        if work_set is None and chapters not in by_chapters:
            by_chapters[chapters] = assignment.of_chapters(chapters, extra)
        theirs = work_set or practice.with_problems(by_chapters[chapters], submission)
        grading = Grading(hand_in, submission, theirs)
        if students:
            grading.student, remark = roster.identify(students, hand_in, submission)
            grading.for_lecturer += [remark] if remark else []
        gradings.append(grading)
    return gradings


def run_all(scripts: Sequence[Grading], rules: running.Rules) -> None:
    """Run each notebook afresh, and fill in its outcomes and remarks."""
    workers = min(project.cores(), 4)  # each may use as much memory as the cap allows
    with kernels.threads(workers, rules.abandon) as pool:
        futures = [pool.submit(_mark, grading, rules) for grading in scripts]
        for future in tqdm(futures, "Marking", unit="notebook"):
            kernels.wait_for([future])
            future.result()


def find_files(paths: Sequence[Path]) -> dict[Path, str]:
    """Return the notebooks in these files and folders, each with a name that tells it apart.

    The command does not use this: it serves programs that were written for version 0.1.
    """
    with tempfile.TemporaryDirectory(prefix="mcsim") as scratch:
        found = collecting.collect(paths, Path(scratch))
    return {h.file: h.label for h in found if h.file and h.file.exists()}


def mark(files: dict[Path, str], rules: running.Rules) -> list[Row]:
    """Run each notebook afresh, and return its row of the mark sheet.

    The command does not use this: it serves programs that were written for version 0.1.
    """
    extra = own.load(rules.exercises) if rules.exercises else []
    gradings = prepare([SubmittedFile(label, file) for file, label in files.items()], extra)
    run_all(gradings, rules)
    return [grading.row() for grading in gradings]


def _mark(grading: Grading, rules: running.Rules) -> None:
    submission = grading.submission
    if grading.hand_in.sender and grading.hand_in.sender.is_late:
        grading.remarks.append("late")
    if reason := _reason_not_to_run(submission, grading.work_set):
        grading.remarks.append(reason)
    else:
        try:
            result = running.examine(_job(grading), rules)
        except Exception as error:  # one notebook must not cost the class its marks
            cause = f"{type(error).__name__}: {error}"
            grading.remarks.append(f"could not be run, so mark it again: {cause}")
        else:
            _take(result, grading)
    grading.is_done = not rules.abandon.is_set()


def _reason_not_to_run(submission: SubmittedNotebook, work_set: Assignment) -> str:
    if submission.fault:
        return submission.fault
    if not submission.chapters:
        return "the notebook has no exercises in it"
    if work_set.name and not set(work_set.points) & {*submission.checked, *submission.headings}:
        return f"{_other_work(submission, work_set) or 'another notebook'}, with none of those set"
    return ""


def _other_work(submission: SubmittedNotebook, work_set: Assignment) -> str:
    if submission.is_chapter:
        return "this is a chapter and not a worksheet, so its solutions were left out"
    if work_set.title and submission.title not in ("", work_set.title):
        if submission.page:
            return f"this was downloaded from the page of chapter {submission.title}"
        return f"this is another worksheet ({submission.title})"
    return ""


def _job(grading: Grading) -> running.Job:
    work_set = grading.work_set
    draws = work_set.draws_for(grading.student, typed=grading.submission.number)
    calls = {n: call for n, call in work_set.calls.items() if n in draws or n not in work_set.draws}
    submission = grading.submission
    starters = dict(work_set.starters)
    for number, starter in practice.starters(submission).items():
        if number in calls:
            starters[number] = starter
            calls[number] = assignment.call_in(starter, number)
    cells = {cell.strip() for cell in submission.code}
    untouched = [number for number in calls if starters[number].strip() in cells]
    if submission.page and submission.page.boxes:  # another box may hold the same text
        untouched = [
            n for n in untouched if submission.work.get(n, "").strip() == starters[n].strip()
        ]
    beside = grading.hand_in.beside
    return running.Job(submission.code, calls, beside, draws, untouched, submission.page)


def _take(result: outcomes.Result, grading: Grading) -> None:
    submission = grading.submission
    work_set = grading.work_set
    draws = work_set.draws_for(grading.student, typed=grading.submission.number)
    grading.outcomes, on_draws = practice.settle(result.outcomes, submission, work_set, draws)
    remarks = [_other_work(submission, work_set), *result.remarks, *on_draws]
    if undrawn := [number for number in work_set.calls if number not in result.outcomes]:
        remarks.append(f"not marked without a student number: {', '.join(undrawn)}")
    if not work_set.name and (
        unknown := sorted(submission.checked - {*work_set.calls, *practice.starters(submission)})
    ):
        advice = "name your own file with --exercises, or the sheet with --worksheet"
        remarks.append(f"not marked: {', '.join(unknown)} ({advice})")
    if not grading.name and not grading.student:
        remarks.append("no name given")
    grading.remarks += [*filter(None, remarks), *outcomes.unmarked(result.outcomes)]
