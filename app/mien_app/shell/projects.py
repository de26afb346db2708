"""Saves the work of all the tabs as one project, opens it again, and guards it against loss."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog

from mien.progress import Progress
from mien.project.storage import SUFFIX, open_project, save_project
from mien.project.workspace import PhotoWork, Workspace
from mien_app.shell.actions import Action
from mien_app.shell.autosave import Autosave, newest_abandoned
from mien_app.shell.dialogs import choose, may_replace
from mien_app.shell.external_edit import ExternalEdit
from mien_app.shell.studio import Studio
from mien_app.shell.tab import Tab
from mien_app.shell.tab_actions import SAVING


class Projects(QObject):
    """Knows which project the work belongs to, and whether any of it would be lost."""

    changed = Signal()
    opened = Signal(object)

    def __init__(self, studio: Studio, tabs: Sequence[Tab]) -> None:
        super().__init__(studio.window)
        self.path: Path | None = None
        self._studio, self._tabs = studio, tabs
        self._saved: Workspace | None = None
        self._is_recovered = False
        self.external = ExternalEdit(studio)
        self.autosave = Autosave(studio, lambda: self.workspace if self.is_unsaved else None)
        studio.actions.offer(None, self, (SAVE, SAVE_AS))
        studio.session.opened.connect(self._photo_opened)

    @property
    def workspace(self) -> Workspace:
        document = self._studio.session.document
        photo = PhotoWork(document.source, document.name, document.path, document.state) if document else None
        return reduce(lambda workspace, tab: tab.added_to(workspace), self._tabs, Workspace(photo))

    @property
    def is_unsaved(self) -> bool:
        """Work that belongs to a project is safe once it is saved there; other work, once it is exported too."""
        if self.external.is_behind:
            return True
        if self.path:
            return self.workspace != self._saved
        document = self._studio.session.document
        return (
            (self._is_recovered and not self.external.file)
            or bool(document and document.has_unexported_edits)
            or any(tab.is_at_risk for tab in self._tabs)
        )

    def may_drop(self, then: Callable[[], object]) -> bool:
        """Whether all the work may go now. If the user wants it saved first, ``then`` is called once it is."""
        if not self.is_unsaved:
            return True
        if self.external.is_behind and (file := self.external.file):
            answer = choose(self._studio.window, f"Save your edits back to {file.path.name}?", "Save back", "Discard")
            if answer == "Save back":
                self.external.save(then)
            return answer == "Discard"
        answer = choose(self._studio.window, "Your work has not been saved. Save it as a project?", "Save", "Discard")
        if answer == "Save":
            self.save(then=then)
        return answer == "Discard"

    def save(self, *, ask: bool = False, then: Callable[[], object] = lambda: None) -> None:
        for tab in self._tabs:
            tab.settle()
        if path := self._ask_where() if ask or self.path is None else self.path:
            self.save_to(path, then)

    def save_or_save_back(self) -> None:
        """Do what the Save key does: replace the file that another program handed over, or else save the project."""
        self.external.save() if self.external.file else self.save()

    def save_to(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        workspace, document = self.workspace, self._studio.session.document

        def done() -> None:
            if document is self._studio.session.document:
                self._secure(workspace, path)
            then()

        self._studio.export(path, partial(save_project, workspace, path), done, verbs=("Saving", "Saved"))

    def open(self, path: Path) -> None:
        if self.may_drop(partial(self.open, path)):
            self._load(partial(open_project, path), path)

    def offer_recovery(self, files: Sequence[Path], then: Callable[[], object]) -> bool:
        """Offer the work of a run that ended badly, in place of ``files``. Returns whether it is being recovered.

        ``then`` is called once it has been. Until then the copy is left alone, so one that cannot be read is not lost.
        """
        if not (copy := newest_abandoned()):
            return False
        name = copy.journal.photo_name()
        instead = f" instead of opening {files[0].name}" if files and files[0].name != name else ""
        question = f"Mien closed before your work{f' on {name}' * bool(name)} was saved. Recover it{instead}?"
        answer = choose(self._studio.window, question, "Recover", "Discard", way_out="Ask next time")

        def recovered() -> None:
            self.autosave.take_over(copy)
            then()

        if answer == "Recover":
            self._load(lambda _: copy.journal.read(), None, recovered)
        elif answer:
            copy.delete()
        return answer == "Recover"

    def _load(
        self, read: Callable[[Progress], Workspace], path: Path | None, then: Callable[[], object] = lambda: None
    ) -> None:
        session = self._studio.session

        def work(progress: Progress) -> tuple[Workspace, Callable[[], None]]:
            workspace = read(progress)
            return workspace, session.prepared(workspace.photo)

        def done(loaded: tuple[Workspace, Callable[[], None]]) -> None:
            workspace, adopt = loaded
            adopt()
            for tab in self._tabs:
                tab.restore(workspace)
            self._is_recovered = path is None
            if path:
                self._secure(self.workspace, path)
            self.opened.emit(workspace)
            then()

        self._studio.jobs.start("open", work, done, title=f"Opening {path.name}" if path else "Recovering")

    def _secure(self, workspace: Workspace, path: Path) -> None:
        self.path, self._saved, self._is_recovered = path, workspace, False
        self._studio.settings.note_file(path)
        if workspace.photo and (document := self._studio.session.document):
            document.exported = workspace.photo.state.edits
        for tab in self._tabs:
            tab.was_saved(workspace)
        self.changed.emit()

    def _photo_opened(self) -> None:
        """Another photo starts another project, or saving would overwrite the last one's."""
        if self._saved and self._saved.photo:
            self.path = self._saved = None

    def _ask_where(self) -> Path | None:
        document = self._studio.session.document
        folder = self._studio.export_folder(document.path if document else None)
        like = folder / (Path(document.name).stem if document else "untitled")
        name = QFileDialog.getSaveFileName(
            self._studio.window, "Save the project", str(self.path or f"{like}{SUFFIX}"), f"Mien projects (*{SUFFIX})"
        )[0]
        if not name or name.lower().endswith(SUFFIX):
            return Path(name) if name else None
        path = Path(name + SUFFIX)
        return path if may_replace(self._studio.window, [path]) else None


SAVE = Action[Projects](
    "save",
    SAVING,
    "Sa&ve the project",
    "Keep the work of every tab in one file",
    run=Projects.save_or_save_back,
    keys=("Ctrl+S",),
    icon="content-save-outline",
)
SAVE_AS = Action[Projects](
    "save_as",
    SAVING,
    "Save the project &as…",
    "Save it under another name",
    run=lambda projects: projects.save(ask=True),
    keys=("Ctrl+Shift+S",),
)
