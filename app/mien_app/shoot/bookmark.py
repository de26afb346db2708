"""Remembers the open photo of a shoot, for the next run if this one ends badly."""

import contextlib
import os
from pathlib import Path

from PySide6.QtCore import QLockFile

from mien_app.folders import shoot_lock
from mien_app.shell.locks import claimed
from mien_app.shell.settings import Settings


class Bookmark:
    """A lock file tells a run that has died from another window that is still open, whose bookmark is left alone."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock: QLockFile | None = None

    @property
    def abandoned(self) -> Path | None:
        """The photo that a dead run had open."""
        name = self._settings.text("shoot")
        return Path(name) if name and os.path.exists(name) and claimed(shoot_lock()) else None  # noqa: PTH110

    def place(self, photo: Path) -> None:
        if self._claim():
            self._settings.remember(shoot=str(photo))

    def clear(self) -> None:
        """Forget this run's photo, or a dead run's."""
        if lock := self._claim():
            self._settings.remember(shoot="")
            lock.unlock()
            self._lock = None

    def _claim(self) -> QLockFile | None:
        with contextlib.suppress(OSError):
            shoot_lock().parent.mkdir(parents=True, exist_ok=True)
        self._lock = self._lock or claimed(shoot_lock())
        return self._lock
