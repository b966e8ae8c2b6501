"""The one parser of a notebook's exercises."""

from nbformat.v4 import new_code_cell, new_markdown_cell

from mcsim_tools.exercise_cells import parse

CELLS = [
    new_code_cell("import math"),
    new_markdown_cell("### Exercise 1.1: Doors (2 points)", metadata={"tags": ["exercise"]}),
    new_code_cell('check("1.1", ...)', metadata={"tags": ["starter"]}),
    new_markdown_cell("# Exercise 1.1: my own notes"),
    new_markdown_cell("## Exercise 1.A", metadata={"tags": ["exercise"]}),
    new_code_cell("# Exercise 1.3: a comment"),
]


def test_tags_give_each_exercise_its_starter():
    found = [(e.number, e.place, e.is_checked, len(e.cells)) for e in parse(CELLS)]
    assert found == [("", 0, False, 1), ("1.1", 2, True, 2), ("1.A", 4, False, 1)]


def test_headings_alone_give_the_same_cells():
    found = [[(e.heading, e.cells) for e in parse(CELLS, use_tags=tags)] for tags in (True, False)]
    assert found[0] == found[1]


def test_a_second_starter_is_kept_without_a_number():
    assert [e.number for e in parse([*CELLS[:3], CELLS[2]]) if e.starter] == ["1.1", ""]
