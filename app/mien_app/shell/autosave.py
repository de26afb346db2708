"""Keeps a copy of unsaved work, which a later run offers to recover if this one ends badly."""

import contextlib
import secrets
import shutil
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer

from mien.imaging.atomic import make_folder
from mien.progress import Progress
from mien.project.storage import MANIFEST, Journal
from mien.project.workspace import Workspace
from mien_app.folders import recovery_folder
from mien_app.shell.locks import claimed
from mien_app.shell.studio import Studio

_MILLISECONDS = 3000
_CHANNEL = "autosave"
_LOCK = "lock"


class Abandoned(NamedTuple):
    """A copy that a dead run left. No other run is offered it while this lives, and it stays unless it is deleted."""

    journal: Journal
    lock: QLockFile

    def delete(self) -> None:
        self.lock.unlock()
        shutil.rmtree(self.journal.folder, ignore_errors=True)


def newest_abandoned() -> Abandoned | None:
    with contextlib.suppress(OSError):
        for manifest in sorted(recovery_folder().glob(f"*/{MANIFEST}"), key=lambda path: -path.stat().st_mtime):
            if lock := claimed(manifest.with_name(_LOCK)):
                return Abandoned(Journal(manifest.parent), lock)
    return None


class Autosave(QObject):
    """Writes a journal in a folder of this run's own, which a lock file marks as alive."""

    def __init__(self, studio: Studio, unsaved: Callable[[], Workspace | None]) -> None:
        """``unsaved`` gives the workspace if any of it would be lost."""
        super().__init__(studio.window)
        self._studio, self._unsaved = studio, unsaved
        self._journal = Journal(recovery_folder() / secrets.token_hex(8))
        self._lock: QLockFile | None = None
        self._written: Workspace | None = None
        self._has_warned = False
        timer = QTimer(self, interval=_MILLISECONDS)
        timer.timeout.connect(self.keep_up)
        timer.start()

    def keep_up(self) -> None:
        workspace, journal = self._unsaved(), self._journal
        if workspace == self._written or self._studio.jobs.is_busy(_CHANNEL):
            return
        if workspace is None:
            self.discard()
            return

        def work(progress: Progress) -> None:
            make_folder(journal.folder)
            self._lock = self._lock or claimed(journal.folder / _LOCK)
            journal.write(workspace, progress)

        self._studio.jobs.start(_CHANNEL, work, lambda _: setattr(self, "_written", workspace), failed=self._warn)

    def discard(self) -> None:
        if self._lock:
            self._lock.unlock()
        self._lock = self._written = None
        shutil.rmtree(self._journal.folder, ignore_errors=True)

    def take_over(self, copy: Abandoned) -> None:
        """Make a copy that has been recovered this run's own, so that it lasts until the work is safe again."""
        self._studio.jobs.cancel(_CHANNEL)
        self.discard()
        self._journal, self._lock = copy

    def _warn(self, problem: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            self._studio.status.warn(f"Autosave is not working, so save often. {problem}")
