"""Makes one ``QAction`` of each command, and routes it to the tab in front."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow

from mien_app.shell.commands import MENUS, Command
from mien_app.widgets.controls import finish_typing
from mien_app.widgets.theme import icon


class Handler(NamedTuple):
    run: Callable[[], object]
    enabled: Callable[[], bool] = lambda: True
    checked: Callable[[], bool] | None = None


class Actions(QObject):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._actions: dict[str, QAction] = {}
        self._shared: dict[str, Handler] = {}
        self._in_front: dict[str, Handler] = {}
        for title, commands in MENUS.items():
            menu = window.menuBar().addMenu(title)
            menu.setToolTipsVisible(True)
            for command in commands:
                if command is None:
                    menu.addSeparator()
                else:
                    menu.addAction(self._make(command))

    def __getitem__(self, command_id: str) -> QAction:
        return self._actions[command_id]

    def share(self, handlers: dict[str, Handler]) -> None:
        """Set the handlers that hold unless the tab in front has its own."""
        self._shared = handlers

    def bring_to_front(self, handlers: dict[str, Handler]) -> None:
        self._in_front = handlers
        self.refresh()

    def refresh(self) -> None:
        for command_id, action in self._actions.items():
            handler = self._handler(command_id)
            action.setEnabled(handler is not None and handler.enabled())
            action.setCheckable(bool(handler and handler.checked))
            action.setChecked(bool(handler and handler.checked and handler.checked()))

    def _handler(self, command_id: str) -> Handler | None:
        return self._in_front.get(command_id) or self._shared.get(command_id)

    def _make(self, command: Command) -> QAction:
        action = self._actions[command.id] = QAction(command.title, self)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys])
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{command.tip} ({keys})" if keys else command.tip)
        if command.icon:
            action.setIcon(icon(command.icon))
        action.triggered.connect(partial(self._run, command.id))
        return action

    def _run(self, command_id: str, _checked: bool = False) -> None:
        finish_typing()
        if handler := self._handler(command_id):
            handler.run()
        self.refresh()
