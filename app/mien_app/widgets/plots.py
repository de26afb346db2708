"""Small, still plots in the theme's colours. pyqtgraph is slow to import, so import this module when it is needed."""

from typing import Any

import numpy as np
import pyqtgraph
from PySide6.QtGui import QResizeEvent

from mien.imaging.arrays import Floats
from mien_app.widgets.theme import BACKDROP, DIM

# A map's colours span these quantiles, so that a few outliers do not flatten the rest.
_COLOUR_RANGE = (0.005, 0.995)
# In the widget's units: a narrower plot gives up the figures on its left to its curve.
_ROOMY_WIDTH = 170


class PlotRow(pyqtgraph.GraphicsLayoutWidget):  # type: ignore[misc]
    """Plots side by side. A subclass adds them, and draws in them in its ``show_report``."""

    caption = ""
    """A line to stand under the plots of the last report."""
    has_plots = True
    """False if the last report is its caption alone."""

    def __init__(self) -> None:
        self._curve_plots: list[Any] = []  # pyqtgraph resizes itself while it is made.
        super().__init__()
        self.setBackground(BACKDROP)
        self.setAntialiasing(True)
        self.setMinimumHeight(90)
        self.ci.setContentsMargins(4, 0, 4, 0)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        for plot in self._curve_plots:
            plot.showAxis("left", self.width() >= _ROOMY_WIDTH * len(self.ci.items))
        super().resizeEvent(event)

    def add_plot(self, title: str, tip: str = "", *, picture: bool = False) -> Any:
        """Add a plot at the row's end. A ``picture`` has no axes, square pixels and rows that run down."""
        plot = self.addPlot(enableMenu=False)
        plot.setTitle(title, color=DIM, size="9pt")
        plot.setToolTip(tip)
        plot.hideButtons()
        plot.setMouseEnabled(picture, picture)
        for side in ("left", "bottom"):
            plot.showAxis(side, not picture)
            plot.getAxis(side).setTextPen(DIM)
        if picture:
            plot.setAspectLocked()
            plot.invertY()
        else:
            self._curve_plots.append(plot)
        self.ci.layout.setColumnStretchFactor(self.ci.currentCol - 1, 1)
        self.ci.layout.setColumnPreferredWidth(self.ci.currentCol - 1, 100)
        return plot


def show_map(plot: Any, values: Floats, colours: str = "inferno", opacity: float = 1.0) -> None:
    """Draw a plane, with its few most extreme values clipped."""
    low, high = np.quantile(values[::2, ::2], _COLOUR_RANGE)
    item = pyqtgraph.ImageItem(values, axisOrder="row-major", levels=(low, high + 1e-9), autoDownsample=True)
    item.setColorMap(colours)
    item.setOpacity(opacity)
    plot.addItem(item)
    plot.autoRange(padding=0)
