from pathlib import Path

import pytest
from helpers import CHAPTERS, ROOT, write_toc

from mcsim_tools import project, wheel
from mcsim_tools.cli import main


def test_init_copies_the_course_and_overwrites_nothing(tmp_path, capsys):
    mine = tmp_path / "book" / CHAPTERS[0].name
    mine.parent.mkdir()
    mine.write_text("my work")
    assert main(["init", str(tmp_path)]) == 0
    assert mine.read_text() == "my work"
    assert "Kept" in capsys.readouterr().out
    assert len(project.chapters(tmp_path)) == len(CHAPTERS)
    for name in ("_config.yml", "run.py", "requirements.txt", "README.md", wheel.NAME):
        assert (tmp_path / name).is_file()


def test_outside_a_course_it_says_how_to_make_one(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MCSIM_COURSE", raising=False)
    assert main(["build"]) == 1
    assert "mcsim init" in capsys.readouterr().err


def test_a_missing_extra_gets_advice_that_works_in_a_copied_course(monkeypatch, capsys):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: name != "playwright" or None)
    assert main(["pdf"]) == 1
    said = capsys.readouterr().err
    assert "playwright" in said and "python3 run.py" in said
    assert ".[" not in said  # a copied course has no pyproject.toml


@pytest.mark.parametrize("name", ["1", "01", "monty_hall", "book/01_monty_hall.ipynb"])
def test_a_chapter_is_found_by_number_name_or_path(name):
    assert project.chapters(ROOT, [name]) == CHAPTERS[:1]


def test_a_readers_copy_of_a_chapter_is_not_a_chapter(tmp_path):
    (tmp_path / "book").mkdir()
    for name in ["03_a", "03_a-Copy1", "03_a (1)", "03_a_mine", "04_b"]:
        (tmp_path / "book" / f"{name}.ipynb").touch()
    assert [path.stem for path in project.chapters(tmp_path)] == ["03_a", "04_b"]
    assert [path.stem for path in project.chapters(tmp_path, ["3"])] == ["03_a"]


def test_an_unknown_chapter_lists_the_known_ones():
    with pytest.raises(project.CourseError, match="no chapter '99'.*01_monty_hall"):
        project.chapters(ROOT, ["99"])


def test_the_chapters_are_those_that_the_contents_list(tmp_path):
    (tmp_path / "book").mkdir()
    for name in ["03_a", "03_homework", "04_b", "05_c"]:
        (tmp_path / "book" / f"{name}.ipynb").touch()
    write_toc(tmp_path, "03_a", "04_b.ipynb")
    assert [path.stem for path in project.chapters(tmp_path)] == ["03_a", "04_b"]
    assert [path.stem for path in project.chapters(tmp_path, ["3"], unlisted=True)] == ["03_a"]
    assert [path.stem for path in project.chapters(tmp_path, ["5"], unlisted=True)] == ["05_c"]
    with pytest.raises(project.CourseError, match="no chapter '5' in _toc.yml"):
        project.chapters(tmp_path, ["5"])
    (tmp_path / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\nchapters:\n  - glob: book/0[45]*"
    )
    assert [path.stem for path in project.chapters(tmp_path)] == ["04_b", "05_c"]
    for broken in ("chapters: [book/03_a]", "root: [", "words"):
        (tmp_path / "_toc.yml").write_text(broken)
        with pytest.raises(project.CourseError, match="_toc.yml"):
            project.chapters(tmp_path)


def test_a_mistyped_browser_is_not_passed_over(monkeypatch):
    monkeypatch.setenv("MCSIM_CHROMIUM", "chromum")
    with pytest.raises(project.CourseError, match="MCSIM_CHROMIUM is 'chromum'"):
        project.find_chromium()


@pytest.mark.parametrize(
    "place",
    [
        "Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
        "Google/Chrome/Application/chrome.exe",
    ],
)
def test_a_browser_installed_for_one_user_is_found(place, tmp_path, monkeypatch):
    monkeypatch.delenv("MCSIM_CHROMIUM", raising=False)
    for variable in ("HOME", "USERPROFILE", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(
        "shutil.which", lambda name: name if Path(name) == tmp_path / place else None
    )
    assert Path(project.find_chromium()) == tmp_path / place
