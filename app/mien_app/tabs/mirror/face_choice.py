"""Whose face the Mirror moves: the tracked one, or a portrait."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox

from mien.edits.creasing import creased
from mien.errors import about
from mien.imaging import Photo, read_photo
from mien.imaging.profiles import in_srgb
from mien.imaging.reading import READABLE_SUFFIXES
from mien.mirror.performer import Likeness
from mien.mirror.puppet import likeness_of
from mien.progress import Progress
from mien_app.expressions import read_expression
from mien_app.shell.dialogs import ask_for_files
from mien_app.shell.studio import Studio

_CHANNEL = "portrait"
_TRACKED, _WORN, _EDITED, _CHOOSE = "tracked", "worn", "edited", "choose"


class Portrait(NamedTuple):
    """A face that is moved in place of the tracked one, and what the list calls it."""

    likeness: Likeness
    name: str


class FaceChoice(QObject):
    """Fills the list of faces, and finds the face of the one chosen on a worker."""

    came = Signal()
    """A portrait has taken the tracked face's place. ``changed`` follows."""
    changed = Signal()

    def __init__(self, studio: Studio, box: QComboBox) -> None:
        super().__init__(box)
        self.portrait: Portrait | None = None
        self._studio, self._box = studio, box
        box.activated.connect(self._chosen)
        self.show(None)

    @property
    def likeness(self) -> Likeness | None:
        return self.portrait.likeness if self.portrait else None

    def show(self, portrait: Portrait | None) -> None:
        """Make this the choice, without announcing it."""
        self.portrait = portrait
        self._box.clear()
        self._box.addItem("The tracked face", _TRACKED)
        if portrait:
            self._box.addItem(portrait.name, _WORN)
            self._box.setCurrentIndex(1)
        self._box.addItem("The photo in Retouch", _EDITED)
        self._box.addItem("Choose a portrait…", _CHOOSE)

    def restore(self, likeness: Likeness | None) -> None:
        """Show a project's portrait, whose file's name is not stored."""
        self._studio.jobs.cancel(_CHANNEL)
        self.show(Portrait(likeness, "The project's portrait") if likeness else None)

    def open(self, path: Path) -> None:
        self.wear(lambda _: read_photo(path), path.name)

    def wear(self, load: Callable[[Progress], Photo], name: str) -> None:
        def find(progress: Progress) -> Portrait:
            pixels = in_srgb(load(progress)).pixels
            with about(name):
                return Portrait(likeness_of(pixels), name)

        self._studio.jobs.start(_CHANNEL, find, self._adopt, title="Finding the face")

    def ask_for_expressions(self) -> None:
        self.learn_creases(ask_for_files(self._box, "Choose photos of the same person", READABLE_SUFFIXES))

    def learn_creases(self, paths: Sequence[Path]) -> None:
        """Give the portrait the creases that its person makes in these photos."""
        if not (paths and (portrait := self.portrait)):
            return

        def learn(_: Progress) -> Portrait:
            return portrait._replace(likeness=creased(portrait.likeness, list(map(read_expression, paths))))

        def done(learnt: Portrait) -> None:
            self._adopt(learnt)
            self._studio.status.notify("The portrait now has its own creases.")

        self._studio.jobs.start(_CHANNEL, learn, done, title="Finding the creases")

    def _adopt(self, portrait: Portrait | None) -> None:
        is_first = portrait is not None and self.portrait is None
        self.show(portrait)
        if is_first:
            self.came.emit()
        self.changed.emit()

    def _chosen(self) -> None:
        choice, document = self._box.currentData(), self._studio.session.document
        self.show(self.portrait)  # The list names a new portrait only once its face is found.
        if choice == _TRACKED:
            self._studio.jobs.cancel(_CHANNEL)
            self._adopt(None)
        elif choice == _EDITED and document:
            self.wear(self._studio.edited_photo(), document.name)
        elif choice == _EDITED:
            self._studio.complain("no photo is open in Retouch")
        elif choice == _CHOOSE and (paths := ask_for_files(self._box, "Choose a portrait", READABLE_SUFFIXES)):
            self.open(paths[0])
