"""The two forms of a chapter: as a reader gets it, and as the build runs it.

In the reader's form nothing has been run, and a solution is one folded Markdown cell, so that
Run All passes over it. In the runnable form its fenced Python has become code cells. Format 1
stored the runnable form, with its outputs.
"""

import copy
import itertools
import re
import textwrap

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from mcsim_core.course.errors import CourseError

__all__ = [
    "FORMAT",
    "METADATA",
    "CLAIM_OPENING",
    "tags",
    "code_cells",
    "format_of",
    "runnable_form",
    "stored_form",
    "solution_runs",
    "drop_solutions",
    "without_fold",
]

FORMAT = 2
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
CLAIM_OPENING = "with as_the_text_says():\n"
_CLAIM_IMPORT = "from mcsim_core.course import as_the_text_says"
_FORMAT_1_OPENINGS = ("# Solution\n", "# What the text says of these results, tested.\n")
_FOLDED = re.compile(r"\A\s*<details>\s*<summary>.*?</summary>(.*)</details>\s*\Z", re.DOTALL)
_PYTHON = re.compile(r"(?ms)^```python[ \t]*\n(.*?)\n```[ \t]*$")


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return list(cell.metadata.get("tags", []))


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """Return a notebook's code cells."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def format_of(notebook: NotebookNode) -> int:
    """Return a chapter's format. Where an editor has dropped the number, the solutions tell it."""
    has_solution_cells = any("solution" in tags(cell) for cell in code_cells(notebook))
    found = notebook.metadata.get("mcsim", {}).get("chapter", 1 if has_solution_cells else FORMAT)
    if found not in range(1, FORMAT + 1):
        raise CourseError(f"this chapter has format {found!r}, which needs a newer mcsim-core")
    return found


def runnable_form(notebook: NotebookNode) -> NotebookNode:
    """Return a copy in which each solution is unfolded into its text, its code and its claims."""
    runnable = copy.deepcopy(notebook)
    code_is_fenced = format_of(notebook) > 1
    cells = []
    for cell in runnable.cells:
        if cell.cell_type == "markdown" and "solution" in tags(cell):
            cells += _unfolded(cell, code_is_fenced)
        else:
            cells.append(cell)
    runnable.cells = cells
    return runnable


def stored_form(notebook: NotebookNode) -> NotebookNode:
    """Return a copy in the reader's form, from a chapter of any format."""
    stored = copy.deepcopy(notebook)
    if format_of(notebook) == 1:
        _keep_snippets_from_running(stored)
    stored.metadata = nbformat.from_dict({**METADATA, "mcsim": {"chapter": FORMAT}})
    for cell in code_cells(stored):
        cell.outputs = []
        cell.execution_count = None
        cell.metadata.pop("execution", None)
        if "claim" in tags(cell):
            _soften(cell, code_cells(stored)[0])
    cells = []
    for is_solution, run in solution_runs(stored):
        is_folded = all(cell.cell_type == "markdown" for cell in run)
        cells += [_folded(run)] if is_solution and not is_folded else run
    stored.cells = cells
    return stored


def solution_runs(notebook: NotebookNode) -> list[tuple[bool, list[NotebookNode]]]:
    """Split the cells into runs, and say of each whether it is a solution with its claims."""
    marked = []
    in_solution = False
    for cell in notebook.cells:
        in_solution = "solution" in tags(cell) or (in_solution and "claim" in tags(cell))
        marked.append((in_solution, cell))
    runs = itertools.groupby(marked, lambda pair: pair[0])
    return [(is_solution, [cell for _, cell in run]) for is_solution, run in runs]


def drop_solutions(notebook: NotebookNode) -> None:
    """Remove the solutions, and the claims that follow them, which give the answers away too."""
    runs = solution_runs(notebook)
    notebook.cells = [cell for is_solution, run in runs if not is_solution for cell in run]


def without_fold(source: str) -> str:
    """Return a solution cell's contents, without the fold round them."""
    return _FOLDED.sub(r"\1", source).removeprefix(_FORMAT_1_OPENINGS[0]).strip()


def _unfolded(cell: NotebookNode, code_is_fenced: bool) -> list[NotebookNode]:
    inside = without_fold(cell.source)
    pieces = _PYTHON.split(inside) if code_is_fenced else [inside]  # text, code, text, ...
    cells = []
    for place, piece in enumerate(pieces):
        if place % 2:
            metadata = {**cell.metadata}  # it may hold a figure's alternative text
            metadata["tags"] = ["claim" if piece.startswith(CLAIM_OPENING) else "solution"]
            cells.append(new_code_cell(piece, metadata=metadata))
        elif piece.strip():
            cells.append(new_markdown_cell(piece.strip(), metadata={"tags": ["solution"]}))
    return cells


def _folded(cells: list[NotebookNode]) -> NotebookNode:
    pieces = []
    metadata: dict[str, object] = {"tags": ["solution"]}
    for cell in cells:
        piece = without_fold(cell.source)
        pieces.append(f"```python\n{piece}\n```" if cell.cell_type == "code" else piece)
        metadata |= {k: cell.metadata[k] for k in ("mystnb", "slideshow") if k in cell.metadata}
    source = "\n\n".join(["<details>\n<summary>Solution</summary>", *pieces, "</details>"])
    folded = new_markdown_cell(source, metadata=metadata)
    folded.pop("id")
    if "id" in cells[0]:
        folded.id = cells[0].id
    return folded


def _keep_snippets_from_running(notebook: NotebookNode) -> None:
    """In format 1, code in a solution's text was only shown. A fence marked `py` still is."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "solution" in tags(cell):
            cell.source = _PYTHON.sub(r"```py\n\1\n```", cell.source)


def _soften(claim: NotebookNode, first: NotebookNode) -> None:
    """Fold a claim, and put bare `assert`s inside the block that spares a reader their error."""
    claim.metadata["jupyter"] = {"source_hidden": True}
    if CLAIM_OPENING not in claim.source:
        asserts = claim.source.removeprefix(_FORMAT_1_OPENINGS[1])
        claim.source = CLAIM_OPENING + textwrap.indent(asserts, "    ")
        if "as_the_text_says" not in first.source:
            first.source = f"{_CLAIM_IMPORT}\n{first.source}"
