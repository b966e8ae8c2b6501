"""Claims: tests of what a chapter's text says of its own results."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from mcsim_core.course import display

__all__ = ["STRICT_VARIABLE", "NOTE", "as_the_text_says"]

STRICT_VARIABLE = "MCSIM_STRICT_CLAIMS"  # set in the kernels of the build and of the tests
NOTE = "Note: this run differs from what the text describes, as it may if you have changed it."


@contextmanager
def as_the_text_says() -> Iterator[None]:
    """Hold the assertions that test the text. A reader's notebook gets a note if one fails.

    In the build, under nbval and outside a notebook, the failure is raised as usual.
    """
    try:
        yield
    except Exception:  # a changed experiment may also lack a name, or have another shape
        if os.environ.get(STRICT_VARIABLE) or _is_under_nbval() or display.shell() is None:
            raise
        print(NOTE)


def _is_under_nbval() -> bool:
    """A kernel inherits the name of the test that started it, and nbval's tests are cells."""
    return ".ipynb::" in os.environ.get("PYTEST_CURRENT_TEST", "")
