"""Getting a copy of Pyodide. A release of two small files stands in for the real one."""

import hashlib
import json

import pytest

from mcsim_tools.browser import runtime
from mcsim_tools.project import CourseError

FILES = {"pyodide.mjs": "", "numpy-1-py3-none-any.whl": "numpy"}


@pytest.fixture
def release(tmp_path, monkeypatch):
    folder = tmp_path / "release"
    folder.mkdir()
    pins = []
    for name, package in FILES.items():
        (folder / name).write_text(name)
        digest = hashlib.sha256(name.encode()).hexdigest()
        pins.append(runtime.Pinned(name, package, len(name), "page", digest, ""))
    lock = {"info": {}, "packages": {"numpy": {"depends": []}, "pandas": {}}}
    (folder / runtime.LOCK).write_text(json.dumps(lock))
    (folder / "pandas.whl").touch()
    monkeypatch.setattr(runtime, "pinned", lambda: pins)
    monkeypatch.setenv(runtime.FOLDER_VARIABLE, str(folder))
    return folder


def test_a_copy_is_kept_for_later_builds_until_it_is_turned_off(release, tmp_path, monkeypatch):
    site = tmp_path / "site"
    copy = site / "_python/pyodide"
    assert runtime.publish(tmp_path, site) == "https://cdn.jsdelivr.net/pyodide/v314.0.3/full/"
    runtime.choose(tmp_path, True)
    monkeypatch.setenv(runtime.FOLDER_VARIABLE, "gone")
    runtime.choose(tmp_path, None)
    assert runtime.publish(tmp_path, site) == "_python/pyodide/"
    assert {file.name for file in copy.iterdir()} == {*FILES, runtime.LOCK}
    assert list(json.loads((copy / runtime.LOCK).read_bytes())["packages"]) == ["numpy"]
    runtime.choose(tmp_path, False)
    assert runtime.publish(tmp_path, site) == runtime.OFFICIAL and not copy.exists()


def test_a_damaged_copy_is_fetched_again(release, tmp_path):
    runtime.choose(tmp_path, True)
    (file := runtime.kept_folder(tmp_path) / "pyodide.mjs").write_text("damaged")
    runtime.choose(tmp_path, None)
    assert file.read_text() == "pyodide.mjs"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("pyodide.mjs", "tampered", "pyodide.mjs does not have the hash"),
        ("pyodide.mjs", None, "has no pyodide.mjs"),
        (runtime.LOCK, None, "MCSIM_PYODIDE is"),
        (runtime.LOCK, "{}", "is not the lock"),
    ],
)
def test_a_wrong_release_is_refused(release, tmp_path, name, text, words):
    (release / name).unlink()
    if text:
        (release / name).write_text(text)
    with pytest.raises(CourseError, match=words):
        runtime.choose(tmp_path, True)
    assert not runtime.is_offline(tmp_path)
