"""Mien as another program's external editor: one file, which Save replaces."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject

from mien.edits.edit import Edit
from mien.imaging import Photo
from mien.progress import Progress
from mien.project.export import is_same_file
from mien.project.in_place import EditedFile
from mien_app.shell.dialogs import confirm
from mien_app.shell.studio import Studio


class ExternalEdit(QObject):
    """Ties the open document to the file named by ``mien --edit``, until another document is opened."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window)
        self._studio = studio
        self._file: EditedFile | None = None
        self._source: Photo | None = None
        self._saved: tuple[Edit, ...] | None = ()
        """None if the file holds something other than the source, from before the work was recovered."""

    @property
    def file(self) -> EditedFile | None:
        """The file that Save replaces, if the open document came from one."""
        document = self._studio.session.document
        return self._file if document and document.source is self._source else None

    @property
    def is_behind(self) -> bool:
        """Whether that file lacks some of the work."""
        return self.file is not None and self._studio.queue.all_edits != self._saved

    def open(self, path: Path) -> None:
        def load() -> Photo:
            self._file = EditedFile(path)
            self._source, self._saved = self._file.photo, ()
            return self._source

        self._studio.session.open(load, path.name, path.absolute(), self._studio.may_drop_document)

    def resume(self, path: Path) -> None:
        """Tie the open document to the file again, if it is recovered work on that file."""
        document = self._studio.session.document
        if not (document and document.path and is_same_file(document.path, path)):
            return

        def read(_: Progress) -> tuple[EditedFile, bool]:
            file = EditedFile(path)
            return file, np.array_equal(file.photo.pixels, document.source.pixels)

        def tie(found: tuple[EditedFile, bool]) -> None:
            self._file, is_as_opened = found
            self._source, self._saved = document.source, () if is_as_opened else None

        self._studio.jobs.start("open", read, tie, title=f"Opening {path.name}")

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        """Replace the file, after asking if that would lose anything. ``then`` is called once it is replaced."""
        file, document, edits = self.file, self._studio.session.document, self._studio.queue.all_edits
        if file is None or document is None:
            return
        if not self.is_behind and file.path.exists() and not file.was_changed_elsewhere:
            self._studio.status.notify(f"{file.path.name} is up to date.")
            then()
            return
        doubts = ["Another program has changed it since it was opened."] * file.was_changed_elsewhere
        doubts += ["It has changed since the recovered work was begun."] * (self._saved is None)
        doubts += [f"It will lose {' and '.join(file.left_out)}."] * bool(file.left_out)
        if doubts and not confirm(self._studio.window, f"Replace {file.path.name}? {' '.join(doubts)}", "Replace"):
            return

        def done() -> None:
            self._saved = document.exported = edits
            then()

        self._studio.export(
            file.path, partial(file.save, document.renderer, edits), done, verbs=("Saving back to", "Saved back to")
        )
