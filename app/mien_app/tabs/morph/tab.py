"""The Morph tab."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QStackedWidget

from mien.imaging import Photo
from mien.imaging.materials import Material
from mien.morph import Morph, MorphSettings
from mien.morph.export import RATE
from mien.morph.method import stages
from mien.morph.timing import Reel
from mien.morph.warm_up import warm_up
from mien.progress import Progress
from mien.project.workspace import MorphWork, Workspace
from mien_app.shell.details import DetailsPane
from mien_app.shell.studio import Studio
from mien_app.shell.tab import Tab
from mien_app.shell.tab_actions import DETAILS, OF_A_CANVAS, OPEN, PLAY, SAMPLE
from mien_app.shell.undo_recorder import UndoRecorder
from mien_app.tabs.morph.actions import ADD, CLEAR_PINS, PIN, SEND_TO_MORPH, SWAP
from mien_app.tabs.morph.export import ask_and_export_morph
from mien_app.tabs.morph.panel import MorphPanel
from mien_app.tabs.morph.preview import Frame, MorphPreview, Shrinker, Sizes
from mien_app.tabs.morph.sources import Arrangement, MorphSources
from mien_app.widgets.canvas import Canvas
from mien_app.widgets.controls import ActionButton, beside, column
from mien_app.widgets.timeline import Timeline
from mien_app.widgets.welcome import Welcome
from mien_resources import SAMPLE_TEXTURES

_State = tuple[Arrangement, tuple[int, ...]]
"""All that Undo puts back: the pictures with their pins, and the panel's values."""


