"""Opens the photos of a shoot in turn, and keeps each one's edits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mien.errors import MienError
from mien.progress import Progress
from mien.project.document import Document, State
from mien.project.export import is_same_file
from mien.project.shoot import Kept, Shoot
from mien_app.folders import shoots_folder
from mien_app.shell.dialogs import choose, confirm
from mien_app.shell.studio import Studio
from mien_app.shoot.bookmark import Bookmark

# A change is written at once, and those that follow it, as in a drag, only this often.
_MILLISECONDS_BETWEEN_WRITES = 500
_WRITING = "shoot edits"


def _with_results(state: State) -> object:
    """Something to compare. Edits are equal whatever their results, but a new result is worth keeping."""
    return state, [edit.result and edit.result.change for edit in state.edits]


class ShootKeeper(QObject):
    """While the open document is one of the shoot's photos, every change to it is written within a moment."""

    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window)
        self.shoot: Shoot | None = None
        self.wanted: Path | None = None
        """The photo that is open, or being opened."""
        self.bookmark = Bookmark(studio.settings)
        self._studio = studio
        self._document: Document | None = None
        self._noted: object = None
        self._timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_BETWEEN_WRITES)
        self._timer.timeout.connect(self._write)
        studio.session.changed.connect(self._note)
        studio.jobs.cancelled.connect(lambda channel: self._show_open_photo() if channel == "open" else None)

    @property
    def path(self) -> Path | None:
        """That of the open document, if it is of the shoot."""
        return self._document.path if self._document and self._document is self._studio.session.document else None

    def open(self, folder: Path, photo: Path | None = None) -> None:
        def adopt(shoot: Shoot) -> None:
            if (self.path or self._studio.may_drop_document()) and self.close():
                self.shoot = shoot
                self._studio.settings.note_file(folder)
                self.go_to(photo if photo and photo in shoot.paths else shoot.paths[0], has_asked=True)

        self._studio.jobs.start("open shoot", lambda _: Shoot(folder, shoots_folder()), adopt, title="Opening")

    def offer_return(self, files: Sequence[Path]) -> bool:
        """Go back to the shoot of a run that ended badly, unless ``files`` are wanted more. Returns whether it does."""
        if (photo := self.bookmark.abandoned) is None:
            return False
        if files and not is_same_file(files[0], photo.parent):
            folder, opening = photo.parent.name, f"Open {files[0].name}"
            question = (
                f"Mien closed while you were working through the folder {folder}. Its edits are saved, and show "
                "whenever that folder is opened. Go back to it now?"
            )
            if not choose(self._studio.window, question, "Go back", way_out=opening.replace("&", "&&")):
                self.bookmark.clear()
                return False
        self.open(photo.parent, photo)
        return True

    def close(self) -> bool:
        """Write what remains and let the shoot go. False if some could not be written, and the user would keep it."""
        try:
            if self.shoot:
                self.shoot.write()
        except MienError as error:
            if not confirm(self._studio.window, f"Some edits are not saved: {error}. Discard them?", "Discard"):
                return False
        self.shoot = self.wanted = self._document = None
        self.bookmark.clear()
        self.changed.emit()
        return True

    def neighbour(self, by: int) -> Path | None:
        paths = self.shoot.paths if self.shoot else []
        index = paths.index(self.wanted) + by if self.wanted in paths else -1
        return paths[index] if 0 <= index < len(paths) else None

    def step(self, by: int) -> None:
        if path := self.neighbour(by):
            self.go_to(path)

    def go_to(self, path: Path, *, has_asked: bool = False) -> None:
        """If it ``has_asked``, the user has agreed to drop the open document as it is now."""
        shoot, session = self.shoot, self._studio.session
        if shoot is None:
            return
        self.wanted = path
        self.changed.emit()
        if path == self.path:
            self._studio.jobs.cancel("open")
            return
        drafts = tuple(draft.for_another_photo() for draft in session.state.drafts)
        agreed = (session.document, session.state.edits) if has_asked else None

        def work(progress: Progress) -> Callable[[], None]:
            photo = shoot.opened(path, progress)
            return session.prepared(replace(photo, state=replace(photo.state, drafts=photo.state.drafts or drafts)))

        def adopt(take_up: Callable[[], None]) -> None:
            is_agreed = agreed == (session.document, session.state.edits)
            if shoot is self.shoot and (self.path or is_agreed or self._studio.may_drop_document()):
                take_up()
                self._document, self._noted = session.document, _with_results(session.state)
                self._mark_as_safe()
                self.bookmark.place(path)
            self._show_open_photo()

        # If it cannot be opened the filmstrip stays on it, so that the next step goes past it.
        self._studio.jobs.start("open", work, adopt, title=f"Opening {path.name}")

    def _show_open_photo(self) -> None:
        self.wanted = self.path
        self.changed.emit()

    def _note(self) -> None:
        if self._document and self.path is None:  # Something else has been opened.
            self._document = None
            self.bookmark.clear()
            self._show_open_photo()
        if self.shoot and self._document and (path := self.path):
            # An edit that is still being made is kept too, and is made when the photo is next opened.
            state = replace(self._document.state, edits=self._studio.queue.all_edits, chosen=None)
            if (noted := _with_results(state)) != self._noted:
                self._noted = noted
                self.shoot.note(path, Kept(state, self._document.source.pixels.shape))
                self._mark_as_safe()
                if not self._timer.isActive():
                    self._write()
                    self._timer.start()
                self.changed.emit()

    def _mark_as_safe(self) -> None:
        if self._document:
            self._document.exported = self._document.state.edits

    def _write(self) -> None:
        if self._studio.jobs.is_busy(_WRITING):
            self._timer.start()
        elif self.shoot and not self.shoot.is_written:
            warn = self._studio.status.warn
            self._studio.jobs.start(_WRITING, self.shoot.write, failed=lambda why: warn(f"Edits are not saved: {why}"))
