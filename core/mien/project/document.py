"""A photo that is being worked on. Its states are immutable, so a worker can hold one while the user goes on."""

from dataclasses import dataclass, replace
from pathlib import Path

from mien.edits.edit import Edit
from mien.edits.faces import Faces
from mien.imaging.photo import Photo
from mien.imaging.shapes import Shape, Stroke


@dataclass(frozen=True)
class State:
    edits: tuple[Edit, ...] = ()
    selection: tuple[Shape, ...] = ()
    marks: tuple[Stroke, ...] = ()
    """Corrections to the flaws found: a stroke adds one, or if it subtracts keeps one."""

    def with_strength(self, strength: float) -> "State":
        """This state with the latest edit at another strength."""
        return replace(self, edits=(*self.edits[:-1], replace(self.edits[-1], strength=strength)))


class Document:
    def __init__(self, source: Photo, name: str, path: Path | None = None, state: State | None = None) -> None:
        self.source, self.name, self.path = source, name, path
        self.faces = Faces(source.pixels)
        self.exported: tuple[Edit, ...] = ()
        """The edits as they were last exported or saved."""
        self._steps = [("", state or State())]
        self._at = 0

    @property
    def state(self) -> State:
        return self._steps[self._at][1]

    @property
    def has_unexported_edits(self) -> bool:
        return bool(self.state.edits) and self.state.edits != self.exported

    @property
    def undo_title(self) -> str | None:
        return self._steps[self._at][0] if self._at else None

    @property
    def redo_title(self) -> str | None:
        return self._steps[self._at + 1][0] if self._at + 1 < len(self._steps) else None

    def commit(self, title: str, state: State, *, merge: bool = False) -> None:
        """Take a step. With ``merge`` it replaces a step of the same title just before, as a slider's moves do."""
        if state == self.state:
            return
        if not (merge and self.undo_title == title):
            self._at += 1
        self._steps[self._at :] = [(title, state)]

    def undo(self) -> None:
        self._at = max(self._at - 1, 0)

    def redo(self) -> None:
        self._at = min(self._at + 1, len(self._steps) - 1)
