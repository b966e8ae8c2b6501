"""Every exercise and every chapter, on the site's own Python."""

import pytest
from helpers import CHAPTERS, exercises_of
from on_the_page import box_of, checked, downloaded, marked, press, solved_draw, ticks
from playwright.sync_api import expect

from benchmarks import in_pyodide
from mcsim_exercises.problems import PROBLEMS

# Scratch work under each answer, which would ruin the later ones if the boxes shared their names.
LITTER = "\nsum = min = max = len = range = abs = float = int = np = math = rng = check = 0"


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_starters_fail_solutions_are_ticked_and_marked_and_claims_hold(
    chapter, served, visit, tmp_path
):
    page = visit(f"{served}book/{chapter.stem}.html")
    exercises = exercises_of(chapter)
    assert page.locator(".mcsim-exercise:not(:has(.mcsim-draw))").count() == len(exercises)
    assert page.locator(".mcsim-draw").count() == (2 if chapter in CHAPTERS[:8] else 1)
    for exercise in exercises:
        box = page.locator(f'.mcsim-exercise[data-exercise="{exercise.number}"]')
        expect(box.locator("textarea")).to_have_value(exercise.starter)
        if "check(" not in exercise.starter:
            continue
        solution = "\n".join(exercise.solution) + LITTER
        for code, is_right in [(exercise.starter, False), (solution, True)]:
            box.locator("textarea").fill(code)
            box.locator("textarea").press("Shift+Enter")
            expect(box.locator(".mcsim-stop")).to_be_disabled()
            said = box.inner_text()
            assert box.locator(".mcsim-verdict").count() == 1, said
            assert (": correct." in said) == ("Solved" in said) == is_right, said

    drawn = {number for number in PROBLEMS if number.startswith(f"{int(chapter.name[:2])}.")}
    for number in sorted(drawn):
        press(box_of(page, number), "Another draw")
        checked(page, number, solved_draw(number, 2) + LITTER)
    earned, row = marked(downloaded(page, tmp_path))
    assert ticks(page) == drawn | {e.number for e in exercises if "check(" in e.starter}
    assert earned == ticks(page), row["remark"]

    cells = in_pyodide.run_chapter(page, chapter)
    assert [(cell["source"], cell["fault"]) for cell in cells if cell["fault"]] == []
