"""The box under an exercise, in Chromium."""

import json
import re

from helpers import CHAPTERS
from on_the_page import FIRST, box_of, checked, code_of, press
from playwright.sync_api import expect

from mcsim_tools.browser import runtime

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


def test_another_draw_has_other_numbers_and_loses_no_work(served, visit):
    page = visit(served + FIRST)
    box = box_of(page, "1.P1")
    area = box.locator("textarea")
    formula = "cars * (doors - 1) / (doors * (doors - 1 - opened))"
    first = area.input_value().replace("...", "cars / doors", 1).replace("...", formula)
    fetched = []
    page.context.on("request", lambda request: fetched.append(request.url))
    expect(checked(page, "1.P1", first)).to_contain_text("Exercise 1.P1: correct.")
    assert "numpy" in str(fetched) and not re.search("scipy|matplotlib", str(fetched))
    press(box, "Another draw")
    press(box, "Another draw")
    page.reload()
    assert "draw=3" in area.input_value() and "..." in area.input_value()
    old_numbers = first.partition("check(")[0]
    expect(checked(page, "1.P1", old_numbers)).to_contain_text("not yet right")
    press(box, "Undo")
    expect(area).to_have_value(first)


def test_a_session_on_a_phone(served, visit):
    page = visit(served + FIRST, color_scheme="dark", **PHONE)
    page.evaluate("window.MathJax.startup.promise")
    fetched = page.evaluate("performance.getEntries().map(e => [e.name, e.decodedBodySize || 0])")
    assert not page.workers and not [url for url, _ in fetched if re.search("_python|whl", url)]

    page.evaluate("""() => {
        window.said = [];
        const status = document.querySelector(".mcsim-status");
        const observer = new MutationObserver(() => said.push(status.textContent));
        observer.observe(status, { childList: true });
    }""")
    expect(checked(page, "1.1", "chance = 1 / 4")).to_contain_text("Could the host have opened")
    progress = re.findall(r"(\d+) of (\d+) MB", " ".join(page.evaluate("said")))
    assert len(set(progress)) > 5 and {total for _, total in progress} == {"16"}
    expect(checked(page, "1.1", "chance = 2 / 7")).to_contain_text("Exercise 1.1: correct.")
    expect(box_of(page, "1.1").get_by_text("Solved")).to_be_visible()

    code = "print('<img src=x>')\ntable(['<b>a|b'], [['<i>']])\nplt.plot([1, 2])\nplt.show()\n6 * 7"
    output = checked(page, "1.7", code)
    assert output.locator("pre").all_inner_texts() == ["<img src=x>\n", "42\n"]
    assert output.locator("th, td").all_inner_texts() == ["<b>a|b", "<i>"]
    assert output.locator("img").evaluate("image => image.naturalWidth") > 600
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    text = checked(page, "1.7", "def mine():\n    stats.norm.rvs(scale=-1)\nmine()").inner_text()
    assert "line 2, in mine" in text and "ValueError" in text and "site-packages" not in text
    for code, words in [
        ("print(chance)", "NameError"),  # nothing leaks from one check into the next
        ("def f(:", "SyntaxError"),
        ("input()", "cannot ask for input"),
        ("raise SystemExit", "SystemExit"),
        ("def f(): f()\nf()", "RecursionError"),
        ("np.ones(10**10)", "Error"),
    ]:
        expect(checked(page, "1.7", code)).to_contain_text(words)
    expect(checked(page, "1.2", 'check("1.1", 2 / 7)')).to_contain_text("1.1: correct")
    expect(box_of(page, "1.2").get_by_text("Solved")).to_be_hidden()

    endless, waiting = box_of(page, "1.3"), box_of(page, "1.2")
    endless.locator("textarea").fill("while True: print('again')")
    press(endless, "Check")
    expect(endless).to_contain_text("the rest is left out")
    assert len(endless.inner_text()) < 21_000
    waiting.locator("textarea").fill("games_needed = 853_689")
    press(waiting, "Check")
    expect(waiting).to_contain_text("Waiting for exercise 1.3")
    press(endless, "Stop")
    expect(endless).to_contain_text("Stopped.")
    expect(waiting).to_contain_text("Exercise 1.2: correct.")

    page.goto(served + "book/index.html")
    expect(page.locator(".mcsim-progress li").first).to_contain_text(re.compile(r"2 of \d"))
    assert page.locator(".mcsim-progress li").count() == len(CHAPTERS)


