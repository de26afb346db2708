"""Runs capture and tracking on workers, and hands the interface the newest result only."""

import collections
import contextlib
import time
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from mien.errors import MienError
from mien.face import anatomy
from mien.imaging.arrays import Floats, Pixels, Points
from mien.mirror.camera import Source, freshest
from mien.mirror.performer import Likeness, Performer
from mien.mirror.recorder import Recorder
from mien.mirror.take import Moment
from mien.mirror.tracking import Recording
from mien.mirror.vmc import Sender
from mien.progress import Progress
from mien_app.shell.jobs import Jobs

_CHANNEL = "live"
# At 30 frames a second, the live curves show six seconds, and the frame rate is a mean over one.
_RECENT_FRAMES, _RATE_FRAMES = 180, 30
# Copying a take for autosave costs more as it grows, so it is done only this often.
_SECONDS_BETWEEN_COPIES = 10


class TrackedFrame(NamedTuple):
    """A captured frame, with its (68, 2) landmarks if it has a face, and the pose fitted to them."""

    pixels: Pixels
    points: Points | None
    moment: Moment
    arrived: float
    """The ``perf_counter`` at which the frame was captured."""


class Live(QObject):
    """A live tracking session, which can record a take. Its signals arrive on the interface thread."""

    frame_tracked = Signal(object)
    waiting = Signal()
    """The first frame is slow to come."""
    recorded = Signal(object)
    ended = Signal(str)
    """With the reason, if something went wrong."""
    warned = Signal(str)
    sending_failed = Signal(str)
    _ready = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.performer = Performer()
        self.recent: collections.deque[Moment] = collections.deque(maxlen=_RECENT_FRAMES)
        self._jobs = jobs
        self._newest: collections.deque[TrackedFrame] = collections.deque(maxlen=1)
        self._recorder: Recorder | None = None
        self.vmc: Sender | None = None
        """Is sent every tracked frame."""
        self._so_far: tuple[float, Recording | None] = 0.0, None
        self._ready.connect(self._deliver)

    @property
    def is_on(self) -> bool:
        return self._jobs.is_busy(_CHANNEL)

    @property
    def is_recording(self) -> bool:
        return self._recorder is not None

    @property
    def likeness(self) -> Likeness | None:
        return self.performer.likeness

    def start(self, source: Source, name: str, tracker: str) -> None:
        """Start tracking a source, in place of any other. ``name`` is used in error messages."""
        performer = self.performer = Performer(tracker)
        recent = self.recent = collections.deque(maxlen=_RECENT_FRAMES)

        def work(progress: Progress) -> None:
            Performer.warm_up()
            with contextlib.closing(freshest(source, name, progress, self.waiting.emit)) as frames:
                for frame, arrived in frames:
                    moment, sighting = performer.see(frame), performer.sighting
                    progress(0)
                    recent.append(moment)
                    if recorder := self._recorder:
                        recorder.add(moment, arrived)
                    self.send(moment, performer.home)
                    self._newest.append(
                        TrackedFrame(
                            frame.pixels, sighting.at(*anatomy.IBUG)[:, :2] if sighting else None, moment, arrived
                        )
                    )
                    self._ready.emit()

        self._jobs.start(_CHANNEL, work, lambda _: self._end(""), failed=self._end)

    def stop(self) -> None:
        """Stop tracking, and end any take that is being recorded."""
        self._jobs.cancel(_CHANNEL)
        self._end("")

    def send(self, moment: Moment, home: Floats) -> None:
        """Pass a moment on, if that has been asked for. A failure ends the sending, and not the tracking."""
        if sender := self.vmc:
            try:
                sender.send(moment, home)
            except MienError as error:
                if sender is self.vmc:
                    self.sending_failed.emit(str(error))

    def begin_take(self, recorder: Recorder) -> None:
        def prepared(_: None) -> None:
            if recorder is not self._recorder:
                recorder.close()
            elif recorder.sound_problem:
                self.warned.emit(recorder.sound_problem)

        self._recorder = recorder
        self._jobs.start(f"sound {id(recorder)}", lambda _: recorder.prepare(), prepared)

    def take_so_far(self) -> Recording | None:
        """Return the take being recorded, for autosave. It may be a few seconds out of date."""
        if self._recorder is None:
            return None
        if time.monotonic() > self._so_far[0]:
            self._so_far = time.monotonic() + _SECONDS_BETWEEN_COPIES, self._recorder.so_far(self.likeness)
        return self._so_far[1]

    def end_take(self) -> None:
        """Stop recording and emit ``recorded``, with None if no face was in the take."""
        recorder, self._recorder, self._so_far = self._recorder, None, (0.0, None)
        if recorder:
            recorder.close()
            self.recorded.emit(recorder.so_far(self.likeness))

    def notice(self, tracked: TrackedFrame) -> str:
        """Return what the performer should be told over this frame."""
        is_found = tracked.moment.found
        notices = (
            (self.performer.is_calibrating and is_found, "Hold a neutral face…"),
            (not is_found, "Face lost. Looking for it…" if self.performer.rig else "Looking for a face…"),
            (self.is_recording, "● Recording"),
        )
        return "   ".join(text for shown, text in notices if shown)

    def rates(self, tracked: TrackedFrame) -> str:
        """Return the frame rate and this frame's latency, as text for the status bar."""
        times = [moment.time for moment in self.recent.copy()][-_RATE_FRAMES:]
        rate = (len(times) - 1) / (times[-1] - times[0]) if len(times) > 1 and times[-1] > times[0] else 0
        return f"  {rate:.0f} frames a second   {1000 * (time.perf_counter() - tracked.arrived):.0f} ms latency  "

    def _deliver(self) -> None:
        if self._newest and self.is_on:
            self.frame_tracked.emit(self._newest.pop())

    def _end(self, problem: str) -> None:
        self._newest.clear()
        self.end_take()
        self.ended.emit(problem)
