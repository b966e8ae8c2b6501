"""Getting a copy of Pyodide. A release of two small files stands in for the real one."""

import hashlib
import json
import threading
import zipfile

import pytest

from mcsim_tools.browser import runtime
from mcsim_tools.project import CourseError
from mcsim_tools.site.server import open_server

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


@pytest.fixture
def carried(release, monkeypatch):
    """Serve the release as Pyodide's own address. Give the list of what pip is asked for."""
    files = {file.name: file.read_bytes() for file in release.iterdir()}
    asked = []

    def pip_download(requirements, folder):
        asked.extend(requirements)
        with zipfile.ZipFile(folder / "open_webui-0.whl", "w") as carrier:
            for name, contents in files.items():
                carrier.writestr(runtime._IN_CARRIER + name, contents)

    monkeypatch.delenv(runtime.FOLDER_VARIABLE)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(runtime, "_pip_download", pip_download)
    monkeypatch.setattr(runtime, "_LOCK_SHA256", [hashlib.sha256(files[runtime.LOCK]).hexdigest()])
    with open_server(release, 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr(runtime, "OFFICIAL", f"http://127.0.0.1:{server.server_address[1]}/")
        yield asked
        server.shutdown()


def kept_texts(course):
    return [(runtime.kept_folder(course) / name).read_text() for name in FILES]


def test_the_makers_address_comes_first(carried, tmp_path, capsys):
    runtime.choose(tmp_path, True)
    assert kept_texts(tmp_path) == list(FILES) and carried == []
    assert "open-webui" not in capsys.readouterr().out


@pytest.mark.parametrize("name", [*FILES, runtime.LOCK])
@pytest.mark.parametrize(("text", "words"), [("{}", "its pinned hash"), (None, "404")])
def test_if_that_fails_the_carrier_is_named(carried, release, tmp_path, capsys, name, text, words):
    (release / name).unlink()
    if text:
        (release / name).write_text(text)
    runtime.choose(tmp_path, True)
    said = capsys.readouterr().out
    assert name in said and words in said and "another project's wheel, open-webui" in said
    assert kept_texts(tmp_path) == list(FILES)


def test_pip_can_be_asked_for_at_once(carried, tmp_path, monkeypatch):
    monkeypatch.setenv(runtime.FOLDER_VARIABLE, "pip")
    monkeypatch.setattr(runtime, "urlopen", lambda *_, **__: pytest.fail("it tried the address"))
    runtime.choose(tmp_path, True)
    assert kept_texts(tmp_path) == list(FILES) and carried == [runtime._CARRIER]

    monkeypatch.setattr(runtime, "_LOCK_SHA256", ["another"])
    with pytest.raises(CourseError, match="pyodide-lock.json in open-webui.* pinned hash"):
        runtime.fetch(tmp_path / "again")
