"""How a fill was inferred."""

from mien.fill.report import Report
from mien_app.tabs.fill.panel import KERNEL_TITLES
from mien_app.widgets.plots import PlotRow, show_map
from mien_app.widgets.theme import ACCENT


class FillDetails(PlotRow):
    """The spectrum that was seen and the one that was learnt, the fit, and what is left uncertain."""

    def __init__(self) -> None:
        super().__init__()
        self.seen = self.add_plot("Seen spectrum", "The repeats in the picture round the hole", picture=True)
        self.learnt = self.add_plot("Learnt spectrum", "The repeats that were fitted to those", picture=True)
        self.likelihood = self.add_plot("Log likelihood", "How well they fit, at each step of fitting")
        self.uncertainty = self.add_plot("Uncertainty", "Bright where the fill is most of a guess", picture=True)

    def show_report(self, report: Report | str | None) -> None:
        for plot in (self.seen, self.learnt, self.likelihood, self.uncertainty):
            plot.clear()
        self.caption = "Fill a hole to see what was learnt from the picture round it."
        self.has_plots = isinstance(report, Report)
        if isinstance(report, str):
            self.caption = report
        elif report:
            kernel = KERNEL_TITLES.get(report.kernel, "A blend of all three")
            self.caption = f"Filled by the Gaussian process. Kernel: {kernel.lower()}"
            show_map(self.seen, report.seen_spectrum)
            show_map(self.learnt, report.learnt_spectrum)
            show_map(self.uncertainty, report.uncertainty, "viridis")
            self.likelihood.plot([-cost for cost in report.costs], pen={"color": ACCENT, "width": 2})
