"""What the window asks of a tab."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from mien.imaging.photo import Photo
from mien.imaging.reading import READABLE_SUFFIXES
from mien.progress import Progress
from mien.project.storage import SUFFIX
from mien.project.workspace import Workspace
from mien_app.compiling import watch_compiler
from mien_app.shell.dialogs import ask_for_files
from mien_app.shell.studio import Studio
from mien_app.shell.tab_actions import OF_EVERY_TAB, PLAY
from mien_app.shell.undo_recorder import Undoable
from mien_app.widgets.controls import TAKES_KEYS


class Tab(QWidget):
    """One page of the window. A subclass lays itself out, and offers its actions to ``studio.actions``."""

    title = ""
    icon_name = ""
    suffixes: tuple[str, ...] = READABLE_SUFFIXES
    """Of the files that File > Open lists."""
    history: Undoable

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.setProperty(TAKES_KEYS, True)
        self.studio, self._is_warm = studio, False
        studio.actions.offer(self, self, OF_EVERY_TAB)

    def take_files(self, paths: Sequence[Path]) -> None:
        """Take files that were opened, dropped or pasted."""
        raise NotImplementedError

    def take_photo(self, photo: Photo, name: str) -> None:
        """Take a picture that was pasted, or sent from another tab."""
        raise NotImplementedError

    def open_sample(self) -> None:
        raise NotImplementedError

    @property
    def can_export(self) -> bool:
        raise NotImplementedError

    def export(self) -> None:
        """Ask where to export the tab's result, and do so."""
        raise NotImplementedError

    def ask_to_open(self) -> None:
        folder = next((str(path.parent) for path in self.studio.settings.recent_files), "")
        self.studio.open_files(ask_for_files(self, "Open", (*self.suffixes, SUFFIX), folder))

    @property
    def can_undo(self) -> bool:
        return self.history.undo_title is not None

    def undo(self) -> None:
        self.history.undo()

    def redo(self) -> None:
        self.history.redo()

    def cancel(self) -> None:
        self.studio.jobs.cancel_shown()

    @staticmethod
    def warm_up(progress: Progress) -> None:
        """Get ready, on a worker, for the tab's first use."""

    @property
    def is_at_risk(self) -> bool:
        """Whether the tab has work of its own that is neither saved nor exported."""
        return False

    def settle(self) -> None:
        """Finish what is under way, before a save."""

    def added_to(self, workspace: Workspace) -> Workspace:
        """``workspace`` with the tab's own part filled in."""
        return workspace

    def was_saved(self, workspace: Workspace) -> None:
        """This workspace is now in a project."""

    def restore(self, workspace: Workspace) -> None:
        """Take up the tab's part of a project, and drop what it had."""

    def come_to_front(self) -> None:
        if self.studio.warms_up and not self._is_warm:
            self._is_warm = True
            self.studio.jobs.start(f"warm up {self.title}", self._watch_and_warm_up)
        self.studio.actions.bring_to_front(self)
        self.studio.status.facts.clear()
        self.studio.status.hint("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Space plays, in a tab that offers that."""
        if event.key() == Qt.Key.Key_Space:
            self.studio.actions[PLAY].trigger()

    def _watch_and_warm_up(self, progress: Progress) -> None:
        watch_compiler()
        self.warm_up(progress)
