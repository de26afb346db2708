"""Messages and questions, always in plain text."""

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


def confirm(parent: QWidget, question: str, verb: str) -> bool:
    """Ask before something is lost. Enter and Esc both decline."""
    box = _box(parent, QMessageBox.Icon.Question, question)
    agree = box.addButton(verb, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is agree
