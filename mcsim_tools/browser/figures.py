"""A matplotlib backend whose `plt.show()` puts the open figures on the page."""

import io

import matplotlib.pyplot as plt
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg

from mcsim_core.course import display

__all__ = ["DPI", "FigureManager", "FigureCanvas"]

DPI = 150


class FigureManager(FigureManagerBase):
    """Shows the figures as pictures, and closes them, as a notebook does."""

    @classmethod
    def pyplot_show(cls, *, block: bool | None = None) -> None:
        try:
            for number in plt.get_fignums():
                picture = io.BytesIO()
                plt.figure(number).savefig(picture, format="png", dpi=DPI)
                display.show({"image/png": picture.getvalue()})
        finally:
            plt.close("all")


class FigureCanvas(FigureCanvasAgg):
    """The canvas that matplotlib looks for in a backend."""

    manager_class = FigureManager  # type: ignore[assignment]
