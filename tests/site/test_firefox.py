"""One exercise, and a save and a load, in Firefox."""

import shutil

import pytest
from on_the_page import FIRST, marked
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait


@pytest.fixture
def firefox(tmp_path, monkeypatch):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program or not shutil.which("geckodriver"):
        pytest.skip("this needs Firefox and geckodriver")
    monkeypatch.setenv("SE_OFFLINE", "true")
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("--headless")
    for name, value in {
        "network.dns.disabled": True,  # so that Firefox can call no host by name
        "network.proxy.type": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path),
        "general.smoothScroll": False,
        "ui.prefersReducedMotion": 1,
    }.items():
        options.set_preference(name, value)
    with webdriver.Firefox(
        options, webdriver.FirefoxService(shutil.which("geckodriver"))
    ) as driver:
        driver.set_window_size(1300, 1000)
        yield driver


def test_an_exercise_is_worked_saved_and_loaded(firefox, served, tmp_path):
    def find(selector):
        return firefox.find_element(By.CSS_SELECTOR, selector)

    def wait(condition):
        WebDriverWait(firefox, 180).until(lambda _: condition())

    box = '.mcsim-exercise[data-exercise="1.1"]'
    firefox.get(served + FIRST)
    area = find(f"{box} textarea")
    area.send_keys(Keys.CONTROL, "a")
    area.send_keys("if True:", Keys.ENTER, "chance = stats.uniform.cdf(2 / 7)", Keys.ENTER)
    area.send_keys(Keys.BACKSPACE, "oops")
    area.send_keys(Keys.CONTROL, "z")
    area.send_keys(Keys.SHIFT, Keys.ENTER)
    typed = "if True:\n    chance = stats.uniform.cdf(2 / 7)\n"
    assert area.get_property("value") == typed
    wait(lambda: find(f"{box} .mcsim-output").text and not find(f"{box} .mcsim-stop").is_enabled())
    assert "Exercise 1.1: correct." in find(box).text and "Solved" in find(box).text

    find(".mcsim-download").send_keys(Keys.ENTER)
    file = tmp_path / "01_monty_hall_work.ipynb"
    wait(lambda: file.exists() and file.stat().st_size and not list(tmp_path.glob("*.part")))
    assert marked(file)[0] == {"1.1"}

    firefox.execute_script("localStorage.clear()")
    firefox.refresh()
    assert "..." in find(f"{box} textarea").get_property("value")
    find(".mcsim-work [type=file]").send_keys(str(file))
    wait(lambda: find(".mcsim-message").text)
    assert find(f"{box} textarea").get_property("value") == typed and "Solved" in find(box).text
