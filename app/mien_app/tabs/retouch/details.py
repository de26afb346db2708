"""How a retouch decided: the paper's figures, for the skin in hand."""

import numpy as np

from mien.retouch.report import Report
from mien_app.widgets.plots import PlotRow, show_map
from mien_app.widgets.theme import ACCENT, DIM, FLAW, TEXT, WARNING

_NEEDLES_ACROSS = 36
_BINS = 60


class RetouchDetails(PlotRow):
    """The Gabor response, the orientation field, the two classes, and how EM settled."""

    def __init__(self) -> None:
        super().__init__()
        self.response = self.add_plot("Gabor response", "Bright where the skin looks like a line", picture=True)
        self.orientation = self.add_plot("Orientation", "Which way the lines run", picture=True)
        self.histogram = self.add_plot("Skin and flaws", "The response's histogram: skin is amber, and flaws turquoise")
        self.convergence = self.add_plot("EM likelihood", "How well the two curves fit, at each step of fitting them")

    def show_report(self, report: Report | None) -> None:
        self.caption = _caption(report)
        for plot in (self.response, self.orientation, self.histogram, self.convergence):
            plot.clear()
        self.has_plots = bool(report and report.likelihoods)
        if report is None or not self.has_plots:
            return
        response = report.response * report.skin
        show_map(self.response, response)
        self._show_needles(response, report.angle)
        self._show_histogram(report)
        steps = np.arange(1, len(report.likelihoods) + 1)
        self.convergence.plot(steps, report.likelihoods, pen=ACCENT, symbol="o", symbolSize=4, symbolBrush=ACCENT)
        self.convergence.getAxis("bottom").setTicks([[(step, str(step)) for step in steps]])

    def _show_needles(self, response: np.ndarray, angle: np.ndarray) -> None:
        show_map(self.orientation, response, opacity=0.3)
        spacing = max(max(angle.shape) // _NEEDLES_ACROSS, 1)
        y, x = (index.ravel() for index in np.mgrid[: angle.shape[0] : spacing, : angle.shape[1] : spacing])
        reach = 0.45 * spacing * np.array([[-1, 1]]) * (response[y, x, None] > 0)
        ends_x, ends_y = x[:, None] + reach * np.cos(angle[y, x, None]), y[:, None] + reach * np.sin(angle[y, x, None])
        self.orientation.plot(ends_x.ravel(), ends_y.ravel(), connect="pairs", pen=TEXT)

    def _show_histogram(self, report: Report) -> None:
        values = report.response[report.skin]
        density, edges = np.histogram(values, _BINS, (0, np.quantile(values, 0.99) + 1e-6), density=True)
        self.histogram.plot(edges, density, stepMode="center", fillLevel=0, brush="#444", pen=DIM)
        along = np.linspace(0, edges[-1], 200)
        for which, colour in enumerate((WARNING, FLAW)):
            curve = report.gaussians.weights[which] * np.exp(report.gaussians.log_density(along, which))
            self.histogram.plot(along, curve, pen={"color": colour, "width": 2})
        self.histogram.setYRange(0, 1.1 * density[1:].max())


def _caption(report: Report | None) -> str:
    if report is None:
        return "Select some skin to see how its flaws are found."
    after = "" if report.distance_after is None else f", {report.distance_after:.4f} after"
    return f"Bhattacharyya distance from clean skin: {report.distance_before:.4f} before{after}"
