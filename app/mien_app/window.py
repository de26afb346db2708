"""Assembles the main window."""

import signal
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMimeData, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QImage
from PySide6.QtWidgets import QApplication, QMainWindow, QTabWidget

from mien.edits.retouching import warm_up
from mien.imaging import Photo
from mien_app.shell.actions import Handler
from mien_app.shell.dialogs import ask_for_files, confirm, tell
from mien_app.shell.garbage import collect_between_events
from mien_app.shell.jobs import plain_message
from mien_app.shell.studio import Studio
from mien_app.tabs.age import AgeTab
from mien_app.tabs.fill import FillTab
from mien_app.tabs.mirror import MirrorTab
from mien_app.tabs.morph import MorphTab
from mien_app.tabs.retouch import RetouchTab
from mien_app.tabs.tab import Tab
from mien_app.widgets.bridge import files_in, photo_of
from mien_app.widgets.theme import apply_theme, icon
from mien_resources import ICON

_ABOUT = """Mien {version}

Retouching builds on the method of Nazre Batool and Rama Chellappa.
Faces are found by Google's Face Landmarker (Apache-2.0).
Nothing that you open leaves this computer."""


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.studio = studio = Studio(self, self._send)
        self.retouch, self.morph, self.mirror = RetouchTab(studio), MorphTab(studio), MirrorTab(studio)
        self.age, self.fill = AgeTab(studio), FillTab(studio)
        self._all: tuple[Tab, ...] = (self.retouch, self.age, self.fill, self.morph, self.mirror)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        for tab in self._all:
            self.tabs.addTab(tab, icon(tab.icon_name), tab.title)
        self._folder = ""
        self.setCentralWidget(self.tabs)
        self.setStatusBar(studio.status)
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(ICON)))
        self.resize(QSize(1360, 880).boundedTo(self.screen().availableSize() * 0.94))
        about = _ABOUT.format(version=metadata.version("mien"))
        studio.actions.share(
            {
                "open": Handler(self._ask_for_files),
                "paste": Handler(lambda: self._take(QApplication.clipboard().mimeData())),
                "cancel": Handler(studio.jobs.cancel_shown),
                "quit": Handler(self.close),
                "about": Handler(lambda: tell(self, about, is_warning=False)),
            }
        )
        studio.session.changed.connect(self._show_document)
        studio.jobs.changed.connect(self._show_document)
        self.tabs.currentChanged.connect(lambda: self.tab.come_to_front())
        self.tab.come_to_front()
        self._show_document()

    @property
    def tab(self) -> Tab:
        current = self.tabs.currentWidget()
        assert isinstance(current, Tab)
        return current

    def open_files(self, paths: Sequence[Path]) -> None:
        if paths:
            self._folder = str(paths[0].parent)
            self.tab.take_files(paths)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if files_in(event.mimeData()) or event.mimeData().hasImage():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self._take(event.mimeData())
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.studio.is_exporting:
            event.setAccepted(confirm(self, "An export is still being written. Quit without it?", "Quit"))
        else:
            event.setAccepted(self.studio.may_drop_document() and all(tab.may_close() for tab in self._all))
        if event.isAccepted():
            self.hide()
            self.studio.jobs.shut_down()

    def _send(self, title: str, photo: Photo, name: str) -> None:
        self.tabs.setCurrentWidget(next(tab for tab in self._all if tab.title == title))
        self.tab.take_photo(photo, name)

    def _ask_for_files(self) -> None:
        self.open_files(ask_for_files(self, "Open", self.tab.suffixes, self._folder))

    def _take(self, content: QMimeData | None) -> None:
        if content and (paths := files_in(content)):
            self.open_files(paths)
        elif content and content.hasImage() and not (image := QImage(content.imageData())).isNull():
            self.tab.take_photo(photo_of(image), "pasted.png")
        else:
            self.studio.status.warn("the clipboard holds no picture")

    def _show_document(self) -> None:
        document = self.studio.session.document
        name = f"{'*' * document.has_unexported_edits}{document.name}" if document else "Untitled"
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')} - Mien")  # Qt would take a lone [*] for its own mark.
        self.studio.actions["undo"].setText(f"&Undo {(document and document.undo_title) or ''}".strip())
        self.studio.actions["redo"].setText(f"&Redo {(document and document.redo_title) or ''}".strip())


def run_studio(files: Sequence[Path]) -> int:
    application = QApplication(["Mien"])
    apply_theme(application)
    window = MainWindow()
    collect_between_events(window)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        window.studio.complain(plain_message(error))

    sys.excepthook = report
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler never runs inside Qt's loop.
    window.show()
    window.open_files(files)
    # A moment later, so that the first paint does not share the GIL with the compiler.
    QTimer.singleShot(150, window, lambda: window.studio.jobs.start("warm up", warm_up))
    return application.exec()
