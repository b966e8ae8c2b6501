"""A lab as ipywidgets, in Jupyter."""

import html
import traceback
from typing import Any

import ipywidgets as widgets

from mcsim_core.course.labs.controls import Control
from mcsim_core.course.labs.painter import Painter

__all__ = ["LiveLab"]


class LiveLab:
    """The widgets of one lab. Each frame replaces the bytes of one image, so nothing flickers."""

    def __init__(self, painter: Painter) -> None:
        self.painter = painter
        lab = painter.lab
        # An error in the first frame is raised here, and so fails the cell.
        self.image = widgets.Image(value=self._picture(lab.start), format="jpeg")
        self.image.layout = {"width": f"{lab.size[0] * 100:.0f}px", "max_width": "100%"}
        self.error = widgets.HTML()
        self.inputs: list[Any] = []
        rows = [self._row(control) for control in lab.controls]
        self.seed_button = widgets.Button(description="New seed", icon="random")
        self.seed_button.on_click(self._reseed)
        if lab.is_random:
            rows.append(self.seed_button)
        title = widgets.HTML(f"<b>Lab: {html.escape(lab.title)}</b>")
        self.box = widgets.VBox([title, *rows, self.error, self.image])
        self.box.add_class("mcsim-live-lab")

    def view(self) -> dict[str, Any]:
        """Return what shows the widgets. ipywidgets 7, which Colab has, has no method for this."""
        reference = {"version_major": 2, "version_minor": 0, "model_id": self.box.model_id}
        return {"application/vnd.jupyter.widget-view+json": reference}

    def _row(self, control: Control) -> widgets.Widget:
        widget = widgets.Dropdown if control.kind == "choice" else widgets.SelectionSlider
        selector = widget(
            options=list(zip(control.texts, range(len(control.texts)))),
            value=control.start,
            description=control.label,
            style={"description_width": "min(12em, 35%)"},  # a phone must have room for the slider
            layout={"width": "34em", "max_width": "100%"},
        )
        selector.observe(self._redraw, names="index")
        self.inputs.append(selector)
        if control.kind != "play":
            return selector
        last = len(control.values) - 1
        play = widgets.Play(control.start, max=last, step=max(1, last // 100), interval=200)
        self._link = widgets.jslink((play, "value"), (selector, "index"))
        return widgets.HBox([selector, play], layout={"flex_flow": "row wrap"})

    def _picture(self, positions: list[int]) -> bytes:
        return self.painter.encode(positions, "jpeg", quality=92, subsampling=0)

    def _reseed(self, _button: Any) -> None:
        self.painter.seed += 1
        self.seed_button.description = f"New seed ({self.painter.seed})"
        self._redraw()

    def _redraw(self, _change: Any = None) -> None:
        try:
            self.image.value = self._picture([selector.index for selector in self.inputs])
        except Exception:  # ipywidgets would send it to a log that nobody reads
            self.error.value = f"<pre>{html.escape(traceback.format_exc())}</pre>"
            self.image.layout.display = "none"
        else:
            self.error.value = ""
            self.image.layout.display = None
