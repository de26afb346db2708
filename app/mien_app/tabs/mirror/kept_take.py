"""The Mirror's one recorded take."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mien.mirror.performer import Likeness
from mien.mirror.staging import Staging
from mien.mirror.tracking import Recording
from mien_app.shell.studio import Studio
from mien_app.tabs.mirror.take_export import ask_and_export
from mien_app.widgets.timeline import Timeline

Trim = tuple[float, float]
"""The first and last places that are kept, from 0 to 1."""
WHOLE: Trim = (0.0, 1.0)


class KeptTake(QObject):
    """Holds the recording, with the timeline that plays and trims it."""

    played = Signal(object, float)
    """The playhead has moved to this ``Moment``, at so many seconds."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window)
        self.recording: Recording | None = None
        self.is_at_risk = False
        """Whether it is neither saved nor exported."""
        self.timeline = Timeline(trims=True)
        self._studio = studio
        self.timeline.moved.connect(self._play)

    @property
    def trim(self) -> Trim:
        return self.timeline.bar.start, self.timeline.bar.end

    def show_trim(self, trim: Trim) -> None:
        self.timeline.bar.start, self.timeline.bar.end = trim
        self.timeline.bar.update()

    def keep(self, recording: Recording | None, trim: Trim = WHOLE) -> None:
        self.recording, self.is_at_risk = recording, recording is not None
        self.show_trim(trim)
        if recording:
            self.timeline.seconds = max(recording.take.times[-1], 1e-3)

    def secure(self, recording: Recording | None) -> None:
        """Note that a recording has been saved or exported. It may be an earlier one."""
        self.is_at_risk &= recording is not self.recording

    def export(self, portrait: Likeness | None, staging: Staging, originals: Sequence[Path]) -> None:
        if recording := self.recording:
            trimmed, likeness = recording.between(*self.trim), portrait or recording.likeness
            ask_and_export(self._studio, trimmed, likeness, staging, originals, lambda: self.secure(recording))

    def _play(self, place: float) -> None:
        if self.recording:
            take, seconds = self.recording.take, place * self.timeline.seconds
            self.timeline.reading.setText(f"{seconds:.2f} of {self.timeline.seconds:.2f} s")
            self.played.emit(take[take.index_at(seconds)], seconds)
