"""How a fill was inferred."""

from mien.fill.report import Report
from mien_app.tabs.fill.panel import KERNEL_TITLES
from mien_app.widgets.plots import PlotRow, show_map
from mien_app.widgets.theme import ACCENT

_WAYS = {
    "twin": "Copied whole from a place nearby that looks the same.",
    "patches": "Rebuilt from many small pieces of the picture round it (patch voting).",
    "process": "Continued from the pattern round it, which a Gaussian process learnt.",
    "smooth": "Filled smoothly, since the picture round it is too plain to learn from.",
}


class FillDetails(PlotRow):
    """The spectrum that was seen and the one that was learnt, the fit, and what is left uncertain."""

    def __init__(self) -> None:
        super().__init__()
        self.seen = self.add_plot("Seen spectrum", "The repeats in the picture round the hole", picture=True)
        self.learnt = self.add_plot("Learnt spectrum", "The repeats that were fitted to those", picture=True)
        self.likelihood = self.add_plot("Log likelihood", "How well they fit, at each step of fitting")
        self.uncertainty = self.add_plot("Uncertainty", "Bright where the fill is most of a guess", picture=True)

    def show_report(self, report: Report | None) -> None:
        for plot in (self.seen, self.learnt, self.likelihood, self.uncertainty):
            plot.clear()
        figures = report.figures if report else None
        self.caption = _WAYS[report.way] if report else "Fill a hole to see how it was done."
        self.has_plots = figures is not None
        if figures:
            self.caption += f" Kernel: {KERNEL_TITLES.get(figures.kernel, 'A blend of all three').lower()}"
            show_map(self.seen, figures.seen_spectrum)
            show_map(self.learnt, figures.learnt_spectrum)
            show_map(self.uncertainty, figures.uncertainty, "viridis")
            self.likelihood.plot([-cost for cost in figures.costs], pen={"color": ACCENT, "width": 2})
