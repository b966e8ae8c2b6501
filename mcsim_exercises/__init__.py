"""The book's judges and drawn problems, which `mcsim_core.course.check` finds by name.

The module ``chNN`` holds the judges of chapter NN, and `problems` those with drawn numbers.
They are made of `probes`, and of the `general` checks for functions.
"""
