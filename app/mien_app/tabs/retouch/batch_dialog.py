"""Retouches many photos with one set of settings."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QInputDialog, QListWidget, QProgressBar, QPushButton

from mien.edits.renderer import Renderer
from mien.errors import MienError
from mien.imaging import read_photo
from mien.imaging.atomic import make_folder
from mien.imaging.reading import READABLE_SUFFIXES
from mien.progress import Progress
from mien.project.batch import Outcome, results_in, run_batch
from mien.project.export import Content, ExportOptions, write_edited
from mien.project.presets import Preset, load_preset, preset_names, save_preset
from mien_app.folders import presets_folder
from mien_app.shell.dialogs import ask_for_files, confirm, may_replace
from mien_app.shell.status import as_sentence
from mien_app.shell.studio import Studio
from mien_app.widgets.bridge import files_in
from mien_app.widgets.controls import Slider, beside, check_box, choice_box, column, label, row
from mien_app.widgets.folder_field import FolderField
from mien_app.widgets.panel import SettingsPanel
from mien_app.widgets.theme import TEXT, WARNING

_CHANNEL = "batch"
_MOST_JOBS = 2  # Each job already uses more than one core, and a large photo takes a gigabyte.


class BatchDialog(QDialog):
    """A list of photos, one preset, and a folder for the results."""

    _finished_one = Signal(int, object)

    def __init__(self, studio: Studio, preset: Preset, paths: Sequence[Path] = ()) -> None:
        super().__init__(studio.window)
        self.setWindowTitle("Retouch many photos")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAcceptDrops(True)
        self.resize(studio.window.size() * 0.75)
        self._studio, self._base = studio, preset
        self.paths: list[Path] = []
        self.list = QListWidget()
        self.folder = FolderField()
        self.summary = label("Drop photos or a folder here.", "hint", wrap=True)
        self.presets = choice_box("Saved settings", "The Retouch tab's settings", *preset_names(presets_folder()))
        self.sensitivity = Slider("Sensitivity", "Higher finds fainter flaws", (0, 100), 50)
        self.strength = Slider("Strength", "How much to remove", (0, 100), 100)
        self.lines = check_box("Lines", "Wrinkles and scars")
        self.spots = check_box("Spots", "Moles, freckles and acne")
        self.strip_location = check_box("Remove location", "Leave out where each photo was taken")
        self._bar = QProgressBar(textVisible=False)
        titles = ("Add photos…", "Clear", "Save as a preset…", "Retouch all")
        add, clear, save, self.go = (QPushButton(title, autoDefault=False) for title in titles)
        self.go.setProperty("role", "main")
        panel = SettingsPanel()
        settings = (
            self.presets,
            self.sensitivity,
            self.strength,
            row(self.lines, self.spots),
            save,
            self.strip_location,
        )
        panel.fill(label("Settings", "heading"), *settings, last=self.go)
        self._choices = row(add, clear, label("Results go to"), self.folder)
        self.setLayout(beside(column(self._choices, self.list, self._bar, self.summary, margin=12), panel))

        add.clicked.connect(lambda: self.add(ask_for_files(self, "Add photos", READABLE_SUFFIXES)))
        clear.clicked.connect(self._clear)
        save.clicked.connect(lambda: self.save_as(QInputDialog.getText(self, "Save as a preset", "Name")[0]))
        self.presets.activated.connect(lambda index: self._choose(preset, index))
        self.go.clicked.connect(self._start_or_stop)
        self._finished_one.connect(self._show_outcome)
        studio.jobs.changed.connect(self._show_work)
        studio.jobs.progressed.connect(self._show_work)
        self.finished.connect(lambda: studio.jobs.cancel(_CHANNEL))
        self._choose(preset, 0)
        self.add(paths)

    @property
    def preset(self) -> Preset:
        lines, spots = self.lines.isChecked(), self.spots.isChecked()
        settings = replace(
            self._base.recipe.settings, sensitivity=self.sensitivity.value / 100, lines=lines, spots=spots
        )
        return Preset(replace(self._base.recipe, settings=settings), self.strength.value / 100)

    def add(self, paths: Sequence[Path]) -> None:
        for given in paths:
            inside = sorted(each for each in given.glob("*") if each.suffix.lower() in READABLE_SUFFIXES)
            for path in inside if given.is_dir() else [given]:
                if path not in self.paths:
                    self.paths.append(path)
                    self.list.addItem(str(path))
        if self.paths and not self.folder.line.text():
            self.folder.line.setText(str(self.paths[0].absolute().parent / "retouched"))
        self._show_work()

    def save_as(self, name: str) -> None:
        try:
            if name and (
                name not in preset_names(presets_folder()) or confirm(self, f"Replace the preset {name}?", "Replace")
            ):
                save_preset(presets_folder(), name, self.preset)
                if self.presets.findText(name) < 0:
                    self.presets.addItem(name)
                self.presets.setCurrentText(name)
        except MienError as error:
            self.summary.setText(as_sentence(str(error)))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(files_in(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        self.add(files_in(event.mimeData()))

    def _clear(self) -> None:
        self.paths.clear()
        self.list.clear()
        self._show_work()

    def _choose(self, own: Preset, index: int) -> None:
        try:
            self._base = preset = load_preset(presets_folder(), self.presets.currentText()) if index else own
        except MienError as error:
            self.summary.setText(as_sentence(str(error)))
            return
        self.sensitivity.show_value(round(100 * preset.recipe.settings.sensitivity))
        self.strength.show_value(round(100 * preset.strength))
        self.lines.setChecked(preset.recipe.settings.lines)
        self.spots.setChecked(preset.recipe.settings.spots)

    def _start_or_stop(self) -> None:
        if self._studio.jobs.is_busy(_CHANNEL):
            self._studio.jobs.cancel(_CHANNEL)
            self.summary.setText("Stopped. The photos finished so far are written.")
        else:
            self._start(self.paths.copy(), self.folder.within(self.paths[0].parent))

    def _start(self, inputs: list[Path], folder: Path) -> None:
        preset = self.preset
        options = ExportOptions(strip_location=self.strip_location.isChecked())
        results = results_in(folder, inputs, Content.PHOTO)
        if not may_replace(self, results):
            return

        def retouch_one(index: int, progress: Progress) -> str:
            write_edited(
                Renderer(read_photo(inputs[index])), [preset.edit()], Content.PHOTO, results[index], options, progress
            )
            return f"wrote {results[index].name}"

        def work(progress: Progress) -> int:
            make_folder(folder)
            failures = 0
            for index, outcome in enumerate(run_batch(inputs, retouch_one, _MOST_JOBS, progress)):
                progress(0)
                failures += outcome.failed
                self._finished_one.emit(index, outcome)
            return failures

        def done(failures: int) -> None:
            self.summary.setText(f"{len(inputs) - failures} written to {folder}; {failures} failed.")

        self.summary.setText(f"Retouching {len(inputs)} photos…")
        self._studio.jobs.start(
            _CHANNEL, work, done, title="Retouching", failed=lambda why: self.summary.setText(as_sentence(why))
        )

    def _show_outcome(self, index: int, outcome: Outcome) -> None:
        if item := self.list.item(index):
            item.setText(outcome.message.removeprefix(f"{self.paths[index].parent}{os.sep}"))
            item.setForeground(QColor(WARNING if outcome.failed else TEXT))

    def _show_work(self) -> None:
        is_busy, shown = self._studio.jobs.is_busy(_CHANNEL), self._studio.jobs.shown
        self.go.setText("Stop" if is_busy else "Retouch all")
        self.go.setEnabled(bool(self.paths))
        self._choices.setDisabled(is_busy)
        self._bar.setValue(round(100 * shown[1]) if is_busy and shown else 0)
