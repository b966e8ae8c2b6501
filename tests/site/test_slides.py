"""Each chapter's deck, in Chromium."""

import pytest
from helpers import CHAPTERS
from nbformat.v4 import new_markdown_cell, new_notebook
from playwright.sync_api import expect

from mcsim_tools import notebooks
from mcsim_tools.site.slides import deck_html

# The slides that have something off the screen, or words that are too small or too many.
FAULTS = """() => [...document.querySelectorAll(".mcsim-slide")].flatMap((slide, place) => {
    Reveal.slide(place, 0, 9);
    const room = slide.getBoundingClientRect();
    const boxes = [slide, ...slide.querySelectorAll("h2, p, li, img, table, pre, mjx-math, label")]
        .map((part) => part.getBoundingClientRect()).filter((box) => box.width);
    const faults = {
        overflows: overflows(slide),
        outside: boxes.some((box) => box.left < Math.max(0, room.left) - 1
            || box.top < Math.max(0, room.top) - 1
            || box.right > Math.min(innerWidth, room.right) + 1
            || box.bottom > Math.min(innerHeight, room.bottom) + 1),
        small: parseFloat(getComputedStyle(slide).fontSize) < 22,
        maths: slide.querySelector("mjx-merror") !== null || slide.innerText.includes("\\\\"),
    };
    return Object.keys(faults).filter((name) => faults[name]).map((name) => `${place}: ${name}`);
})"""


def opened(visit, served, chapter):
    page = visit(f"{served}slides/{chapter.stem}.html", viewport={"width": 1280, "height": 720})
    page.wait_for_selector("body.mcsim-fitted", state="attached")
    return page


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_deck_has_its_parts_and_fits_the_screen(chapter, served, visit):
    page = opened(visit, served, chapter)
    assert 10 <= page.locator(".mcsim-slide").count() <= 25
    assert page.locator(".mcsim-answer").count() >= 2
    assert page.locator(".mcsim-lab").count() >= 2
    assert page.locator("blockquote", has_text="Algorithm").count() >= 1
    assert page.locator("section:has(.mcsim-lab) aside:empty").count() == 0
    assert "minutes" in page.locator("aside").first.text_content()
    assert page.evaluate(FAULTS) == []
    page.set_viewport_size({"width": 1024, "height": 768})
    page.evaluate("Reveal.layout()")
    assert page.evaluate(FAULTS) == []


def test_a_lab_works_and_an_answer_waits(served, visit):
    page = visit(f"{served}book/{CHAPTERS[0].stem}.html")
    assert "For the lecturer" not in page.content()
    page.locator("a.mcsim-deck").click()
    page.wait_for_selector("body.mcsim-fitted", state="attached")
    go_to = "part => Reveal.slide(Reveal.getIndices(part.closest('section')).h, 0, -1)"
    lab = page.locator(".mcsim-lab").first
    lab.evaluate(go_to)
    before = lab.locator("img").get_attribute("src")
    lab.locator("input").first.press("ArrowLeft")
    expect(lab).to_be_visible()
    assert lab.locator("img").get_attribute("src") != before

    answer = page.locator(".mcsim-answer").first
    page.evaluate("document.activeElement.blur()")
    answer.evaluate(go_to)
    expect(answer).to_be_hidden()
    page.keyboard.press("Space")
    expect(answer).to_be_visible()


def test_a_solution_is_never_on_a_slide_and_a_title_stays_text():
    cells = notebooks.read(CHAPTERS[0]).cells
    solution = next(cell for cell in cells if "solution" in notebooks.tags(cell))
    title = new_markdown_cell("Words", metadata={"mcsim": {"title": "<b>"}})
    for cell in (title, solution):
        cell.metadata.slideshow = {"slide_type": "slide"}
    page = deck_html(new_notebook(cells=[title, solution]), None, "a")
    assert "<h2>&lt;b&gt;</h2><p>Words</p>" in page and "check(" not in page
