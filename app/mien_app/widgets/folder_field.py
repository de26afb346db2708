"""A folder to type, or to browse for."""

import os
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QPushButton, QWidget


class FolderField(QWidget):
    """Where some results go."""

    def __init__(self, folder: Path | None = None) -> None:
        super().__init__()
        self.line, browse = QLineEdit(str(folder or "")), QPushButton("Browse…", autoDefault=False)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.line)
        layout.addWidget(browse)
        browse.clicked.connect(self._browse)

    def within(self, base: Path) -> Path:
        """The folder, taken to be inside ``base`` unless its whole path is given."""
        return base / os.path.expanduser(self.line.text())  # noqa: PTH111 - Path.expanduser raises on "~nobody".

    def _browse(self) -> None:
        self.line.setText(QFileDialog.getExistingDirectory(self, "Results") or self.line.text())
