"""The error that a reader or a lecturer can put right."""

__all__ = ["CourseError"]


class CourseError(Exception):
    """Something that the user can put right. The command line shows it without a traceback."""
