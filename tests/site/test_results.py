"""What the chapters printed in the build."""

import pytest
from helpers import CHAPTERS, ROOT, runnable

from mcsim_tools import notebooks
from mcsim_tools.site import cache


@pytest.fixture(params=CHAPTERS, ids=lambda path: path.stem)
def built(request, site):
    """A chapter's name, and its notebook with the build's outputs."""
    notebook = runnable(request.param)
    for cell, outputs in zip(notebooks.code_cells(notebook), cache.load(request.param)["outputs"]):
        cell.outputs = outputs
    return request.param.stem, notebook


def test_prints_what_was_recorded(built):
    name, notebook = built
    recorded = (ROOT / f"tests/book/printed/{name}.txt").read_text(encoding="utf-8")
    assert notebooks.printed(notebook) == recorded, "if the change is meant, run `mcsim store`"


def test_has_no_warning_and_no_figure_without_alternative_text(built):
    for cell in notebooks.code_cells(built[1]):
        assert not any(output.get("name") == "stderr" for output in cell.outputs), cell.source
        if any("image/png" in output.get("data", {}) for output in cell.outputs):
            assert cell.metadata.get("mystnb", {}).get("image", {}).get("alt"), cell.source


def test_only_solutions_are_told_that_they_are_right(built):
    for cell in notebooks.code_cells(built[1]):
        texts = [output.get("data", {}).get("text/plain", "") for output in cell.outputs]
        is_checked_solution = "solution" in notebooks.tags(cell) and "check(" in cell.source
        assert any(": correct." in text for text in texts) == is_checked_solution, cell.source
