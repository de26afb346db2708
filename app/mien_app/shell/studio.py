"""The services that the window hands to each tab."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QMainWindow

from mien.imaging import Photo
from mien.progress import Progress
from mien_app.shell.actions import Actions
from mien_app.shell.dialogs import confirm, tell
from mien_app.shell.jobs import Jobs
from mien_app.shell.session import Session
from mien_app.shell.settings import Settings
from mien_app.shell.status import Status, as_sentence


class Studio:
    def __init__(
        self, window: QMainWindow, send: Callable[[str, Photo, str], None], open_files: Callable[[Sequence[Path]], None]
    ) -> None:
        """``send`` hands a picture, with its name, to the tab of some title."""
        self.window, self.send, self.open_files = window, send, open_files
        self.settings = Settings()
        self.warms_up = False
        """Whether a tab gets its kernels ready when it is first shown."""
        self.jobs = Jobs(window)
        self.actions = Actions(window)
        self.session = Session(self.jobs)
        self.status = Status(self.jobs)
        self._export_folder: Path | None = None
        self._exports: set[str] = set()
        self.jobs.failed.connect(self.complain)
        self.jobs.changed.connect(self.actions.refresh)
        self.session.changed.connect(self.actions.refresh)

    def complain(self, message: str) -> None:
        tell(self.window, as_sentence(message))

    def may_drop_document(self) -> bool:
        document = self.session.document
        if document is None or not document.has_unexported_edits:
            return True
        return confirm(
            self.window, f"Your edits to {document.name} have not been saved or exported. Discard them?", "Discard"
        )

    def export_folder(self, original: Path | None) -> Path:
        """Where the last export went, else beside the original, else the user's pictures."""
        pictures = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.PicturesLocation))
        usual = pictures if pictures.is_dir() else Path.home()
        return self._export_folder or (original.absolute().parent if original else usual)

    @property
    def is_exporting(self) -> bool:
        return any(map(self.jobs.is_busy, self._exports))

    def export(
        self,
        path: Path,
        write: Callable[[Progress], None],
        done: Callable[[], None] = lambda: None,
        *,
        verbs: tuple[str, str] = ("Exporting", "Exported"),
    ) -> None:
        def finish(_: None) -> None:
            self._export_folder = path.parent
            self.status.notify(f"{verbs[1]} {path}")
            done()

        # A channel for each file, so that one export never cancels another.
        channel = f"export {path}"
        self._exports.add(channel)
        self.jobs.start(channel, write, finish, title=f"{verbs[0]} {path.name}")
