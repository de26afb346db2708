"""The main action units over time."""

import pyqtgraph
from PySide6.QtCore import QPoint, QTimer

from mien.mirror import ACTION_UNITS, Take
from mien_app.widgets.plots import PlotRow
from mien_app.widgets.theme import ACCENT, FLAW, KEEP, TEXT, WARNING
from mien_app.widgets.timeline import Timeline

_CURVES = {
    "Jaw": ("jaw_drop", WARNING),
    "Lips wide": ("lip_stretcher", "#ee7a9a"),
    "Left eye": ("eye_closed_left", FLAW),
    "Right eye": ("eye_closed_right", ACCENT),
    "Left brow": ("outer_brow_raiser_left", KEEP),
    "Right brow": ("outer_brow_raiser_right", "#3f9d62"),
}


class ActionCurves(PlotRow):
    """A plot of the jaw, lips, eyes and brows against seconds, with a playhead."""

    def __init__(self) -> None:
        super().__init__()
        self.setAntialiasing(False)  # Redrawn many times a second.
        key = " &nbsp; ".join(f'<span style="color: {colour}">{title}</span>' for title, (_, colour) in _CURVES.items())
        self.plot = self.add_plot(key)
        self.plot.setYRange(-0.3, 1)
        self.plot.setDownsampling(auto=True, mode="peak")
        self.curves = {name: self.plot.plot(pen=colour) for name, colour in _CURVES.values()}
        self.playhead = pyqtgraph.InfiniteLine(pen=TEXT)
        self.plot.addItem(self.playhead, ignoreBounds=True)
        self._timeline: Timeline | None = None
        self.plot.vb.sigResized.connect(lambda: QTimer.singleShot(0, self, self._line_up))

    def line_up_with(self, timeline: Timeline) -> None:
        """While that is on show, put each time right above its place on the bar."""
        self._timeline = timeline
        QTimer.singleShot(0, self, self._line_up)

    def _line_up(self) -> None:
        if (timeline := self._timeline) is None or not timeline.isVisible():
            self.plot.enableAutoRange(x=True)
            return
        bar, view = timeline.bar, self.plot.vb.sceneBoundingRect()
        offset = self.viewport().mapToGlobal(QPoint()).x() - bar.mapToGlobal(QPoint()).x() - bar.x_of(0)
        per_pixel = timeline.seconds / (bar.x_of(1) - bar.x_of(0))
        self.plot.setXRange((view.left() + offset) * per_pixel, (view.right() + offset) * per_pixel, padding=0)

    def show_report(self, take: Take | None) -> None:
        """Plot a take, or clear the curves if there is none."""
        self._line_up()
        for name, curve in self.curves.items():
            curve.setData(*((take.times, take.actions[:, ACTION_UNITS.index(name)]) if take else ([], [])))
