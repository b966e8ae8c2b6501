"""run.py, on real environments. The project is cut down, so that they are quick to make."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from helpers import ROOT
from packaging.requirements import Requirement

PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "mcsim-core"
version = "1"
[project.optional-dependencies]
site = ["idna"]
pdf = ["iniconfig"]
"""
COMMAND = """
import idna, importlib.util
print("ran with", idna.__version__, "pdf" * bool(importlib.util.find_spec("iniconfig")))
"""


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "a course 课程"
    (folder / "mcsim_core").mkdir(parents=True)
    shutil.copy(ROOT / "run.py", folder)
    (folder / "pyproject.toml").write_text(PROJECT)
    (folder / "constraints.txt").write_text("idna==3.10")
    (folder / "mcsim_core/__init__.py").touch()
    (folder / "mcsim_core/__main__.py").write_text(COMMAND)
    return folder


def run(project, command="serve", **variables):
    """Run a command from another folder, where Python does not find the package by chance."""
    result = subprocess.run(
        [sys.executable, project / "run.py", command],
        cwd=project.parent,
        env={**os.environ, **variables},
        capture_output=True,
        encoding="utf-8",
    )
    return (result.stdout + result.stderr).strip()


@pytest.mark.full
def test_extras_come_when_asked_for_and_a_broken_environment_is_rebuilt(project):
    assert run(project).endswith("\nran with 3.10")
    assert not list(project.glob(".venv/**/*mcsim_core.pth"))
    assert run(project) == "ran with 3.10"
    assert run(project, "pdf").endswith("\nran with 3.10 pdf")
    assert run(project) == "ran with 3.10 pdf"

    next(project.glob(".venv/**/site-packages/idna/core.py")).unlink()
    said = run(project)
    assert "idna is missing from it or damaged" in said and "ran with 3.10" in said

    for python in [*project.glob(".venv/bin/python*"), *project.glob(".venv/Scripts/python*")]:
        python.unlink()
        python.symlink_to(project / "a Python that has gone")
    said = run(project)
    assert "no longer runs" in said and "ran with 3.10" in said


@pytest.mark.full
def test_new_pins_rebuild_it_and_a_failure_keeps_the_old_one(project):
    (project / "constraints.txt").write_text("idna==0.0.999")
    said = run(project)
    assert "Trying others" in said and "ran with" in said
    (project / "constraints.txt").write_text("idna==3.8")
    said = run(project, PIP_NO_INDEX="1", PIP_FIND_LINKS=str(project.parent / "nothing"))
    assert "Could not install the course" in said and "Traceback" not in said
    assert list(project.glob(".venv/**/site-packages/idna/core.py"))
    assert run(project).endswith("\nran with 3.8")


def test_there_is_no_shebang_for_windows_to_misread():
    assert not (ROOT / "run.py").read_bytes().startswith(b"#!")


@pytest.mark.parametrize(
    ("system", "machine", "python", "expected"),
    [
        ("linux", "x86_64", "3.15", {"numba", "mpi4py"}),
        ("darwin", "arm64", "3.14", {"numba", "mpi4py"}),
        ("darwin", "x86_64", "3.14", {"mpi4py"}),
        ("win32", "ARM64", "3.13", {"numba"}),
    ],
)
def test_numba_and_mpi_are_asked_for_where_they_have_wheels(system, machine, python, expected):
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    facts = {"sys_platform": system, "platform_machine": machine, "python_version": python}

    def packages(extra):
        for need in map(Requirement, settings["project"]["optional-dependencies"][extra]):
            if need.marker is None or need.marker.evaluate(facts):
                yield need.name
                for inner in need.extras if need.name == "mcsim-core" else []:
                    yield from packages(inner)

    assert set(packages("test")) & {"numba", "mpi4py"} == expected
