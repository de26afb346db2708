"""The open document."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mien.edits.edit import Edit
from mien.edits.stack import Review, composited, composited_alpha, layers_of
from mien.edits.underlay import Underlay
from mien.imaging.photo import Photo
from mien.imaging.profiles import needs_converting
from mien.progress import Progress
from mien.project.document import Document, State
from mien.project.undo import Step
from mien.project.workspace import PhotoWork
from mien_app.shell.jobs import Jobs
from mien_app.widgets.pyramid import Pyramid, levels_of

# Finding faces takes every core, so it lets a new photo be laid out and painted first.
_SECONDS_FOR_FIRST_PAINT = 0.06


def _find_faces(document: Document, progress: Progress) -> None:
    """The document remembers them, for whichever edit asks first."""
    time.sleep(_SECONDS_FOR_FIRST_PAINT)
    progress(0)
    document.renderer.faces.skins(None, progress)


class Session(QObject):
    """Holds the one document that Retouch, Age and Fill share. Every change to it goes through here."""

    leaving = Signal()
    """The present state is about to be left, by Undo, Redo or another document, so what was asked of it lapses."""
    opened = Signal()
    changed = Signal()
    chosen = Signal(object)
    """This ``Edit`` was chosen, to be changed."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.document: Document | None = None
        self.pictures: tuple[Pyramid, Pyramid] | None = None
        """Before and after."""
        self.review = Review((), ())
        """Of the present state's edits."""
        self.is_dragging = False
        """Whether the last change carried on the step before it."""
        self._jobs = jobs

    @property
    def state(self) -> State:
        return self.document.state if self.document else State()

    @property
    def undo_title(self) -> str | None:
        return self.document.history.undo_title if self.document else None

    @property
    def redo_title(self) -> str | None:
        return self.document.history.redo_title if self.document else None

    def underlay(self, edit: Edit | None) -> Underlay:
        """The picture beneath an edit, or with None beneath the next one, for a worker to read."""
        assert self.document
        return self.document.renderer.underlay(self.state.beneath(edit))

    def open(self, load: Callable[[], Photo], name: str, path: Path | None, may_replace: Callable[[], bool]) -> None:
        """Load on a worker. The open document stays until that has worked, and ``may_replace`` has agreed."""
        state = State(drafts=tuple(draft.for_another_photo() for draft in self.state.drafts))

        def adopt(take_up: Callable[[], None]) -> None:
            if may_replace():
                take_up()

        self._jobs.start(
            "open", lambda _: self.prepared(PhotoWork(load(), name, path, state)), adopt, title=f"Opening {name}"
        )

    def prepared(self, work: PhotoWork | None) -> Callable[[], None]:
        """Do the slow part of opening, on a worker. What it returns then makes that the open document."""
        document, pictures = None, None
        if work:
            source, layers = work.source, layers_of(work.state.edits)
            document = Document(source, work.name, work.path, work.state)
            needs_converting(source.icc_profile)  # The canvas will ask, and the answer is slow only once.
            before = levels_of(source.pixels, source.alpha)
            after = (
                levels_of(composited(source.pixels, layers), composited_alpha(source.alpha, layers))
                if layers
                else [each.copy() for each in before]
            )
            pictures = Pyramid(before), Pyramid(after)

        def take_up() -> None:
            self.leaving.emit()
            self.document, self.pictures, self.review = document, pictures, Review((), ())
            if document:
                self._jobs.start("faces", partial(_find_faces, document))
            self.opened.emit()
            self.refresh()

        return take_up

    def commit(self, step: Step, state: State) -> None:
        """Take a step that can be undone, or carry the last one on."""
        if self.document:
            self.is_dragging = self.document.history.is_taking(step)
            self.document.history.commit(step, state)
            self.refresh()

    def choose(self, edit: Edit | None) -> None:
        """Open an edit to be changed in its tab, or with None go back to making new ones."""
        if self.document:
            self.document.history.amend(replace(self.state, chosen=edit.id if edit else None))
            self.refresh()
            if edit:
                self.chosen.emit(edit)

    def take_result(self, made: Edit) -> None:
        """Give an edit that is out of date the newest result made for it. Even one that does not hold is nearer."""
        index = self.state.index_of(made.id)
        if self.document and index is not None and index in self.review.outdated:
            self.document.history.amend(self.state.with_edit(replace(self.state.edits[index], result=made.result)))
        self.refresh()

    def undo(self) -> None:
        if self.document:
            self.leaving.emit()
            self.document.history.undo()
            self.is_dragging = False
            self.refresh()

    def redo(self) -> None:
        if self.document:
            self.leaving.emit()
            self.document.history.redo()
            self.is_dragging = False
            self.refresh()

    def refresh(self) -> None:
        """Look again at which results hold, and tell everything that follows the document."""
        if self.document:
            self.review = self.document.renderer.review(self.state.edits)
            self.document.history.amend(replace(self.state, edits=self.review.edits))
        self.changed.emit()
