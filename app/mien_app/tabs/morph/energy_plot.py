"""The morph's energy as the solver runs."""

import numpy as np

from mien_app.widgets.plots import PlotRow
from mien_app.widgets.theme import ACCENT


class EnergyPlot(PlotRow):
    """A falling curve for each descent."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = self.add_plot("Energy at each iteration, from coarse to fine")

    def show_report(self, levels: tuple[tuple[float, ...], ...] | None) -> None:
        levels = levels or ()
        self.plot.clear()
        for start, energies in zip(np.cumsum([0, *map(len, levels)]), levels, strict=False):
            self.plot.plot(start + np.arange(len(energies)), energies, pen={"color": ACCENT, "width": 2})
