"""Links to pages that a lecturer has taken out of the table of contents."""

import posixpath
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from mcsim_core.course.errors import CourseError
from mcsim_tools.project import packaged_course

__all__ = ["without_absent"]

_LINK = re.compile(r"\[([^\[\]]+)\]\(([\w/.-]+\.(?:ipynb|md))(?:#[^)]*)?\)")


def without_absent(text: str, docname: str, course: Path, published: Collection[str]) -> str:
    """Turn such links into plain words. Sphinx would warn of each, or publish its file.

    A link to a page that is neither in the course nor in the book stays, to be warned of.
    """
    homes = [course]
    with suppress(CourseError):
        homes.append(packaged_course())

    def unlinked(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(docname), link[2]))
        if posixpath.splitext(target)[0] in published:
            return link[0]
        is_chapter = re.fullmatch(r"book/\d\d_\w+\.ipynb", target)
        is_own_handout = target.endswith(".ipynb") and not is_chapter  # this stays a download
        was_page = not is_own_handout and any((home / target).is_file() for home in homes)
        return link[1] if was_page else link[0]

    return _LINK.sub(unlinked, text)
