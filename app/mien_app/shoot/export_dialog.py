"""Asks where and how all the photos of a shoot are to be written."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from mien.imaging.writing import JPEG, PNG, PSD, TIFF
from mien.project.batch import results_in
from mien.project.export import Content, ExportOptions
from mien.project.shoot import Shoot
from mien_app.shell.dialogs import may_replace
from mien_app.widgets.controls import check_box, choice_box
from mien_app.widgets.folder_field import FolderField

_FORMATS = (JPEG, TIFF, PNG, PSD)


class ShootExportDialog(QDialog):
    """Hands ``export`` a file for each photo."""

    def __init__(self, parent: QWidget, shoot: Shoot, export: Callable[[list[Path], ExportOptions], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Export {len(shoot.paths)} photos")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(520)
        self._shoot, self._export = shoot, export
        self.folder = FolderField(shoot.folder / "retouched")
        self.format = choice_box("A RAW becomes a TIFF", "As each original", *(each.name for each in _FORMATS))
        self.strip_location = check_box("Remove location", "Leave out where each photo was taken")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Export all", QDialogButtonBox.ButtonRole.AcceptRole).setProperty("role", "main")
        layout = QFormLayout(self)
        layout.addRow("Folder", self.folder)
        layout.addRow("Format", self.format)
        layout.addRow("", self.strip_location)
        layout.addRow(buttons)
        buttons.accepted.connect(self._confirm)
        buttons.rejected.connect(self.reject)

    def _confirm(self) -> None:
        folder, chosen = self.folder.within(self._shoot.folder), self.format.currentIndex()
        suffix = _FORMATS[chosen - 1].suffixes[0] if chosen else None
        results = results_in(folder, self._shoot.paths, Content.PHOTO, suffix=suffix, fallback=".tif")
        if may_replace(self, results):
            self._export(results, ExportOptions(strip_location=self.strip_location.isChecked()))
            self.accept()
