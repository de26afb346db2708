"""Assembles the main window."""

from collections.abc import Sequence
from functools import partial
from importlib import metadata
from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QImage
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QTabWidget

from mien.edits.edit import Edit
from mien.imaging import Photo
from mien.imaging.clips import CLIP_SUFFIXES
from mien.project.storage import SUFFIX
from mien.project.workspace import Workspace
from mien_app import diagnostics
from mien_app.shell.actions import HELP, Action, Section
from mien_app.shell.dialogs import confirm, tell
from mien_app.shell.history import HISTORY_ACTIONS, History
from mien_app.shell.photo_tab import PhotoTab
from mien_app.shell.projects import SAVE, Projects
from mien_app.shell.studio import Studio
from mien_app.shell.tab import Tab
from mien_app.shell.tab_actions import OPENING, PASTING, QUITTING, REDO, UNDO
from mien_app.shoot.pane import SHOOT_ACTIONS, ShootPane
from mien_app.tabs.age.tab import AgeTab
from mien_app.tabs.fill.tab import FillTab
from mien_app.tabs.mirror.tab import MirrorTab
from mien_app.tabs.morph.tab import MorphTab
from mien_app.tabs.retouch.tab import RetouchTab
from mien_app.widgets.bridge import files_in, photo_of
from mien_app.widgets.controls import ActionButton
from mien_app.widgets.theme import icon
from mien_resources import ICON

_CREDITS = """Mien {version}

It builds on papers by Batool and Chellappa, Savkin, Dimitrov, Kabul and Wang.
Faces are found by Google's Face Landmarker (Apache-2.0).
It uses the network only to send to an address that you give it."""


