"""Every checked exercise, on its own: with the chapter's first cell, and nothing else of it."""

import copy
import re

import numpy as np
import pytest
from helpers import CHAPTERS, definitions, exercises_of

from mcsim_core import Estimate
from mcsim_core.course import check

EXERCISES = [exercise for chapter in CHAPTERS for exercise in exercises_of(chapter)]
CHECKED = [exercise for exercise in EXERCISES if "check(" in exercise.starter]
each_checked = pytest.mark.parametrize("exercise", CHECKED, ids=lambda e: f"ex{e.number}_")


@each_checked
@pytest.mark.slow
def test_right_answers_pass_under_any_seed(exercise):
    solution = exercise.answer_of("\n".join(exercise.solution))
    for answer in [solution, *(answer for answer, _ in exercise.listed("RIGHT"))]:
        for seed in (None, 1, 2):
            verdict = check(exercise.number, answer, rng=seed)
            assert verdict.passed, verdict.message


@each_checked
def test_untouched_starter_does_not_pass(exercise):
    verdict = check(exercise.number, exercise.answer_of(exercise.starter))
    is_blank = re.search(r"(=|return) .*\.\.\.", exercise.starter)
    assert verdict.status == ("unanswered" if is_blank else "wrong"), verdict.message


@each_checked
def test_wrong_answers_get_their_own_hints(exercise):
    wrong = list(exercise.listed("WRONG"))
    assert len({words for _, words in wrong}) >= 2
    for answer, words in wrong:
        verdict = check(exercise.number, answer)
        assert verdict.status == "wrong", verdict.message
        assert words in verdict.message


@each_checked
@pytest.mark.slow
def test_wrong_answers_fail_under_any_seed(exercise):
    for answer, words in exercise.listed("WRONG"):
        for seed in (1, 2, 3):
            assert not check(exercise.number, answer, rng=seed).passed, words


def each_whose(pattern, part):
    chosen = [exercise for exercise in CHECKED if re.search(pattern, getattr(exercise, part))]
    return pytest.mark.parametrize("exercise", chosen, ids=lambda e: f"ex{e.number}_")


def solution_of(exercise):
    return exercise.answer_of(definitions("\n".join(exercise.solution)))


NOTEBOOKS_OWN = np.random.default_rng(1)


@each_whose(r"def \w+\(.*rng\)", "starter")
@pytest.mark.parametrize(
    ("instead", "words"),
    [
        (lambda rng: np.random.default_rng(), "two runs gave different results"),
        (lambda rng: NOTEBOOKS_OWN, "two runs gave different results"),
        (lambda rng: np.random.default_rng(0), "same result at every call"),
        (copy.deepcopy, "not a copy of it"),
    ],
    ids=["unseeded", "global", "reseeded", "copied"],
)
def test_a_misused_generator_is_named_before_anything_else(exercise, instead, words):
    solution = solution_of(exercise)
    verdict = check(exercise.number, lambda *args: solution(*args[:-1], instead(args[-1])))
    assert verdict.status == "wrong" and words in verdict.detail[:160], verdict.message


@each_whose(
    r"(?i)(not (use|call)|without( calling)?) the package|not the package|NumPy alone|only NumPy",
    "statement",
)
def test_a_statement_that_rules_out_the_package_is_enforced(exercise):
    solution = solution_of(exercise)
    verdict = check(exercise.number, lambda *args: Estimate.from_count(1, 2) and solution(*args))
    assert "`Estimate.from_count`, which this exercise rules out" in verdict.detail


@each_checked
def test_nonsense_gets_a_verdict_and_no_traceback(exercise):
    values = ["text", float("nan"), -1, [], [[1, 2], [3]], {"a": 1}, (1, "b")]
    for answer in [*values, *(lambda *args, value=value, **kwargs: value for value in values)]:
        assert not check(exercise.number, answer).passed
