"""The open document, and the picture of it that the canvases show."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mien.edits.edit import Edit, rendered, where_different
from mien.imaging.arrays import Integers
from mien.imaging.photo import Photo
from mien.progress import Progress
from mien.project.document import Document, State
from mien.project.workspace import PhotoWork
from mien_app.shell.jobs import Jobs
from mien_app.widgets.pyramid import Pyramid, aligned, levels_of

EDIT = "edit"
"""The channel of the jobs that make an edit. Each builds on those before it, so only one may run."""
ON_DOCUMENT = (EDIT, "inspect", "select", "tint", "RetouchDetails", "FillDetails", "picture", "faces")
"""The channels whose results belong to one document."""


class Session(QObject):
    opened = Signal()
    changed = Signal()
    picture_changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.document: Document | None = None
        self.pictures: tuple[Pyramid, Pyramid] | None = None
        """Before and after."""
        self._jobs = jobs
        self._pictured: tuple[Edit, ...] = ()

    @property
    def state(self) -> State:
        return self.document.state if self.document else State()

    def open(self, load: Callable[[], Photo], name: str, path: Path | None, may_replace: Callable[[], bool]) -> None:
        """Load on a worker. The open document stays until that has worked, and ``may_replace`` has agreed."""

        def work(_: Progress) -> Callable[[], None]:
            return self.prepared(PhotoWork(load(), name, path, State()))

        def adopt(take_up: Callable[[], None]) -> None:
            if may_replace():
                take_up()

        self._jobs.start("open", work, adopt, title=f"Opening {name}")

    def prepared(self, work: PhotoWork | None) -> Callable[[], None]:
        """Do the slow part of opening, on a worker. What it returns then makes that the open document."""
        document, pictures = None, None
        if work:
            source, edits = work.source, work.state.edits
            document = Document(source, work.name, work.path, work.state)
            before = levels_of(source.pixels, source.alpha)
            after = (
                levels_of(rendered(source.pixels, edits), source.alpha) if edits else [each.copy() for each in before]
            )
            pictures = Pyramid(before), Pyramid(after)

        def take_up() -> None:
            self._jobs.cancel(*ON_DOCUMENT)
            self.document, self.pictures = document, pictures
            self._pictured = self.state.edits
            if document:
                self._jobs.start("faces", document.faces.get)
            self.opened.emit()
            self.changed.emit()

        return take_up

    def commit(self, title: str, state: State, *, merge: bool = False) -> None:
        if self.document:
            self.document.commit(title, state, merge=merge)
            self._follow()

    def add_edit(self, edit: Edit, made_from: State | None = None) -> None:
        """Add an edit, and clear what it used up, unless the user has since drawn more. What is kept stays kept."""
        state = replace(self.state, edits=(*self.state.edits, edit))
        if made_from and (made_from.selection, made_from.marks) == (state.selection, state.marks):
            state = State(state.edits, marks=tuple(mark for mark in state.marks if mark.subtract))
        self.commit(edit.title, state)

    def undo(self) -> None:
        self._travel(Document.undo)

    def redo(self) -> None:
        self._travel(Document.redo)

    def _travel(self, move: Callable[[Document], None]) -> None:
        if self.document:
            self._jobs.cancel(EDIT, "select")  # They were asked of the state that is being left.
            move(self.document)
            self._follow()

    def _follow(self) -> None:
        self._update_picture()
        self.changed.emit()

    def _update_picture(self) -> None:
        """Redraw what differs. A redraw is never cancelled, or a slider that keeps moving would show nothing."""
        if self.document is None or self.pictures is None or self._jobs.is_busy("picture"):
            return
        source, edits, after = self.document.source, self.state.edits, self.pictures[1]
        stale = where_different(self._pictured, edits)
        if stale.is_empty:
            return
        box = aligned(stale, source.pixels.shape)
        alpha = None if source.alpha is None else source.alpha[box.slices]

        def show(levels: list[Integers]) -> None:
            after.replace(box, levels)
            self._pictured = edits
            self.picture_changed.emit()
            self._update_picture()

        self._jobs.start("picture", lambda _: levels_of(rendered(source.pixels, edits, box), alpha), show)
