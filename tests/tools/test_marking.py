import csv
import json
import re
import shutil
import sys
from pathlib import Path

import psutil
import pytest
from helpers import CHAPTERS, FIRST_RELEASE, OWN_EXERCISE, filled_in, write_notebook

from mcsim_tools.cli import main
from mcsim_tools.homework.marking import find_files
from mcsim_tools.homework.sheet import Row, write_sheet
from mcsim_tools.homework.submission import read_submission

pytestmark = pytest.mark.slow

SETUP = 'STUDENT_NAME = "S"\nfrom mcsim_core.course import check'
FIRST, SECOND = 'check("1.1", 2 / 7)', 'check("1.2", 853_689)'


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.fixture
def marked(tmp_path):
    """Mark one notebook, and return the marks of its first two exercises and the remark."""

    def mark(*cells, options=(), edit=None):
        path = write_notebook(tmp_path / "in/one.ipynb", *cells)
        if edit:
            edit(notebook := json.loads(path.read_bytes()))
            path.write_text(json.dumps(notebook))
        assert main(["mark", str(path), "--csv", str(tmp_path / "marks.csv"), *options]) == 0
        assert list(path.parent.iterdir()) == [path]
        (row,) = csv.DictReader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
        return row["exercise 1.1"] + row["exercise 1.2"], row["remark"]

    return mark


@pytest.mark.parametrize(
    ("trouble", "marks", "remark"),
    [
        ("input('n? ')", "11", "code cell 3 waits for input"),
        ("def broken(:", "11", "code cell 3 raised SyntaxError"),
        ("open('litter', 'w').close(); raise SystemExit", "11", "code cell 3 raised SystemExit"),
        ("check('1.3', lambda n, rng: 1 / 0)", "11", "exercise 1.3 raised ZeroDivisionError"),
        ("import os; os.abort()", "11", "killed its kernel in code cell 3"),
        ("x = []\nwhile True: x.append(b'x' * 10**7)", "11", "stopped at the memory cap of 500 MB"),
        ("import math, absent_module", "11", "code cell 3 needs the module absent_module, which"),
        ("%pip install ./here\n!exit 1\npip install this", "11", "blank: 1.3"),
    ],
)
def test_trouble_costs_only_what_it_must(marked, trouble, marks, remark):
    found, said = marked(SETUP, FIRST, trouble, SECOND, options=["--memory", "500"])
    assert (found, said[: len(remark)]) == (marks, remark)


def test_a_loop_costs_no_other_mark_and_leaves_no_process(marked, tmp_path):
    sleeper = [sys.executable, "-c", "import time; time.sleep(300)", str(tmp_path)]
    starter = f"import subprocess; subprocess.Popen({sleeper}, start_new_session=True)"
    orphan = (
        f"import subprocess, sys; subprocess.run([sys.executable, '-c', {starter!r}], check=True)"
    )
    loop = "import time\nwhile True: print('again'); time.sleep(0.001)"
    found = marked(SETUP, FIRST, orphan, loop, SECOND, options=["--timeout", "50"])
    assert found[0] == "11" and re.match(
        r"timed out after [\d.]+ s in code cell 4; blank", found[1]
    )
    assert not [p for p in psutil.process_iter(["cmdline"]) if p.info["cmdline"] == sleeper]


def test_only_what_depends_on_a_failure_is_lost(marked):
    setup = f"from google.colab import drive\ndrive.mount('here')\n{SETUP}"
    crash = f'import os\nchance = os.abort()\ncheck("1.1", chance)\n{SECOND}'
    marks, remark = marked(setup, crash)
    assert marks == "01" and "needs the module google" in remark
    assert "not reached: 1.1; blank: 1.3" in remark


@pytest.mark.parametrize(
    ("code", "marks", "remark"),
    [
        ('for k in range(1, 7): check("1.1", k / 7)', "00", "6 guesses at exercise 1.1"),
        ('check("1.1", 2 / 7)\ncheck("1.1", 0.5)', "00", "2 guesses at exercise 1.1"),
        ('check("1.1", 0.5)\nchance = 2 / 7', "00", "blank: 1.2"),
        ('check("1.1", 0.5)\ncheck("1.1", 2 / 7)\ncheck("1.1", ...)', "10", "blank: 1.2"),
    ],
)
def test_the_last_answer_counts(marked, code, marks, remark):
    found, said = marked(SETUP, code)
    assert found == marks and said.startswith(remark)


def test_a_lecturers_check_tells_a_loop_nothing(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_EXERCISE)
    guessing = 'for guess in (0.5, 0.99, 0.1):\n    if check("1.A", guess): break'
    path = write_notebook(tmp_path / "a.ipynb", SETUP, guessing)
    options = ["--csv", tmp_path / "marks.csv", "--exercises", tmp_path / "mine.py"]
    assert main(["mark", str(path), *map(str, options)]) == 0
    (row,) = rows_of(tmp_path / "marks.csv")
    assert row["exercise 1.A"] == "0" and "3 guesses" in row["remark"]


def test_a_mark_is_for_what_was_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["worksheets", "set", "1.1=2.5", "1.7=3", "2.P1", "--name", "week 2"]) == 0
    assert main(["worksheets", "in", "3"]) == 0
    shutil.copy(CHAPTERS[0], "in/chapter.ipynb")
    shutil.copy(FIRST_RELEASE / "chapter.json", "in/old chapter.json")
    sheet = Path("set/week_2.ipynb").read_text(encoding="utf-8")
    done = filled_in(sheet, "S", {"1.1": "__import__('helper').CHANCE"})
    Path("in/s").mkdir()
    Path("in/s/done.ipynb").write_text(done, encoding="utf-8")
    Path("in/s/helper.py").write_text("CHANCE = 2 / 7")
    assert main(["mark", "in", "--worksheet", "set/week_2.ipynb", "--csv", "marks.csv"]) == 0
    other, chapter, old, done = rows_of(Path("marks.csv"))
    assert list(done.values())[2:] == ["2.5", "", "0", "2.5", "6.5", "blank: 2.P1"]
    assert other["total"] == chapter["total"] == old["total"] == "0"
    assert "another worksheet (3. " in other["remark"]
    assert "is a chapter" in chapter["remark"] and "is a chapter" in old["remark"]


