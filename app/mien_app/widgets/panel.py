"""The column of settings on a tab's right."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QScrollArea, QSlider, QSpinBox, QVBoxLayout, QWidget

from mien.project.undo import Step
from mien_app.widgets.controls import Slider, column

Control = Slider | QCheckBox | QComboBox | QSpinBox
_TurnedByWheel = QSlider | QComboBox | QSpinBox

# In the widget's units, and in lines of text so that a large font fits too.
_LEAST_WIDTH, _WIDTH_IN_LINES = 264, 17


class _Scroller(QScrollArea):
    """While there is more than fits, the wheel scrolls, and leaves alone the controls that pass under the pointer."""

    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self.setWidget(content)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for control in content.findChildren(QWidget):
            if isinstance(control, _TurnedByWheel):
                control.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            isinstance(event, QWheelEvent)
            and isinstance(watched, _TurnedByWheel)
            and self.verticalScrollBar().maximum()
        ):
            self.wheelEvent(event)
            event.accept()
            return True
        return super().eventFilter(watched, event)


class SettingsPanel(QWidget):
    """A narrow column whose settings scroll, and whose first and last buttons stay in reach."""

    changed = Signal(object)
    """A watched control was changed, other than by ``show_values``. It carries the ``Step`` for Undo."""

    def __init__(self) -> None:
        super().__init__()
        self._watched: list[Control] = []
        self._head: QWidget | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self.setFixedWidth(max(_LEAST_WIDTH, _WIDTH_IN_LINES * self.fontMetrics().height()))

    def fill(self, *widgets: QWidget, first: QWidget | None = None, last: QWidget) -> None:
        """Lay the settings out from the top, with ``first`` at the head and ``last`` at the foot."""
        if first:
            self._head = column(first)
            self._head.setContentsMargins(12, 10, 12, 2)
            self._layout.addWidget(self._head)
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(12, 4, 12, 4)
        layout.setSpacing(7)
        for widget in widgets:
            layout.addWidget(widget)
        layout.addStretch()
        self._layout.addWidget(_Scroller(content))
        self._layout.addWidget(column(last, margin=12))

    def put_on_top(self, banner: QWidget) -> None:
        """Add a widget above the settings, where it does not scroll."""
        self._layout.insertWidget(0, banner)

    def show_first(self, is_shown: bool) -> None:
        if self._head:
            self._head.setVisible(is_shown)

    def watch(self, control: Control, title: str = "") -> None:
        """Make a control's changes steps that can be undone. A slider or a check box has a title of its own."""
        self._watched.append(control)
        if isinstance(control, Slider):
            control.moved.connect(lambda: self.changed.emit(control.step))
        elif isinstance(control, QCheckBox):
            control.toggled.connect(lambda: self.changed.emit(Step(control.text())))
        elif isinstance(control, QComboBox):
            control.currentIndexChanged.connect(lambda: self.changed.emit(Step(title)))
        else:
            step = Step(title)  # One for a whole run of clicks on the arrows.
            control.valueChanged.connect(lambda: self.changed.emit(step))

    @property
    def values(self) -> tuple[int, ...]:
        """The state of every watched control."""
        return tuple(map(_value_of, self._watched))

    def show_values(self, values: Sequence[int]) -> None:
        with QSignalBlocker(self):
            for control, value in zip(self._watched, values, strict=True):
                if isinstance(control, Slider):
                    control.show_value(value)
                elif isinstance(control, QCheckBox):
                    control.setChecked(bool(value))
                elif isinstance(control, QComboBox):
                    control.setCurrentIndex(value)
                else:
                    control.setValue(value)


def _value_of(control: Control) -> int:
    if isinstance(control, Slider):
        return control.value
    if isinstance(control, QCheckBox):
        return control.isChecked()
    return control.currentIndex() if isinstance(control, QComboBox) else control.value()
