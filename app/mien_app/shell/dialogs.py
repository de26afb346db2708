"""Messages and questions, always in plain text."""

import os
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def _box(parent: QWidget, kind: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(kind, "Mien", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def tell(parent: QWidget, text: str, *, details: str = "", is_warning: bool = True) -> None:
    """Show a message, and return at once."""
    box = _box(parent, QMessageBox.Icon.Warning if is_warning else QMessageBox.Icon.NoIcon, text)
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask_for_files(parent: QWidget, title: str, suffixes: tuple[str, ...], folder: str = "") -> list[Path]:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    filters, options = f"Files that Mien opens ({patterns});;All files (*)", QFileDialog.Option.HideNameFilterDetails
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, folder, filters, options=options)[0]]


def choose(parent: QWidget, question: str, *verbs: str, way_out: str = "Cancel") -> str | None:
    """The verb chosen, or None for ``way_out``. The last is the one that loses something, and is never the default."""
    box, role = _box(parent, QMessageBox.Icon.Question, question), QMessageBox.ButtonRole
    buttons = [box.addButton(verb, role.DestructiveRole if verb == verbs[-1] else role.AcceptRole) for verb in verbs]
    cancel = box.addButton(QMessageBox.StandardButton.Cancel)
    cancel.setText(way_out)
    box.setDefaultButton(buttons[0] if len(verbs) > 1 else cancel)
    box.exec()
    box.deleteLater()
    return next((verb for verb, button in zip(verbs, buttons, strict=True) if box.clickedButton() is button), None)


def confirm(parent: QWidget, question: str, verb: str) -> bool:
    return choose(parent, question, verb) is not None


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    """Whether these files may be written. It asks only if some of them exist."""
    existing = list(filter(os.path.lexists, paths))
    if len(existing) > 1:
        return confirm(
            parent, f"{existing[0].name} and {len(existing) - 1} more already exist. Replace them?", "Replace"
        )
    return not existing or confirm(parent, f"{existing[0].name} already exists. Replace it?", "Replace")
