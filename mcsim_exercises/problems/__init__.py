"""The book's problems with drawn numbers, such as 3.P1: practice on the site, and homework."""

from mcsim_exercises.problems import part_one, part_three, part_two
from mcsim_exercises.problems.registry import PROBLEMS

__all__ = ["PROBLEMS", "part_one", "part_three", "part_two"]