def test_the_box_indents_and_keeps_neither_the_keyboard_nor_the_arrows(without_python):
    page = without_python
    area = box_of(page, "1.3").locator("textarea")
    area.fill("")
    area.press_sequentially("def f():\nif 1:\npass\n")
    area.press("Shift+Tab")
    area.press_sequentially("x")
    area.press("Tab")
    expect(area).to_have_value("def f():\n    if 1:\n        pass\n        x")
    for key in ("ArrowRight", "ArrowLeft", "Escape", "Tab"):
        page.keyboard.press(key)
    expect(box_of(page, "1.3").get_by_role("button", name="Check")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    expect(area).to_be_focused()
    page.keyboard.press("Tab")  # a reader who is only passing through
    expect(area).not_to_be_focused()
    assert page.url.endswith(FIRST)


def test_work_survives_a_reload_two_tabs_a_reset_and_a_new_starter(without_python):
    one = without_python
    two = one.context.new_page()
    two.goto(one.url)
    starter = box_of(one, "1.1").locator("textarea").input_value()
    box_of(one, "1.1").locator("textarea").fill("mine = 1")
    box_of(two, "1.2").locator("textarea").fill("mine = 2")
    expect(box_of(two, "1.1").locator("textarea")).to_have_value("mine = 1")

    for _ in range(2):
        press(box_of(one, "1.1"), "Reset")
    expect(box_of(one, "1.1").locator("textarea")).to_have_value(starter)

    def as_a_new_build(route):
        page = route.fetch().text().replace("games_needed = ...", "games = ...")
        route.fulfill(body=page, content_type="text/html; charset=utf-8")

    one.route(f"**/{FIRST}", as_a_new_build)
    one.reload()
    press(box_of(one, "1.1"), "Undo")
    expect(box_of(one, "1.1").locator("textarea")).to_have_value("mine = 1")
    expect(box_of(one, "1.2").locator("textarea")).to_have_value("mine = 2")
    stored = json.loads(one.evaluate("localStorage['mcsim:/_build/html/:1.2']"))
    assert stored == {"format": 1, "code": "mine = 2"}


def test_another_format_is_kept_and_a_full_store_is_admitted(without_python):
    page = without_python
    later = '{"format": 2, "code": "later"}'
    page.evaluate("text => localStorage['mcsim:/_build/html/:1.1'] = text", later)
    box = box_of(page, "1.1")
    box.locator("textarea").fill("now")
    assert later in page.evaluate("Object.values(localStorage)")
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    box.locator("textarea").fill("more")
    expect(box.get_by_text("not saving your work")).to_be_visible()
    expect(box.locator("textarea")).to_have_value("more")


def test_where_python_cannot_load_the_page_says_why(without_python, site, served, visit):
    from_file = visit((site / FIRST).as_uri())
    old_browser = visit(served + FIRST)
    old_browser.evaluate("delete window.WebAssembly")
    for page, words in [
        (without_python, "Check your network"),
        (from_file, "opened from a file"),
        (old_browser, "no WebAssembly"),
    ]:
        checked(page, "1.1", "chance = 1")
        expect(box_of(page, "1.1")).to_contain_text(words)
        page.locator("#lab-1 input").press("Home")
        expect(page.locator("#lab-1 output")).to_have_text("1")


def test_by_default_python_comes_from_its_official_address(served, site, visit):
    page = visit(served + FIRST)
    settings = json.loads((site / "_python/settings.json").read_bytes())
    asked = set()

    def from_our_copy(route):
        asked.add(name := route.request.url.removeprefix(runtime.OFFICIAL))
        kind = "text/javascript" if name.endswith(".mjs") else None
        headers = {"Access-Control-Allow-Origin": "*"}
        route.fulfill(path=site / "_python/pyodide" / name, content_type=kind, headers=headers)

    online = {**settings, "pyodide": runtime.OFFICIAL}
    page.context.route("**/settings.json", lambda route: route.fulfill(json=online))
    page.context.route(f"{runtime.OFFICIAL}*", lambda route: route.abort())
    checked(page, "1.1", "chance = 2 / 7")
    expect(box_of(page, "1.1")).to_contain_text("Check your network")
    page.context.route(f"{runtime.OFFICIAL}*", from_our_copy)
    expect(checked(page, "1.1", "chance = 2 / 7")).to_contain_text("Exercise 1.1: correct.")
    assert asked == {*settings["sizes"], runtime.LOCK}

    page.context.route(f"{runtime.OFFICIAL}scipy*", lambda route: route.fulfill(body="other"))
    swallowing = "try:\n    import scipy\nexcept ImportError:\n    chance = 0"
    assert "Exercise" not in checked(page, "1.1", swallowing).inner_text()
    expect(box_of(page, "1.1")).to_contain_text("Check your network")
    page.context.route(f"{runtime.OFFICIAL}scipy*", from_our_copy)
    expect(checked(page, "1.1", "chance = stats.uniform.cdf(2 / 7)")).to_contain_text("correct.")
    assert not [name for name in asked if "matplotlib" in name]


def test_a_server_need_not_know_the_types_of_pythons_files(served, site, visit):
    page = visit(served + FIRST)

    def untyped(route):
        file = site / route.request.url.removeprefix(served)
        route.fulfill(path=file, content_type="application/octet-stream")

    page.context.route(re.compile(r"\.(mjs|wasm)$"), untyped)
    expect(checked(page, "1.1", "chance = 2 / 7")).to_contain_text("Exercise 1.1: correct.")


def test_the_editor_numbers_colours_and_undoes_as_others_do(without_python):
    page = without_python
    box, area = box_of(page, "1.3"), code_of(page, "1.3")
    area.fill("")
    area.press_sequentially("if '<b>':\nfirst second")
    expect(box.locator(".mcsim-lines")).to_have_text("1\n2")
    expect(box.locator(".hljs-string")).to_have_text("'<b>'")
    for key, ending in [
        ("ControlOrMeta+z", "    first "),
        ("ControlOrMeta+Shift+z", "    first second"),
        ("ControlOrMeta+z", "    first "),
        ("ControlOrMeta+z", "    "),
        ("Backspace", ""),
    ]:
        area.press(key)
        assert area.input_value() == f"if '<b>':\n{ending}"
    press(box, "Reset")
    area.press("ControlOrMeta+z")
    page.reload()
    assert area.input_value() == "if '<b>':\n"

    drawn = code_of(page, "1.P1")
    drawn.fill("x" * 400)
    drawn.evaluate("area => area.scrollLeft = 300")
    press(box_of(page, "1.P1"), "Another draw")
    assert drawn.evaluate("area => area.scrollLeft") == 0


def test_the_verdict_under_a_long_answer_comes_into_view(served, visit):
    page = visit(served + FIRST)
    area = code_of(page, "1.1")
    area.fill("chance = 2 / 7" + "\n# a line" * 70)
    area.evaluate("area => area.scrollIntoView({ behavior: 'instant' })")
    page.keyboard.press("Shift+Enter")
    expect(box_of(page, "1.1").locator(".mcsim-verdict")).to_be_in_viewport(ratio=1)