class MorphTab(Tab):
    """Solves the morph whenever its pictures, pins or settings change, and shows each finer stage as it comes."""

    title: str = "Morph"
    icon_name = "transition-masked"
    warm_up = staticmethod(warm_up)
    _staged = Signal(object, object, object)

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.sources, self.panel = MorphSources(studio), MorphPanel(studio.actions)
        self.canvas, self.timeline, self._screen = Canvas(), Timeline(), QStackedWidget()
        self.morphs: tuple[Morph, ...] = ()
        self._preview = MorphPreview(self.canvas, studio.jobs)
        self._sizes: tuple[Sizes, ...] = ()
        self._asked: tuple[object, ...] = ()
        self._solved: tuple[object, ...] = ()
        self._secured_pins: tuple[object, ...] = ()
        self._lay_out()
        self.canvas.comparison.titles = "Fade", "Morph"
        self.history: UndoRecorder[_State] = UndoRecorder(
            lambda: (self.sources.arrangement, self.panel.values), self._show_state, self._follow
        )
        studio.actions.offer(self, self.canvas, OF_A_CANVAS)
        studio.actions.offer(self, self.sources, (SWAP, ADD, PIN, CLEAR_PINS))
        studio.actions.offer(self, self.timeline, [PLAY])
        studio.actions.offer(self, self.energy, [DETAILS])
        studio.actions.offer(None, self, [SEND_TO_MORPH])
        for signal in (self.sources.changed, self.panel.changed):
            signal.connect(self.history.record)
        self.timeline.moved.connect(self._draw)
        self._staged.connect(self._adopt)

    def _lay_out(self) -> None:
        text = "The features of one travel, split and merge into the other's.\nTry textures, materials or portraits."
        choose = ActionButton(self.studio.actions[OPEN], "Open pictures…", main=True)
        self._screen.addWidget(
            Welcome(self.icon_name, "Drop two pictures here", text, choose, ActionButton(self.studio.actions[SAMPLE]))
        )
        self._screen.addWidget(column(self.canvas, self.timeline, spacing=0))
        stack, across = QSplitter(Qt.Orientation.Vertical), QSplitter(childrenCollapsible=False)
        stack.addWidget(self._screen)
        self.energy = DetailsPane(stack, self.studio.jobs, "mien_app.tabs.morph.energy_plot.EnergyPlot", 130)
        across.addWidget(self.sources)
        across.addWidget(stack)
        across.setStretchFactor(1, 1)
        across.setSizes([270, 700])
        self.setLayout(beside(across, self.panel))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.canvas.setFocusProxy(self)  # Here Space plays rather than pans.

    def take_files(self, paths: Sequence[Path]) -> None:
        self.sources.take_files(paths)

    def take_photo(self, photo: Photo, name: str) -> None:
        self.sources.take_photo(photo)

    def come_to_front(self) -> None:
        super().come_to_front()
        self.setFocus()

    @property
    def _settings(self) -> MorphSettings:
        panel = self.panel
        return MorphSettings(
            fluidity=panel.fluidity.value / 100,
            pins=self.sources.pins,
            pin_faces=panel.faces.isChecked(),
            solid=panel.solid.isChecked(),
        )

    @property
    def _materials(self) -> tuple[Material | None, ...]:
        return tuple(source.material if source else None for source in self.sources.sources)

    @property
    def _problem(self) -> tuple[object, ...]:
        """All that the solution depends on."""
        return self._materials, self._settings, self.panel.closed.isChecked()

    @property
    def is_at_risk(self) -> bool:
        """Pins are the one part of a morph that takes a person's time."""
        return bool(self.sources.pins) and self.sources.pins != self._secured_pins

    def added_to(self, workspace: Workspace) -> Workspace:
        if not any(self._materials):
            return workspace
        panel, solved = self.panel, self.morphs if self._problem == self._solved else ()
        work = MorphWork(self._materials, self._settings, panel.timing, panel.frames.value(), panel.repetition, solved)
        return replace(workspace, morph=work)

    def was_saved(self, workspace: Workspace) -> None:
        self._secured_pins = workspace.morph.settings.pins if workspace.morph else ()

    def restore(self, workspace: Workspace) -> None:
        work = workspace.morph
        self._clear()
        self.sources.restore(work.sources if work else (None, None), work.settings.pins if work else ())
        if work:
            self.panel.show_work(work)
            if work.solved:
                self._asked = self._solved = self._problem
                self._adopt(self._asked, work.solved, Shrinker().sizes_of(work.solved))
        self.history.start_over()

    def _show_state(self, state: _State) -> None:
        self.sources.arrange(state[0])
        self.panel.show_values(state[1])
        self._follow()

    def _follow(self) -> None:
        self._solve()
        self._draw()
        self.studio.actions.refresh()

    def _clear(self) -> None:
        self.morphs = self._sizes = self._asked = ()
        self.timeline.pause()
        self.studio.jobs.cancel("morph")
        self._preview.clear()
        self._screen.setCurrentIndex(0)
        self.panel.notes.clear()
        self.energy.hide()

    def _solve(self) -> None:
        materials, settings, closed = list(filter(None, self._materials)), self._settings, self.panel.timing.closed
        if len(materials) < len(self._materials):
            self._clear()
            return
        if self._problem == self._asked:
            return
        asked = self._asked = self._problem

        def work(progress: Progress) -> None:
            shrinker = Shrinker()
            for stage in stages(materials, settings, progress, closed=closed):
                self._staged.emit(asked, stage, shrinker.sizes_of(stage))

        self.studio.jobs.start("morph", work, lambda _: setattr(self, "_solved", asked), title="Morphing")

    def _adopt(self, asked: tuple[object, ...], morphs: tuple[Morph, ...], sizes: tuple[Sizes, ...]) -> None:
        if asked != self._asked:
            return
        is_first = not self.morphs
        self.morphs, self._sizes = morphs, sizes
        self.panel.notes.setText(Reel(self.morphs, self.panel.timing).notes)
        self.panel.lit.setVisible(bool(self.morphs[0].maps))
        if is_first:
            self._screen.setCurrentIndex(1)
            self.timeline.go_to(0)
            if self.isVisible():
                self.timeline.toggle()
            self.studio.actions.refresh()
        self.energy.report(lambda _: morphs[0].flow.energies)
        self._draw()

    def _draw(self) -> None:
        panel, place = self.panel, self.timeline.bar.position
        self.timeline.seconds = panel.frames.value() / RATE
        self.timeline.repeat = "loop" if panel.closed.isChecked() else panel.repetition
        self.timeline.reading.setText(f"{place:.0%}")
        panel.repeat.setDisabled(panel.closed.isChecked())
        if self.morphs:
            link, shape, appearance = Reel(self.morphs, panel.timing).place(place)
            self._preview.show(
                Frame(self._sizes[link], shape, appearance, panel.grid.isChecked(), panel.lit.isChecked())
            )

    def open_sample(self) -> None:
        self.take_files(SAMPLE_TEXTURES)

    @property
    def can_export(self) -> bool:
        return bool(self.morphs) and not self.studio.jobs.is_busy("morph")

    def export(self) -> None:
        if self.morphs:
            self.timeline.pause()
            originals = [path for source in self.sources.sources if source for path in source.paths]
            reel, now, count = (
                Reel(self.morphs, self.panel.timing),
                self.timeline.bar.position,
                self.panel.frames.value(),
            )
            ask_and_export_morph(self.studio, reel, now, count, self.timeline.repeat == "ping-pong", originals)
