"""Kernels that fail to start, and builds that are interrupted or served as they go."""

import os
import re
import signal
import subprocess
import sys
import time
from itertools import takewhile
from urllib.request import urlopen

import psutil
import pytest
from helpers import write_course, write_notebook

from mcsim_tools import kernels, notebooks
from mcsim_tools.cli import main

pytestmark = pytest.mark.full
MCSIM = [sys.executable, "-m", "mcsim_core"]
WAIT_FOR_GO = """
import os, pathlib, time
pathlib.Path(f"{os.getpid()}.pid").touch()
while not os.path.exists("go"):
    time.sleep(0.05)
print("fin" + "ished")
"""
FAIL_TO_START = """
import pathlib, runpy
tries = pathlib.Path("tries")
tries.write_text(tries.read_text() + "x" if tries.exists() else "x")
if len(tries.read_text()) <= {failures}:
    raise OSError("no sockets today")
runpy.run_module("ipykernel", run_name="__main__")
"""


@pytest.fixture
def course(tmp_path, monkeypatch):
    names = [f"{number:02}_c" for number in range(1, 12)]
    write_course(tmp_path, *names)
    for name in names:
        write_notebook(tmp_path / f"book/{name}.ipynb", WAIT_FOR_GO)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("failures", [1, 2])
def test_a_kernel_gets_a_second_try_and_then_one_sentence(course, failures, capfd):
    # A kernel is `python -m ipykernel_launcher`, which looks in the chapter's folder first.
    (course / "book/ipykernel_launcher.py").write_text(FAIL_TO_START.format(failures=failures))
    (course / "book/go").touch()
    assert main(["store", "1"]) == failures - 1
    assert (course / "book/tries").read_text() == "xx"
    said = "mcsim: a Jupyter kernel failed to start, in 2 tries: OSError: no sockets today\n"
    assert capfd.readouterr().err == said * (failures - 1)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl+C to one process")
@pytest.mark.parametrize("command", ["build", "store"])
def test_ctrl_c_starts_no_more_chapters_and_leaves_no_kernel(course, command):
    def listen():  # a shell makes its background jobs deaf to Ctrl+C
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    options = {"stderr": subprocess.PIPE, "start_new_session": True, "preexec_fn": listen}
    with subprocess.Popen([*MCSIM, command], **options) as process:
        while not list(course.glob("book/*.pid")):
            assert process.poll() is None
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=120)  # the chapters would never end by themselves
    assert (process.returncode, errors) == (130, b"")
    assert not psutil.wait_procs(children, timeout=10)[1]
    assert len(list(course.glob("book/*.pid"))) <= len(children)


def test_serve_gives_its_address_first_and_fills_in_the_rest(course):
    write_course(course, "01_c", "02_c", "03_c")
    write_notebook(course / "book/01_c.ipynb", "print('fin' + 'ished')")
    write_notebook(course / "book/03_c.ipynb", "1 / 0")
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*MCSIM, "serve", "--port", "0"], **options) as server:
        try:
            found = (re.search(r"http://127.0.0.1:\d+/", line) for line in server.stdout)
            address = next(filter(None, found))[0]

            def page(name):
                with urlopen(f"{address}book/{name}.html") as response:
                    return response.read().decode()

            assert "finished" in page("01_c") and "being computed" not in page("01_c")
            assert "being computed" in page("02_c") and "finished" not in page("02_c")
            (course / "book/go").touch()
            progress = "".join(takewhile(lambda line: "has finished" not in line, server.stdout))
            assert "02_c ran in" in progress and "03_c failed in code cell 1" in progress
            assert "finished" in page("02_c") and "being computed" not in page("02_c")
            assert "has not been run" in page("03_c")
        finally:
            server.terminate()


def test_kernels_are_driven_from_a_selector_loop(course, monkeypatch):
    """On Windows, zmq warns about any other."""
    asked = []
    loops = []
    ensure = kernels.ensure_event_loop

    def watched(**options):
        asked.append(options)
        loops.append(ensure(**options))
        return loops[-1]

    monkeypatch.setattr(kernels, "ensure_event_loop", watched)
    chapter = write_notebook(course / "book/01_c.ipynb", "1")
    notebooks.execute(notebooks.read(chapter), chapter)
    assert asked and all(options == {"prefer_selector_loop": True} for options in asked)
    assert all(loop.is_closed() for loop in loops)


WITH_FEW_FILES = """
import resource, sys
from mcsim_tools import project
from mcsim_tools.site import cache

resource.setrlimit(resource.RLIMIT_NOFILE, (160, int(sys.argv[1])))
cache.cores = lambda: 8
cache.refresh(project.chapters(project.find_course())[:8])
"""
UNTIL_ALL_HAVE_STARTED = """
import glob, os, pathlib, time
pathlib.Path(f"{{os.getpid()}}.pid").touch()
while len(glob.glob("*.pid")) < {at_once}:
    time.sleep(0.05)
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit")
@pytest.mark.parametrize(("hard", "at_once"), [(1024, 8), (160, 2)])
def test_a_low_limit_on_open_files_is_raised_or_else_kept_to(course, hard, at_once):
    for chapter in course.glob("book/*.ipynb"):
        write_notebook(chapter, UNTIL_ALL_HAVE_STARTED.format(at_once=at_once))
    command = [sys.executable, "-c", WITH_FEW_FILES, str(hard)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (result.stdout.count("ran in"), result.stderr) == (8, "")
