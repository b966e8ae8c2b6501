"""What was released keeps working. `releases/` holds each version's names and stored files."""

import csv
import functools
import inspect
import json
import re
import runpy
import shutil
import subprocess
import sys
from importlib import import_module

import pytest
from helpers import CHAPTERS, ROOT, SECOND_RELEASE, exercises_of, write_course

from mcsim_core import _aliases
from mcsim_exercises.problems import PROBLEMS
from mcsim_tools import chapter_format, contents, notebooks
from mcsim_tools.cli import main
from mcsim_tools.site.build import build

parameters = runpy.run_path(ROOT / "tests/releases/interface.py")["parameters"]
EVERY_VERSION = pytest.mark.parametrize("version", ["0.1", "0.2"])


def released(version, kind):
    text = (ROOT / "tests/releases" / version / "interface.txt").read_text(encoding="utf-8")
    found = [line.split()[1:] for line in text.splitlines() if line.startswith(f"{kind} ")]
    assert found
    return found


def signature(text):
    return inspect.signature(eval(f"lambda {text[1:-1].replace('=', '=0')}: 0"))


def takes_the_same_calls(old, new):
    """Say whether each call that fits the old signature fits the new one, and means the same."""
    then, now = signature(old).parameters, signature(new).parameters
    for place, was in enumerate(then.values()):
        kept = now.get(was.name)
        if kept is None or (was.default is not was.empty and kept.default is kept.empty):
            return False
        by_place = was.kind < was.KEYWORD_ONLY
        if by_place and (kept.kind != was.kind or list(now).index(was.name) != place):
            return False
    added = [p for p in now.values() if p.name not in then]
    return all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in added)


@pytest.mark.parametrize("new", ["(b,a=)", "(a,b)", "(a,*,b=)", "(a,c=)", "(a,b=,*,c)"])
def test_a_changed_signature_would_be_noticed(new):
    assert not takes_the_same_calls("(a,b=)", new)
    assert takes_the_same_calls("(a,b=)", "(a,b=,*,c=)")


@EVERY_VERSION
def test_every_name_is_there_with_its_arguments(version):
    broken = []
    for path, entry in released(version, "name"):
        name, old = re.fullmatch(r"([\w.]+)(.*)", entry).groups()
        module = import_module(path)
        try:
            item = functools.reduce(getattr, name.split("."), module)
        except AttributeError:
            broken.append(f"{path}: {name} is gone")
            continue
        if old and not takes_the_same_calls(old, parameters(item)):
            broken.append(f"{path}: {name}{old} is now {parameters(item)}")
        is_exported = version == "0.2" and "." not in name and name != "__name__"
        if is_exported and name not in getattr(module, "__all__", [name]):
            broken.append(f"{path}: {name} has left __all__")
    assert broken == []


def test_an_old_path_gives_the_same_module_in_every_form_of_import_and_no_warning():
    code = """
import mcsim_core
assert mcsim_core.base.doubts.FewPoints
from mcsim_core.course.homework import register, watch
from mcsim_core.course.exercises.problems import register as problems
from mcsim_core.course.exercises import ch03
from mcsim_core.course import forms, screen
import mcsim_core.course.site.pages
import mcsim_tools.homework.gradebook, mcsim_tools.site.pages
assert register is mcsim_tools.homework.gradebook
assert mcsim_core.course.site.pages is mcsim_tools.site.pages
assert mcsim_tools.site.pages.__spec__.name == "mcsim_tools.site.pages"
"""
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)
    assert all(import_module(old) is import_module(new) for old, new in _aliases.ALIASES.items())
    with pytest.raises(ModuleNotFoundError, match="mcsim_core.course.site.nothing"):
        import_module("mcsim_core.course.site.nothing")


@EVERY_VERSION
def test_every_flag_page_and_exercise_is_there(version, capsys):
    for command, flag in released(version, "flag"):
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
        assert flag in re.findall(r"--[a-z]+", capsys.readouterr().out), command
    assert {page for (page,) in released(version, "page")} <= set(contents.documents(ROOT))
    numbers = {e.number for chapter in CHAPTERS for e in exercises_of(chapter)} | set(PROBLEMS)
    assert {number for (number,) in released(version, "exercise")} <= numbers


def test_the_draws_are_as_they_were():
    for number, then in json.loads((SECOND_RELEASE / "draws.json").read_bytes()).items():
        assert [PROBLEMS[number].drawn.numbers(seed) for seed in (0, 2**47 + 5)] == then, number


@pytest.mark.slow
def test_a_personal_worksheet_gets_the_mark_sheet_that_it_got(tmp_path, monkeypatch):
    monkeypatch.chdir(SECOND_RELEASE)
    options = ["--worksheet", "worksheet.json", "--roster", "class.csv", "--secret", "secret.txt"]
    options += ["--exercises", "exercises.py", "--csv", str(tmp_path / "marks.csv")]
    assert main(["mark", "handed_in.json", *options]) == 0
    then, now = (
        list(csv.reader((folder / "marks.csv").read_text("utf-8-sig").splitlines()))
        for folder in (SECOND_RELEASE, tmp_path)
    )
    assert now == then


@pytest.mark.slow
def test_a_personal_worksheet_still_checks_its_answers(tmp_path):
    notebook = notebooks.read(SECOND_RELEASE / "handed_in.json")
    notebooks.execute(notebook, tmp_path / "w1.ipynb")
    outputs = [output for cell in notebooks.code_cells(notebook) for output in cell.outputs]
    said = [output.data["text/plain"].partition(": correct.")[0] for output in outputs]
    assert said == ["Exercise 1.1", "Exercise 1.P1", "Exercise 1.B"]


@pytest.mark.full
def test_a_copied_course_builds_with_its_own_settings_and_chapter(tmp_path):
    write_course(tmp_path, "01_monty_hall")
    shutil.copy(SECOND_RELEASE / "config.yml", tmp_path / "_config.yml")
    shutil.copy(SECOND_RELEASE / "chapter.json", tmp_path / "book/01_monty_hall.ipynb")
    old = notebooks.read(SECOND_RELEASE / "chapter.json")
    assert chapter_format.stored_form(old).cells == old.cells
    page = (build(tmp_path, strict=True) / "book/01_monty_hall.html").read_text(encoding="utf-8")
    assert "mcsim-lab" in page and "Exercise 1.3: correct" in page
