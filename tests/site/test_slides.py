"""Each chapter's deck, in Chromium."""

import io

import pytest
from helpers import CHAPTERS
from nbformat.v4 import new_markdown_cell, new_notebook
from playwright.sync_api import expect
from pypdf import PdfReader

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
    lab.locator("input").first.press("Shift+ArrowLeft")
    expect(lab).to_be_visible()
    assert lab.locator("img").get_attribute("src") != before

    answer = page.locator(".mcsim-answer").first
    page.evaluate("document.activeElement.blur()")
    answer.evaluate(go_to)
    expect(answer).to_be_hidden()
    page.keyboard.press("Space")
    expect(answer).to_be_visible()


GO_TO = "part => Reveal.slide(Reveal.getIndices(part.closest('section')).h, 0, 9)"
FORWARD, BACK = ["ArrowRight", "ArrowDown", "Space", "PageDown"], ["ArrowLeft", "ArrowUp", "PageUp"]


@pytest.mark.parametrize("control", ["input", "select", ".mcsim-play"])
def test_a_clicker_moves_the_deck_after_a_lab_has_been_used(control, served, visit):
    page = opened(visit, served, CHAPTERS[6])
    lab = page.locator(f".mcsim-lab:has({control})").first
    for key in FORWARD + BACK:
        lab.evaluate(GO_TO)
        place = page.evaluate("Reveal.getIndices().h")
        lab.locator(control).first.focus()
        page.keyboard.press("Shift+ArrowDown")
        frame = lab.locator("img").get_attribute("src")
        page.keyboard.press(key)
        assert page.evaluate("Reveal.getIndices().h") == place + (1 if key in FORWARD else -1), key
        assert lab.locator("img").get_attribute("src") == frame, key


def test_a_lab_in_the_speakers_window_and_in_the_room_move_together(served, visit):
    page = opened(visit, served, CHAPTERS[0])
    room = page.locator(".mcsim-lab").first
    room.evaluate(GO_TO)
    room.locator("input").first.fill("1")
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    speakers = popup.value.frame_locator("#current-slide iframe").locator(".mcsim-lab").first
    expect(speakers.locator("input").first).to_have_value("1")
    speakers.locator("input").first.fill("0")
    expect(room.locator("input").first).to_have_value("0")
    expect(room.locator("img")).to_have_attribute(
        "src", speakers.locator("img").get_attribute("src")
    )


@pytest.mark.parametrize("query", ["", "?answers", "?print-pdf"])
def test_a_deck_prints_a_slide_to_a_page_and_its_answers_only_if_asked(query, served, visit):
    page = visit(f"{served}slides/{CHAPTERS[0].stem}.html{query}")
    page.wait_for_selector("body.mcsim-fitted", state="attached")
    pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert len(pages) == page.locator(".mcsim-slide").count()
    text = " ".join(" ".join(each.extract_text() for each in pages).split())
    answer = page.locator(".mcsim-answer").first.text_content().split()
    assert (" ".join(answer[:4]) in text) == (query == "?answers")
    assert "could not be loaded" not in text


def test_a_solution_is_never_on_a_slide_and_a_title_stays_text():
    cells = notebooks.read(CHAPTERS[0]).cells
    solution = next(cell for cell in cells if "solution" in notebooks.tags(cell))
    title = new_markdown_cell("Words", metadata={"mcsim": {"title": "<b>"}})
    for cell in (title, solution):
        cell.metadata.slideshow = {"slide_type": "slide"}
    page = deck_html(new_notebook(cells=[title, solution]), None, "a")
    assert "<h2>&lt;b&gt;</h2><p>Words</p>" in page and "check(" not in page
