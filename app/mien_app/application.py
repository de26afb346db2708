"""Starts Qt, and runs the main window until it is closed."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QSurfaceFormat
from PySide6.QtWidgets import QApplication

from mien.errors import plain_message
from mien_app.shell.memory import collect_between_events, spare_pillow_the_clearing
from mien_app.tabs.mirror.surface import surface_format
from mien_app.widgets.theme import apply_theme
from mien_app.window import MainWindow


class Application(QApplication):
    """On macOS, a file that is dropped on the Dock icon or opened from the Finder arrives as an event."""

    file_opened = Signal(object)

    def __init__(self) -> None:
        # macOS gives a core profile only if it is asked for before the application is made.
        QSurfaceFormat.setDefaultFormat(surface_format(multisampled=False))
        super().__init__(["Mien"])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.file_opened.emit([Path(event.file())])
            return True
        return super().event(event)


def run_studio(files: Sequence[Path], *, saves_back: bool = False) -> int:
    """Show the window until it is closed. If it ``saves_back``, Save replaces the first of ``files``."""
    application = Application()
    application.setDesktopFileName("mien")
    apply_theme(application)
    window = MainWindow()
    collect_between_events(window)
    spare_pillow_the_clearing()

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        window.studio.complain(plain_message(error))

    def begin() -> None:
        window.studio.warms_up = True
        window.begin(files, saves_back=saves_back)

    application.file_opened.connect(window.open_files)
    sys.excepthook = report
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler never runs inside Qt's loop.
    window.show()
    # A moment later, so that the first paint does not share the GIL with the compiler.
    QTimer.singleShot(60, window, begin)
    return application.exec()
