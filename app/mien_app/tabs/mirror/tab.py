"""The Mirror tab."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget

from mien.imaging import Photo
from mien.imaging.clips import CLIP_SUFFIXES
from mien.imaging.reading import READABLE_SUFFIXES
from mien.mirror.camera import waiting_notice
from mien.mirror.recorder import Recorder
from mien.mirror.staging import Staging
from mien.mirror.take import AT_REST, Moment, Take
from mien.mirror.tracking import Recording
from mien.mirror.warm_up import warm_up
from mien.project.undo import Step
from mien.project.workspace import MirrorWork, Workspace
from mien_app.shell.details import DetailsPane
from mien_app.shell.dialogs import confirm
from mien_app.shell.studio import Studio
from mien_app.shell.tab import Tab
from mien_app.shell.tab_actions import DETAILS, OF_ANY_VIEW, OPEN, PLAY, SAMPLE
from mien_app.shell.undo_recorder import UndoRecorder
from mien_app.tabs.mirror.actions import EXPRESSIONS, OUTPUT, RECORD, SEND_TO_MIRROR, SET_NEUTRAL, START
from mien_app.tabs.mirror.face_choice import FaceChoice, Portrait
from mien_app.tabs.mirror.kept_take import WHOLE, KeptTake, Trim
from mien_app.tabs.mirror.live import Live, TrackedFrame
from mien_app.tabs.mirror.model_pane import ModelPane
from mien_app.tabs.mirror.panel import MirrorPanel
from mien_app.tabs.mirror.source_choice import SourceChoice
from mien_app.tabs.mirror.streaming import Streaming
from mien_app.tabs.mirror.video_view import VideoView
from mien_app.widgets.controls import ActionButton, beside, column
from mien_app.widgets.welcome import Welcome
from mien_resources import SAMPLE_CLIP

_SECONDS_BETWEEN_PLOTS = 0.1


class _State(NamedTuple):
    """All that Undo puts back."""

    values: tuple[int, ...]
    staging: Staging
    portrait: Portrait | None
    trim: Trim


class MirrorTab(Tab):
    """Shows a camera or a clip beside the model that it drives, and keeps one take."""

    title: str = "Mirror"
    icon_name = "webcam"
    suffixes = (*CLIP_SUFFIXES, *READABLE_SUFFIXES)
    warm_up = staticmethod(warm_up)
    live: Live
    model: ModelPane
    face: FaceChoice

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.panel = panel = MirrorPanel(studio.actions)
        self.source, self.face = SourceChoice(panel.source), FaceChoice(studio, panel.face)
        self.live, self.take = Live(studio.jobs), KeptTake(studio)
        self.video, self.model, self._screen = VideoView(), ModelPane(studio.jobs), QStackedWidget()
        self._posed, self._plotted, self._hint = panel.pose_by_hand, 0.0, ""
        self._lay_out()
        self.history: UndoRecorder[_State] = UndoRecorder(self._state, self._show_state, self._refresh)
        studio.actions.offer(self, self, (START, RECORD, SET_NEUTRAL, EXPRESSIONS, OUTPUT))
        studio.actions.offer(self, self.model, OF_ANY_VIEW)
        studio.actions.offer(self, self.take.timeline, [PLAY])
        studio.actions.offer(self, self.curves, [DETAILS])
        studio.actions.offer(None, self, [SEND_TO_MIRROR])
        Streaming(studio, panel, self.live)
        self._connect()
        panel.suit_style()

    def _lay_out(self) -> None:
        actions, timeline = self.studio.actions, self.take.timeline
        invitation = "Pick a camera and click Start,\nor drop a video here.\nDrop a portrait to bring it to life."
        buttons = ActionButton(actions[OPEN]), ActionButton(actions[SAMPLE])
        self._screen.addWidget(Welcome("webcam", "Be the face", invitation, *buttons))
        self._screen.addWidget(self.video)
        views, stack = QSplitter(childrenCollapsible=False), QSplitter(Qt.Orientation.Vertical)
        for view in (self._screen, self.model):
            view.setMinimumWidth(200)
            views.addWidget(view)
        views.setSizes([1000, 1000])
        stack.addWidget(views)
        self.curves = DetailsPane(stack, self.studio.jobs, "mien_app.tabs.mirror.action_curves.ActionCurves", 140)
        self.curves.toggle()
        self.curves.shown.connect(lambda: self.curves.plots.line_up_with(timeline))
        timeline.hide()
        self.setLayout(beside(column(stack, timeline, spacing=0), self.panel))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def _connect(self) -> None:
        live, panel = self.live, self.panel
        live.frame_tracked.connect(self._show_frame)
        live.waiting.connect(self._say_waiting)
        live.recorded.connect(self._keep)
        live.ended.connect(self._ended)
        live.warned.connect(self.studio.complain)
        self.source.clip_opened.connect(self.start)
        self.source.switched.connect(lambda: self.start() if live.is_on else self._refresh())
        self.face.came.connect(lambda: panel.show_staging(replace(panel.staging, style="portrait")))
        self.face.changed.connect(lambda: self.history.record(Step("Face")))
        self.take.played.connect(self._show_take_at)
        self.take.timeline.bar.trimmed.connect(lambda: self.history.record(Step("Trim")))
        panel.changed.connect(self.history.record)
        self.model.output.closed.connect(self.studio.actions.refresh)

    def come_to_front(self) -> None:
        super().come_to_front()
        self._hint = ""
        self._give_hint()
        self.model.prepare()
        self.source.list()
        self._plot_take()
        self.setFocus()

    def take_files(self, paths: Sequence[Path]) -> None:
        for path in paths[:2]:
            is_portrait = path.suffix.lower() in set(READABLE_SUFFIXES) - set(CLIP_SUFFIXES)
            (self.face.open if is_portrait else self.source.open)(path)

    def take_photo(self, photo: Photo, name: str) -> None:
        self.face.wear(lambda _: photo, name)

    def open_sample(self) -> None:
        self.source.open(SAMPLE_CLIP)

    @property
    def can_export(self) -> bool:
        return self.take.recording is not None

    def export(self) -> None:
        self.take.export(self.face.likeness, self.panel.staging, list(filter(None, [self.source.clip])))

    @property
    def is_at_risk(self) -> bool:
        return self.take.is_at_risk or self.live.is_recording

    def settle(self) -> None:
        if self.live.is_recording:
            self.live.stop()

    def added_to(self, workspace: Workspace) -> Workspace:
        recording = self.live.take_so_far() or self.take.recording
        if not (recording or self.face.portrait):
            return workspace
        trim = self.take.trim if recording is self.take.recording else WHOLE
        return replace(workspace, mirror=MirrorWork(recording, trim, self.face.likeness, self.panel.staging))

    def was_saved(self, workspace: Workspace) -> None:
        if workspace.mirror:
            self.take.secure(workspace.mirror.recording)

    def restore(self, workspace: Workspace) -> None:
        self.live.stop()
        work = workspace.mirror or MirrorWork(None, WHOLE, None, Staging())
        self.take.keep(work.recording, work.trim)
        self.face.restore(work.portrait)
        self.panel.show_staging(work.staging)
        self._ended("")
        self.history.start_over()

    def start(self) -> None:
        self.live.end_take()
        self.video.show_frame(None)
        self.live.start(self.source.frames, self.source.name, self.panel.tracker_name)
        self._refresh()

    def record(self) -> None:
        question = "Your last take has not been saved or exported. Replace it?"
        if self.live.is_recording:
            self.live.stop()
        elif not self.take.is_at_risk or confirm(self, question, "Replace"):
            if self.source.clip or not self.live.is_on:  # A clip is recorded from its start, and trimmed afterwards.
                self.start()
            self.live.begin_take(Recorder(self.source.clip, listens=self.panel.microphone.isChecked()))
            self._give_hint()

    def _say_waiting(self) -> None:
        if not self.source.clip:
            self.video.show_frame(None, notice=waiting_notice())

    def _keep(self, recording: Recording | None) -> None:
        if recording is None:
            self.studio.status.warn("no face was seen, so nothing was recorded")
        else:
            self.take.keep(recording)
            self.history.start_over()  # The trims that it holds were of another take.

    def _ended(self, problem: str) -> None:
        is_faceless = not problem and self.video.pixels is not None and self.live.likeness is None
        self.video.pixels = self.model.scene.backdrop = None
        if self.isVisible():
            self.studio.status.facts.clear()
        self._refresh()
        if is_faceless:
            self.studio.status.warn("no face was found")
        if self.take.recording:
            self._plot_take()
            self.take.timeline.go_to(0)
        if problem:
            self.studio.complain(problem + (". The take so far is kept" if self.take.is_at_risk else ""))

    def _refresh(self) -> None:
        is_on, panel = self.live.is_on, self.panel
        shown = None if is_on else self.take.recording
        panel.start.setText("Stop" if is_on else "Start")
        for control in (panel.tracker, panel.by_hand):
            control.setDisabled(is_on)
        panel.microphone.setVisible(self.source.clip is None)
        panel.over_video.setEnabled(shown is None)
        panel.suit_style()
        self._screen.setCurrentIndex(int(is_on))
        self._screen.setVisible(shown is None)
        self.take.timeline.setVisible(shown is not None)
        self.video.mirrored = self.model.scene.mirrored = panel.mirrored.isChecked()
        self._follow_sliders()
        self.model.dress(self.face.likeness or (shown or self.live).likeness, panel.staging)
        self._give_hint()
        self.studio.actions.refresh()

    def _give_hint(self) -> None:
        if self.live.is_recording:
            hint = "Recording. Click Record again to end the take."
        elif self.live.is_on:
            hint = "Click Record to make a take that can be exported. A clip is recorded from its start."
        elif self.take.recording:
            hint = "This is your take. Space plays it, the ends of the bar trim it, and Export take writes it."
        elif self.source.clip:
            hint = f"Click Record to make a take of {self.source.name} that can be exported, or Start to watch it."
        else:
            hint = "Drop a portrait to bring it to life. Drag the 3-D model to orbit it, and double-click to go back."
        if self.isVisible() and hint != self._hint:
            self.studio.status.hint(hint)
        self._hint = hint

    def _show_frame(self, tracked: TrackedFrame) -> None:
        live, scene = self.live, self.model.scene
        self.video.show_frame(tracked.pixels, tracked.points, live.notice(tracked))
        scene.moment, scene.home = tracked.moment, live.performer.home
        scene.backdrop = tracked.pixels if self.panel.over_video.isChecked() else None
        self.model.dress(self.face.likeness or live.likeness, self.panel.staging)
        if self.isVisible() and time.monotonic() - self._plotted > _SECONDS_BETWEEN_PLOTS:
            self._plotted = time.monotonic()
            self.studio.status.facts.setText(live.rates(tracked))
            if self.curves.plots:
                recent = Take.of(live.recent.copy())
                self.curves.plots.show_report(recent)
                self.curves.plots.playhead.setPos(recent.times[-1])

    def _show_take_at(self, moment: Moment, seconds: float) -> None:
        assert self.take.recording
        home = self.take.recording.take.home
        self.model.pose(moment, home)
        self.live.send(moment, home)
        if self.curves.plots:
            self.curves.plots.playhead.setPos(seconds)

    def _plot_take(self) -> None:
        recording = self.take.recording
        self.curves.report(lambda _: recording and recording.take)

    def _follow_sliders(self) -> None:
        """Pose the model by hand, but only if a slider has moved: otherwise it keeps to the take."""
        posed, before = self.panel.pose_by_hand, self._posed
        if (posed.pose != before.pose).any() or (posed.actions != before.actions).any():
            self._posed = posed
            self.take.timeline.pause()
            self.model.pose(posed, AT_REST.pose)

    def _state(self) -> _State:
        return _State(self.panel.values, self.panel.staging, self.face.portrait, self.take.trim)

    def _show_state(self, state: _State) -> None:
        self.panel.show_values(state.values)
        self.panel.show_staging(state.staging)
        self.face.show(state.portrait)
        self.take.show_trim(state.trim)
        self._refresh()
