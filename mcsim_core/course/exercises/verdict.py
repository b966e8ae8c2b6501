"""What `check` says of an answer."""

import html
import re
from dataclasses import dataclass, field

from mcsim_core.course import display

__all__ = ["Verdict"]

# For each status: its words, its sign and its colour.
_LOOKS = {
    "correct": ("correct", "✓", "#009e73"),
    "wrong": ("not yet right", "✗", "#d55e00"),
    "error": ("your code raised an error", "✗", "#d55e00"),
    "unanswered": ("not answered yet", "…", "#777777"),
    "withheld": ("not checked here", "…", "#777777"),
}


@dataclass
class Verdict:
    """The result of checking one answer.

    Attributes
    ----------
    status
        "correct", "wrong", "error" (the answer raised an exception), "unanswered", or "withheld"
        (the lecturer has kept the check back).
    detail
        What was seen, with a hint.
    """

    exercise: str
    status: str
    detail: str
    _shown_in: object = field(default=None, init=False, compare=False)

    @property
    def passed(self) -> bool:
        """Whether the answer is right."""
        return self.status == "correct"

    @property
    def message(self) -> str:
        """The whole verdict, as plain text."""
        return f"{self._heading} {self.detail}".strip()

    @property
    def _heading(self) -> str:
        return f"Exercise {self.exercise}: {_LOOKS[self.status][0]}."

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.message

    def show(self) -> None:
        """Display the verdict in a notebook, or print it elsewhere."""
        _, sign, colour = _LOOKS[self.status]
        detail = re.sub(r"`([^`\n]+)`", r"<code>\1</code>", html.escape(self.detail))
        box = (
            '<div class="mcsim-verdict tex2jax_ignore mathjax_ignore" '
            f'style="white-space: pre-wrap; padding: 0.4em 0.8em; border-left: 4px solid {colour}">'
            f"<b>{sign} {html.escape(self._heading)}</b> {detail}</div>"
        )
        fields = {"exercise": self.exercise, "status": self.status, "detail": self.detail}
        fields["heading"] = f"{sign} {self._heading}"
        display.show({"text/plain": self.message, "text/html": box, display.VERDICT: fields})
        if shell := display.shell():
            self._shown_in = shell.displayhook.exec_result

    def _ipython_display_(self) -> None:
        # A cell that ends with `check(...)` has shown its verdict already.
        if self._shown_in is not display.shell().displayhook.exec_result:
            self.show()