def test_marks_outlive_a_sheet_that_cannot_be_renamed(tmp_path, monkeypatch, capsys):
    def refuse(*_):
        raise PermissionError("it is open")

    path = write_notebook(tmp_path / "a.ipynb", SETUP, FIRST)
    (tmp_path / "marks.csv").write_text("older")
    monkeypatch.setattr(Path, "rename", refuse)
    assert main(["mark", str(path), "--csv", str(tmp_path / "marks.csv")]) == 0
    assert (tmp_path / "marks.csv").read_text() == "older"
    assert rows_of(tmp_path / "marks.new1.csv")[0]["total"] == "1"
    assert "marks.new1.csv" in capsys.readouterr().out


def test_reordered_cells_from_colab_mark_the_same(marked):
    def as_colab_saves_it(notebook):
        notebook.update(nbformat_minor=0, metadata={"kernelspec": {"name": "conda-env-other"}})
        for cell in notebook["cells"]:
            cell["metadata"] = {"id": cell.pop("id"), "tags": ["skip-execution"]}

    cells = ['check("1.1", 2 * seventh)', "games_needed = 853_689", "seventh = 1 / 7", SETUP]
    assert marked(*cells, edit=as_colab_saves_it) == ("11", "blank: 1.3, 1.4, 1.5, 1.6, 1.8")


def test_stored_and_printed_verdicts_earn_nothing(marked):
    def forge(notebook):
        output = {"output_type": "stream", "name": "stdout", "text": "Exercise 1.1: correct."}
        notebook["cells"][2]["outputs"] = [output]

    cells = [SETUP, 'check("1.1", 0.5)', 'print("Exercise 1.2: correct.")', 'check("1.Z", 1)']
    marks, remark = marked(*cells, edit=forge)
    assert marks == "00" and "not marked: 1.Z" in remark


@pytest.mark.parametrize(
    ("typed", "name"),
    [('"A #1"  # note', "A #1"), ("'O\\'B'", "O'B"), ("“甲”", "甲"), ("A B", "A B"), ('""', "")],
)
def test_a_name_is_read_however_it_is_quoted(tmp_path, typed, name):
    path = write_notebook(tmp_path / "a.ipynb", f"STUDENT_NAME = {typed}")
    assert read_submission(path).student == name


@pytest.mark.parametrize(
    "text", ["", "[]", '{"cells": 3}', '{"cells": [{}]}', "[" * 10**5], ids=len
)
def test_what_is_no_notebook_gets_a_reason(tmp_path, text):
    (tmp_path / "a.ipynb").write_text(text)
    assert "JSON" in read_submission(tmp_path / "a.ipynb").fault


def test_files_of_one_name_are_told_apart_and_litter_is_left(tmp_path):
    for name in ["a/w.ipynb", "b/w.ipynb", "a/.ipynb_checkpoints/w.ipynb", "__MACOSX/a/._w.ipynb"]:
        write_notebook(tmp_path / name)
    assert list(find_files([tmp_path, tmp_path / "a"]).values()) == ["a/w.ipynb", "b/w.ipynb"]
    assert len(set(find_files([tmp_path / "a", tmp_path / "b"]).values())) == 2


def test_the_sheet_keeps_text_as_text_and_an_older_sheet(tmp_path):
    path = tmp_path / "marks.csv"
    path.write_text("edited by hand")
    names = ["=A1", "+1", "-1", "@x", " =A1", "\t=A1", "＝A1"]
    older = write_sheet(path, [Row(name, name, {"1.1": 1}, name) for name in [*names, "李, 四"]])
    assert older.read_text() == "edited by hand"
    assert path.read_bytes().startswith(b"\xef\xbb\xbffile,name,")
    _, *rows, last = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert all(row[column].startswith("'") for row in rows for column in (0, 1, -1))
    assert last == ["李, 四", "李, 四", "1", "1", "李, 四"]


def test_the_sheet_cannot_replace_a_notebook(tmp_path, capsys):
    path = write_notebook(tmp_path / "a.ipynb", FIRST)
    assert main(["mark", str(path), "--csv", str(path)]) == 1
    assert "--csv must name" in capsys.readouterr().err


def test_a_worksheet_of_the_first_release_gets_the_same_marks(tmp_path):
    worksheet = tmp_path / "worksheet.ipynb"
    worksheet.write_bytes((FIRST_RELEASE / "worksheet.json").read_bytes())
    options = ["--csv", tmp_path / "marks.csv", "--exercises", FIRST_RELEASE / "exercises.py"]
    assert main(["mark", str(worksheet), *map(str, options)]) == 0
    (then,) = csv.DictReader((FIRST_RELEASE / "marks.csv").read_text("utf-8-sig").splitlines())
    (now,) = csv.DictReader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    assert now["remark"].startswith("blank: 1.2, ")
    assert (then | {"remark": now["remark"]}).items() <= now.items()
    assert main(["mark", str(worksheet), "--worksheet", str(worksheet), *map(str, options)]) == 0
    (now,) = rows_of(tmp_path / "marks.csv")
    assert (now["total"], now["out of"]) == ("2", "7")
