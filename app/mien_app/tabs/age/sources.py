"""Where the Age tab's wrinkles come from: the expression photos and the library."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog

from mien.aging import AgeLibrary, build_age_library
from mien.aging.likeness import SOMEONE_ELSE
from mien.aging.normalised import Normalised
from mien.edits.aging import AgeRecipe
from mien.edits.edit import Edit
from mien.edits.underlay import Underlay
from mien.errors import MienError
from mien.imaging.reading import READABLE_SUFFIXES
from mien.progress import Progress
from mien.project.undo import Step
from mien_app.expressions import read_expression
from mien_app.shell.dialogs import ask_for_files, tell
from mien_app.shell.studio import Studio
from mien_app.tabs.age.panel import BUILD, BUILT_IN, OPEN, AgePanel


class AgeSources(QObject):
    """Reads expression photos, and opens or builds libraries, on workers."""

    changed = Signal(object, object)
    """With the ``Step``, and the recipe that has the new sources."""

    def __init__(
        self, studio: Studio, panel: AgePanel, recipe: Callable[[], AgeRecipe], edit: Callable[[], Edit | None]
    ) -> None:
        """``recipe`` gives the one that the tab shows, and ``edit`` its edit if that has been made."""
        super().__init__(panel)
        self._studio, self._panel, self._recipe, self._edit = studio, panel, recipe, edit
        panel.add.clicked.connect(lambda: self.add(ask_for_files(panel, "Add expression photos", READABLE_SUFFIXES)))
        panel.take_out.clicked.connect(self._take_out)
        panel.library.activated.connect(self._library_chosen)

    def add(self, paths: Sequence[Path]) -> None:
        """Add expression photos."""
        step, document = Step("Add expression"), self._studio.session.document
        recipe = self._recipe()

        def work(path: Path, picture: Underlay, progress: Progress) -> tuple[Normalised, str]:
            face = read_expression(path)
            with contextlib.suppress(MienError):  # Ageing itself says what is wrong with the portrait.
                if replace(recipe, expressions=(face,)).of_other_people(picture, progress):
                    return face, f"{path.name}: {SOMEONE_ELSE}. It is used until you take it out"
            return face, ""

        def append(found: tuple[Normalised, str]) -> None:
            face, warning = found
            if self._studio.session.document is document:
                self.changed.emit(step, replace(self._recipe(), expressions=(*self._recipe().expressions, face)))
                if warning:
                    self._studio.complain(warning)

        for path in paths if document else ():
            # The very picture that is aged, since only one measuring of the face is remembered.
            read = partial(work, path, self._studio.session.underlay(self._edit()))
            self._studio.jobs.start(f"expression {path}", read, append, title=f"Reading {path.name}")

    def use_library(self, library: AgeLibrary | None) -> None:
        self.changed.emit(Step("Library"), replace(self._recipe(), library=None if library is None else library.folder))

    def build(self, photos: Path, folder: Path) -> None:
        """Build a library of ``photos`` in ``folder``, and use it."""
        doubts: list[str] = []

        def done(skipped: list[str]) -> None:
            self.use_library(library := AgeLibrary(folder))
            summary = f"The library has {len(library)} faces. {len(skipped)} photos were skipped."
            summary += f" {len(doubts)} have a sex that was not understood." * bool(doubts)
            tell(self._studio.window, summary, details="\n".join(skipped + doubts), is_warning=False)

        self._studio.jobs.start(
            "library",
            lambda progress: build_age_library(photos, folder, progress=progress, warn=doubts.append),
            done,
            title="Building the library",
        )

    def _take_out(self) -> None:
        if faces := self._recipe().expressions:
            index = self._panel.strip.currentRow() % len(faces)
            self.changed.emit(
                Step("Take out expression"), replace(self._recipe(), expressions=faces[:index] + faces[index + 1 :])
            )

    def _library_chosen(self) -> None:
        choice, ask = self._panel.library.currentData(), partial(QFileDialog.getExistingDirectory, self._panel)
        self._panel.show_library(self._recipe().library)
        if choice == BUILT_IN:
            self.use_library(None)
        elif choice == OPEN and (folder := ask("Choose a library")):
            self._studio.jobs.start("library", lambda _: AgeLibrary(folder), self.use_library)
        elif choice == BUILD and (photos := ask("Choose the folder of photos with its people.csv")):  # noqa: SIM102
            if folder := ask("Choose a folder to keep the library in"):
                self.build(Path(photos), Path(folder))
