"""The pane of plots under a canvas."""

import importlib
from collections.abc import Callable
from types import ModuleType
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from mien.progress import Progress
from mien_app.shell.jobs import Jobs
from mien_app.widgets.controls import label

# The picture keeps the rest of the height, however short the window is.
_MOST_SHARE = 0.4


class DetailsPane(QWidget):
    """Shows a report as plots. It costs nothing until it is first opened, because pyqtgraph is slow to import."""

    shown = Signal()
    """A report has been plotted."""

    def __init__(self, splitter: QSplitter, jobs: Jobs, plots: str, height: int = 220) -> None:
        """``plots`` is the dotted name of a ``PlotRow``, whose ``show_report`` takes a report or None."""
        super().__init__()
        self._splitter, self._jobs, self._plots_name, self._height = splitter, jobs, plots, height
        self._make: Callable[[Progress], object] = lambda _: None
        self._key: object = None
        self.plots: Any = None
        self._has_plots = True
        self.caption = label(role="hint", wrap=True)
        self.caption.setMargin(4)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.caption)
        splitter.addWidget(self)
        splitter.setStretchFactor(0, 1)
        self.hide()

    def has_room(self) -> bool:
        """Whether what the pane lies under is on show."""
        return self._splitter.isVisible()

    def toggle(self) -> None:
        self.setVisible(self.isHidden())
        self._take_room()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def report(self, make: Callable[[Progress], object], key: object = None) -> None:
        """Work a report out on a worker and show it, now or when the pane opens. An unchanged ``key`` skips it."""
        if key is None or key != self._key:
            self._make, self._key = make, key
            self._refresh()

    def _take_room(self) -> None:
        """Take the usual height, or only the caption's if there is nothing to plot."""
        whole = self._splitter.height() if self.has_room() else 4 * self._height
        caption = self.caption.heightForWidth(self._splitter.width())
        height = min(self._height, round(_MOST_SHARE * whole)) if self._has_plots else caption
        self._splitter.setSizes([whole - height, height])

    def _refresh(self) -> None:
        (module_name, _, widget), make = self._plots_name.rpartition("."), self._make

        def work(progress: Progress) -> tuple[ModuleType, object]:
            return importlib.import_module(module_name), make(progress)

        def show(made: tuple[ModuleType, object]) -> None:
            module, report = made
            if self.plots is None:
                self.plots = getattr(module, widget)()
                self._layout.insertWidget(0, self.plots, 1)
            self.plots.show_report(report)
            self.caption.setText(self.plots.caption)
            self.caption.setVisible(bool(self.plots.caption))
            if not (self._has_plots and self.plots.has_plots):  # From plots to plots it keeps the user's height.
                self._has_plots = self.plots.has_plots
                self.plots.setVisible(self._has_plots)
                self._take_room()
            self.shown.emit()

        if self.isVisible():
            self._jobs.start(self._plots_name, work, show)
