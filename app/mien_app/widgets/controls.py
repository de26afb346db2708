"""The parts that settings panels are built from."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QSlider,
    QSpinBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mien.project.undo import Step
from mien_app.widgets.theme import DIM, icon

TAKES_KEYS = "takes_keys"
"""The property of a widget that gets the focus when typing in it ends."""


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Always plain text: a file's name must never be read as markup."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    return made


class ElidedLabel(QLabel):
    """A line of plain text that takes what room there is. If it is cut short, its tooltip has all of it."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.contentsRect().width())
        self.setToolTip("" if shown == self.text() else f"<p>{html.escape(self.text())}</p>")
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), Qt.AlignmentFlag.AlignVCenter, shown)


def check_box(text: str, tip: str, *, checked: bool = False) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(tip)
    box.setChecked(checked)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # So that Space still pans after a click.
    return box


def finish_typing() -> None:
    """Take the keys back from a number box, which would swallow Undo and the tools' letters."""
    widget = QApplication.focusWidget()
    if isinstance(widget, QSpinBox):
        widget.clearFocus()
        while (widget := widget.parentWidget()) is not None:
            if widget.property(TAKES_KEYS):
                widget.setFocus()
                return


def number_box(tip: str, limits: tuple[int, int], value: int, *, step: int = 1) -> QSpinBox:
    box = QSpinBox(minimum=limits[0], maximum=limits[1], singleStep=step)
    box.setValue(value)
    box.setToolTip(tip)
    box.setKeyboardTracking(False)
    box.editingFinished.connect(finish_typing)
    return box


def choice_box(tip: str, *items: str) -> QComboBox:
    box = QComboBox()
    box.addItems(items)
    box.setToolTip(tip)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def beside(main: QWidget, panel: QWidget, *, tools: QWidget | None = None) -> QHBoxLayout:
    """A tab's layout: any tools, what is worked on, and its settings."""
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    if tools:
        layout.addWidget(tools)
    layout.addWidget(main, 1)
    layout.addWidget(panel)
    return layout


def row(*widgets: QWidget) -> QWidget:
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def column(*widgets: QWidget, margin: int = 0, spacing: int = 7) -> QWidget:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


class ActionButton(QPushButton):
    """A push button that follows an action."""

    def __init__(self, action: QAction, text: str = "", *, main: bool = False) -> None:
        super().__init__(action.icon(), text or action.text().replace("&", ""))
        self._action = action
        self.setProperty("role", "main" if main else "")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.setEnabled(self._action.isEnabled())
        self.setCheckable(self._action.isCheckable())
        self.setChecked(self._action.isChecked())
        self.setToolTip(self._action.toolTip())


class Slider(QWidget):
    """A titled slider of whole numbers. ``moved`` is emitted for the user's doing alone."""

    moved = Signal(int)

    def __init__(
        self, title: str, tip: str, limits: tuple[int, int], value: int, text: Callable[[int], str] = "{}%".format
    ) -> None:
        super().__init__()
        self.setToolTip(tip)
        self._text, self._quiet = text, False
        self._reading = label(text(value), "hint")
        self.bar = QSlider(Qt.Orientation.Horizontal)
        self.bar.setAccessibleName(title)
        self.bar.setRange(*limits)
        self.bar.setValue(value)
        self.bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.bar.valueChanged.connect(self._changed)
        self.step = Step(title)
        """What Undo will take back. It lasts for one drag, or for one run of keys or turns of the wheel."""
        for signal in (self.bar.sliderPressed, self.bar.sliderReleased):
            signal.connect(lambda: setattr(self, "step", Step(title)))
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(2)
        layout.addWidget(label(title), 0, 0)
        layout.addWidget(self._reading, 0, 1, Qt.AlignmentFlag.AlignRight)
        layout.addWidget(self.bar, 1, 0, 1, 2)

    @property
    def value(self) -> int:
        return self.bar.value()

    def show_value(self, value: int) -> None:
        self._quiet = True
        self.bar.setValue(value)
        self._quiet = False

    def _changed(self, value: int) -> None:
        self._reading.setText(self._text(value))
        if not self._quiet:
            self.moved.emit(value)


def folded(title: str, *widgets: QWidget) -> QWidget:
    """A section that starts closed."""
    content = column(*widgets)
    content.hide()
    button = QToolButton()
    button.setText(title)
    button.setProperty("role", "fold")
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setCheckable(True)

    def unfold(shown: bool) -> None:
        content.setVisible(shown)
        button.setIcon(icon("chevron-down" if shown else "chevron-right", DIM))

    unfold(False)
    button.toggled.connect(unfold)
    return column(button, content)