class MainWindow(QMainWindow):
    """The tabs, the History pane, the menus and the status bar."""

    def __init__(self) -> None:
        super().__init__()
        self.studio = studio = Studio(self, self._send, self.open_files)
        self.retouch, self.age, self.fill = RetouchTab(studio), AgeTab(studio), FillTab(studio)
        self.morph, self.mirror = MorphTab(studio), MirrorTab(studio)
        self._all: tuple[Tab, ...] = (self.retouch, self.age, self.fill, self.morph, self.mirror)
        self.projects, self.history, self.recent = Projects(studio, self._all), History(studio), QMenu(self)
        self.shoot = ShootPane(studio, lambda: self.retouch.preset)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        for tab in self._all:
            self.tabs.addTab(tab, icon(tab.icon_name), tab.title)
            if isinstance(tab, PhotoTab):
                studio.actions.offer(tab, self.history, HISTORY_ACTIONS)
                studio.actions.offer(tab, self.shoot, SHOOT_ACTIONS)
        self.save_back = ActionButton(studio.actions[SAVE], "Save back")
        self.tabs.setCornerWidget(self.save_back)
        self.setCentralWidget(self.tabs)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.history)
        self.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.shoot)
        self.setStatusBar(studio.status)
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(ICON)))
        if not self.restoreGeometry(studio.settings.blob("geometry")):
            self.resize(QSize(1360, 880).boundedTo(self.screen().availableSize() * 0.94))

        studio.actions.offer(None, self, (_RECENT, _PASTE, _QUIT, _COPY_REPORT, _ABOUT))
        studio.actions.fill_menus(self.menuBar())
        studio.actions[_RECENT].setMenu(self.recent)
        self.recent.aboutToShow.connect(self._list_recent)
        for changed in (studio.actions.refreshed, self.projects.changed):
            changed.connect(self._show_document)
        studio.session.chosen.connect(self._show_edit)
        self.projects.opened.connect(self._show_project)
        self.tabs.currentChanged.connect(self._tab_changed)
        self._tab_changed()

    @property
    def tab(self) -> Tab:
        current = self.tabs.currentWidget()
        assert isinstance(current, Tab)
        return current

    def go_to(self, title: str) -> None:
        self.tabs.setCurrentWidget(next((tab for tab in self._all if tab.title == title), self.tab))

    def begin(self, files: Sequence[Path], *, saves_back: bool = False) -> None:
        """Take up what Mien was started with, unless the user would rather recover unsaved work."""
        self.go_to("Retouch" if files else self.studio.settings.text("tab"))
        self.tab.come_to_front()

        def recovered() -> None:
            if saves_back:
                self.projects.external.resume(files[0])
            if photo := self.shoot.keeper.bookmark.abandoned:
                self.studio.status.notify(
                    f"The folder {photo.parent.name} was open too. Open it again to see its edits."
                )

        if self.projects.offer_recovery(files, recovered) or self.shoot.keeper.offer_return(files):
            return
        if not saves_back:
            self.open_files(files)
            return
        self.projects.external.open(files[0])
        if len(files) > 1:
            self.studio.complain(
                f"Mien edits one file at a time for another program, so only {files[0].name} is opened"
            )

    def open_files(self, paths: Sequence[Path]) -> None:
        if paths and paths[0].suffix.lower() == SUFFIX:
            self.projects.open(paths[0])
        elif len(paths) == 1 and paths[0].is_dir() and isinstance(self.tab, PhotoTab):
            self.shoot.keeper.open(paths[0])
        elif paths:
            if paths[0].suffix.lower() in set(CLIP_SUFFIXES) - set(self.tab.suffixes):
                self.go_to(self.mirror.title)
            if paths[0].is_file():
                self.studio.settings.note_file(paths[0])
            self.tab.take_files(paths)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if files_in(event.mimeData()) or event.mimeData().hasImage():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self._take(event.mimeData())
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        may_stop = not (self.studio.is_exporting or self.shoot.is_working) or confirm(
            self, "A file is still being written. Quit without it?", "Quit"
        )
        event.setAccepted(may_stop and self.projects.may_drop(self.close) and self.shoot.keeper.close())
        if event.isAccepted():
            history = "shown" if self.history.is_wanted else "hidden"
            self.studio.settings.remember(geometry=self.saveGeometry(), tab=self.tab.title, history=history)
            self.hide()
            self.studio.jobs.shut_down()
            self.projects.autosave.discard()

    def paste(self) -> None:
        self._take(QApplication.clipboard().mimeData())

    def copy_report(self) -> None:
        QApplication.clipboard().setText(diagnostics.report())
        self.studio.status.notify("Copied the versions and the latest errors. Paste them where you report the fault.")

    def _tab_changed(self) -> None:
        for pane in (self.history, self.shoot):
            pane.suit_tab(isinstance(self.tab, PhotoTab))
        self.tab.come_to_front()

    def _show_edit(self, edit: Edit) -> None:
        self.tabs.setCurrentWidget(
            next(tab for tab in self._all if isinstance(tab, PhotoTab) and isinstance(edit.recipe, tab.kinds))
        )

    def _send(self, title: str, photo: Photo, name: str) -> None:
        self.go_to(title)
        self.tab.take_photo(photo, name)

    def _show_project(self, workspace: Workspace) -> None:
        if not (workspace.photo and isinstance(self.tab, PhotoTab)):
            self.tabs.setCurrentWidget(
                self.retouch if workspace.photo else self.morph if workspace.morph else self.mirror
            )
        self._show_document()

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self.studio.settings.recent_files:
            self.recent.addAction(path.name.replace("&", "&&"), partial(self.open_files, [path]))

    def _take(self, content: QMimeData | None) -> None:
        if content and (paths := files_in(content)):
            self.open_files(paths)
        elif content and content.hasImage() and not (image := QImage(content.imageData())).isNull():
            self.tab.take_photo(photo_of(image), "pasted.png")
        else:
            self.studio.status.warn("the clipboard holds no picture")

    def _show_document(self) -> None:
        document, project = self.studio.session.document, self.projects.path
        name = "*" * self.projects.is_unsaved + (project.name if project else document.name if document else "Untitled")
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')} - Mien")  # Qt would take a lone [*] for its own mark.
        edited = self.projects.external.file
        self.save_back.setVisible(edited is not None)
        save = self.studio.actions[SAVE]
        save.setText(f"Sa&ve back to {edited.path.name.replace('&', '&&')}" if edited else SAVE.title)
        save.setToolTip(
            f"{'Replace the file that was handed to Mien' if edited else SAVE.tip} ({save.shortcut().toString()})"
        )
        history = self.tab.history
        for action, step in ((UNDO, history.undo_title), (REDO, history.redo_title)):
            self.studio.actions[action].setText(f"{action.title} {(step or '').replace('&', '&&')}".strip())


_HELP = Section(HELP)
_RECENT = Action[MainWindow](
    "recent",
    OPENING,
    "Open &recent",
    "Files opened lately",
    run=lambda _: None,
    enabled=lambda window: bool(window.studio.settings.recent_files),
)
_PASTE = Action[MainWindow](
    "paste",
    PASTING,
    "&Paste",
    "Open the picture or file on the clipboard",
    run=MainWindow.paste,
    keys=("Ctrl+V",),
    icon="content-paste",
)
_QUIT = Action[MainWindow]("quit", QUITTING, "&Quit", "Close Mien", run=MainWindow.close, keys=("Ctrl+Q",))
_COPY_REPORT = Action[MainWindow](
    "report",
    _HELP,
    "&Copy a report",
    "Copy the versions and the latest errors, to report a fault",
    run=MainWindow.copy_report,
    icon="bug-outline",
)
_ABOUT = Action[MainWindow](
    "about",
    _HELP,
    "&About Mien",
    "The version and the credits",
    run=lambda window: tell(window, _CREDITS.format(version=metadata.version("mien")), is_warning=False),
    icon="information-outline",
)
