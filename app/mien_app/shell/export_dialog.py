"""Asks what to export, where, and in which format."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from mien.errors import MienError
from mien.project.export import check_destination
from mien_app.shell.dialogs import may_replace
from mien_app.shell.status import as_sentence
from mien_app.widgets.controls import Slider, label, row


class Choice(NamedTuple):
    """A format on offer."""

    title: str
    suffixes: tuple[str, ...]
    note: str = ""
    has_quality: bool = False


class Offer(NamedTuple):
    """Something that can be exported. ``tag`` ends the name that is suggested for it."""

    title: str
    tag: str
    formats: Sequence[Choice]


class ExportDialog(QDialog):
    """Its format follows the ending that is typed, and the other way round."""

    def __init__(
        self,
        parent: QWidget,
        offers: Sequence[Offer],
        like: Path,
        originals: Sequence[Path],
        export: Callable[[int, Path, int], None],
    ) -> None:
        """Names are suggested after ``like``. ``export`` gets the index of the offer, the path and the quality."""
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._offers, self._like, self._originals, self._export = offers, like, originals, export
        self._tag = offers[0].tag
        self.content, self.format = QComboBox(), QComboBox()
        self.content.addItems([offer.title for offer in offers])
        self.path = QLineEdit(str(like.with_stem(like.stem + self._tag)))
        self.path.setMinimumWidth(380)
        self.quality = Slider("Quality", "Higher is larger, and closer to the original", (50, 100), 95, str)
        self.note, self.problem = label(role="hint", wrap=True), label(role="warning", wrap=True)
        browse = QPushButton("Browse…", autoDefault=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export_button = buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        self.export_button.setProperty("role", "main")
        self.export_button.setDefault(True)

        form = self._form = QFormLayout(self)
        form.setContentsMargins(16, 16, 16, 16)
        form.setSpacing(10)
        fields = {"Export": self.content, "Format": self.format, "File": row(self.path, browse)}
        for title, field in fields.items():
            form.addRow(title, field)
        for widget in (self.quality, self.note, self.problem):
            form.addRow("", widget)
        form.addRow(buttons)

        self.content.currentIndexChanged.connect(self._offer_chosen)
        self.format.activated.connect(self._format_chosen)
        self.path.textChanged.connect(self._follow_name)
        browse.clicked.connect(self._browse)
        buttons.accepted.connect(self._check_and_export)
        buttons.rejected.connect(self.reject)
        self._offer_chosen()
        self.path.setFocus()

    @property
    def _formats(self) -> Sequence[Choice]:
        return self._offers[self.content.currentIndex()].formats

    def add_switch(self, switch: QWidget) -> None:
        self._form.insertRow(3, "", switch)

    def _split_name(self) -> tuple[str, str]:
        """The typed name without a known ending, and that ending."""
        stem, suffix = os.path.splitext(self.path.text().strip())  # noqa: PTH122 - the text may be no valid path.
        known = any(suffix.lower() in choice.suffixes for offer in self._offers for choice in offer.formats)
        return (stem, suffix) if known else (stem + suffix, "")

    def _offer_chosen(self) -> None:
        stem, suffix = self._split_name()
        offer = self._offers[self.content.currentIndex()]
        if stem.endswith(self._tag):
            stem = stem.removesuffix(self._tag) + offer.tag
        self._tag = offer.tag
        self.format.clear()
        self.format.addItems([choice.title for choice in offer.formats])
        self.path.setText(stem + suffix)
        self._follow_name()
        self._format_chosen()

    def _format_chosen(self) -> None:
        (stem, suffix), choice = self._split_name(), self._formats[self.format.currentIndex()]
        self.path.setText(stem + (suffix if suffix.lower() in choice.suffixes else choice.suffixes[0]))

    def _follow_name(self) -> None:
        for index, choice in enumerate(self._formats):
            if self._split_name()[1].lower() in choice.suffixes:
                self.format.setCurrentIndex(index)
        choice = self._formats[self.format.currentIndex()]
        self.quality.setEnabled(choice.has_quality)
        self.quality.setVisible(any(each.has_quality for each in self._formats))
        self.note.setText(choice.note)
        self.problem.clear()

    def _browse(self) -> None:
        choice = self._formats[self.format.currentIndex()]
        wanted = f"{choice.title} ({' '.join('*' + suffix for suffix in choice.suffixes)})"
        unasked = QFileDialog.Option.DontConfirmOverwrite
        if name := QFileDialog.getSaveFileName(self, "Export", self.path.text(), wanted, options=unasked)[0]:
            self.path.setText(name)

    def _check_and_export(self) -> None:
        try:
            path = self._checked_path()
        except MienError as error:
            self.problem.setText(as_sentence(str(error)))
            return
        if may_replace(self, [path]):
            self.accept()
            self._export(self.content.currentIndex(), path, self.quality.value)

    def _checked_path(self) -> Path:
        stem, suffix = self._split_name()
        if not stem or stem.endswith(("/", os.sep)):
            raise MienError("give the file a name")
        choice = self._formats[self.format.currentIndex()]
        ending = re.search(r"\.[a-z][a-z0-9]{2,3}$", (stem + suffix).lower())
        if ending and ending[0] not in choice.suffixes:
            raise MienError(f"this cannot be exported as {ending[0]}; choose one of the formats above")
        path = self._like.parent / os.path.expanduser(stem + (suffix or choice.suffixes[0]))  # noqa: PTH111
        check_destination(path, self._originals)
        return path
