"""The status bar: a hint or a notice, the work in progress with its Cancel button, and the zoom."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QPushButton, QStatusBar

from mien_app.compiling import is_compiling
from mien_app.shell.jobs import Jobs
from mien_app.widgets.controls import ElidedLabel, label, row
from mien_app.widgets.theme import DIM, TEXT, WARNING

_NOTICE_MILLISECONDS = 8000
_POLLING_MILLISECONDS = 250


def as_sentence(message: str) -> str:
    """The library's messages are written to follow "mien: ". One that starts with a file's name keeps its case."""
    message = message if ": " in message else message[:1].upper() + message[1:]
    return message if message.endswith(".") else f"{message}."


class Status(QStatusBar):
    """A notice or a warning shows for a few seconds, and then the last hint returns."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs, self._hint = jobs, ""
        self.message, self.facts, self._title = ElidedLabel(), label(role="hint"), label()
        self.message.setContentsMargins(8, 0, 8, 0)
        self._title.setMaximumWidth(320)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedWidth(140)
        self.cancel = QPushButton("Cancel")
        self.cancel.setStyleSheet("padding: 2px 10px;")
        self.cancel.clicked.connect(jobs.cancel_shown)
        self._work = row(self._title, self._bar, self.cancel)
        self._expiry = QTimer(self, singleShot=True, interval=_NOTICE_MILLISECONDS)
        self._expiry.timeout.connect(lambda: self.hint(self._hint))
        self.setSizeGripEnabled(False)
        self.setFixedHeight(self.cancel.sizeHint().height() + 8)
        self.addPermanentWidget(self.message, 1)
        self.compiling = label("Compiling for this computer, once only…", "warning")
        self.compiling.setToolTip("A method's first use waits for this. mien prepare does them all at once")
        self._polling = QTimer(self, interval=_POLLING_MILLISECONDS)
        self._polling.timeout.connect(self._show_work)
        self.addPermanentWidget(self.compiling)
        self.addPermanentWidget(self._work)
        self.addPermanentWidget(self.facts)
        jobs.changed.connect(self._show_work)
        jobs.progressed.connect(self._show_work)
        self._show_work()

    def hint(self, text: str) -> None:
        """Say how to go on. It stays until the next hint."""
        self._hint = text
        self._expiry.stop()
        self._say(text, DIM)

    def notify(self, text: str) -> None:
        self._expiry.start()
        self._say(text, TEXT)

    def warn(self, text: str) -> None:
        self._expiry.start()
        self._say(as_sentence(text), WARNING)

    def _say(self, text: str, colour: str) -> None:
        self.message.setText(text)
        self.message.setStyleSheet(f"color: {colour};")

    def _show_work(self) -> None:
        shown, is_busy = self._jobs.shown, self._jobs.is_busy()
        self.compiling.setVisible(is_busy and is_compiling())
        if is_busy != self._polling.isActive():  # A job that waits for the compiler reports no progress.
            self._polling.start() if is_busy else self._polling.stop()
        self._work.setVisible(shown is not None)
        if shown:
            self._title.setText(f"{shown[0]}…")
            self._bar.setValue(round(100 * shown[1]))
