"""The controls for an edit that has been made, wherever they stand."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from mien.edits.edit import Edit
from mien_app.shell.session import Session
from mien_app.widgets.controls import Slider, label


class StrengthSlider(Slider):
    """Shows and sets the strength of whichever edit ``target`` gives."""

    def __init__(self, session: Session, target: Callable[[], Edit | None], tip: str) -> None:
        super().__init__("Strength", tip, (0, 100), 100)
        self._session, self._target = session, target
        self.setEnabled(False)
        self.moved.connect(self._commit)
        session.changed.connect(self._follow)

    def _commit(self, percent: int) -> None:
        if edit := self._target():
            self._session.commit(self.step, self._session.state.with_edit(replace(edit, strength=percent / 100)))

    def _follow(self) -> None:
        edit = self._target()
        self.setEnabled(edit is not None)
        self.show_value(round(100 * edit.strength) if edit else 100)


class EditBanner(QWidget):
    """Says, in the place of a tab's main button, that its settings belong to an edit already made."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._session = session
        self.text, self.done = label(wrap=True), QPushButton("Done")
        self.done.setToolTip("Go back to making new edits (Esc)")
        self.done.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.done.setProperty("role", "main")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 6, 12, 6)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.done)
        self.hide()

    def show_edit(self, edit: Edit | None) -> None:
        self.setVisible(edit is not None)
        if edit:
            number = len(self._session.state.beneath(edit)) + 1
            self.text.setText(f"Changing edit {number}: {edit.title}" + (", which is hidden" if edit.hidden else ""))
