"""Homework and its grading: worksheets out, notebooks in, and a sheet of marks."""
