"""What the Mirror tracks: a camera, or a video in its place."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox

from mien.imaging.clips import CLIP_SUFFIXES
from mien.mirror.camera import Source, camera_frames, list_cameras, played_frames
from mien_app.shell.dialogs import ask_for_files

_CHOOSE = "choose"


class SourceChoice(QObject):
    """Fills the list of sources."""

    switched = Signal()
    """Another of those listed was picked."""
    clip_opened = Signal()

    def __init__(self, box: QComboBox) -> None:
        super().__init__(box)
        self._box = box
        self._chosen: int | Path = 0
        box.activated.connect(self._picked)
        self.list()

    @property
    def clip(self) -> Path | None:
        """None if a camera is chosen."""
        return self._chosen if isinstance(self._chosen, Path) else None

    @property
    def name(self) -> str:
        return self.clip.name if self.clip else f"camera {self._chosen}"

    @property
    def frames(self) -> Source:
        chosen = self._chosen
        return partial(played_frames, chosen) if isinstance(chosen, Path) else partial(camera_frames, chosen)

    def list(self, clip: Path | None = None) -> None:
        """Look again for cameras. What was chosen stays chosen if it is still there, unless there is a new ``clip``."""
        chosen = clip or self._chosen
        sources: dict[int | Path, str] = dict((list_cameras() or {0: "Camera (none found)"}).items())
        if isinstance(chosen, Path):
            sources[chosen] = chosen.name
        self._chosen = chosen if chosen in sources else next(iter(sources))
        self._box.clear()
        for source, name in sources.items():
            self._box.addItem(name, source)
        self._box.addItem("A video file…", _CHOOSE)
        self._box.setCurrentIndex([*sources].index(self._chosen))

    def open(self, clip: Path) -> None:
        self.list(clip)
        self.clip_opened.emit()

    def _picked(self) -> None:
        if (picked := self._box.currentData()) != _CHOOSE:
            self._chosen = picked
            self.switched.emit()
        elif paths := ask_for_files(self._box, "Choose a video", CLIP_SUFFIXES):
            self.open(paths[0])
        else:
            self.list()
