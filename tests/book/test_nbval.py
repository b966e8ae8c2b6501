"""`pytest --nbval-lax book` needs no setting to fail on a false claim."""

import os
import subprocess
import sys

import nbformat
import pytest
from helpers import CHAPTERS

from mcsim_tools import chapter_format, notebooks

pytestmark = pytest.mark.slow


def test_nbval_fails_on_the_false_claim_and_on_no_other_cell(tmp_path):
    notebook = notebooks.read(CHAPTERS[0])
    cells = chapter_format.code_cells(notebook)
    place = next(k for k, cell in enumerate(cells) if "claim" in chapter_format.tags(cell))
    cells[place].source += "\n    assert 1 == 2"
    (tmp_path / "book").mkdir()
    nbformat.write(notebook, tmp_path / "book/01_false.ipynb")

    plain = {k: v for k, v in os.environ.items() if not k.startswith(("MCSIM_", "PYTEST_"))}
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "book"]
    result = subprocess.run(command, cwd=tmp_path, env=plain, capture_output=True, text=True)
    assert result.returncode == 1, result.stdout
    assert f"FAILED book/01_false.ipynb::Cell {place}" in result.stdout
    assert f"1 failed, {len(cells) - 1} passed" in result.stdout
