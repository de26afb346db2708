"""The History pane, and the actions on the edit that is chosen in it."""

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDockWidget, QPushButton, QToolBar

from mien.edits.edit import new_id
from mien.project.undo import Step
from mien_app.shell.actions import EDIT, Action, Section
from mien_app.shell.edit_controls import StrengthSlider
from mien_app.shell.history_list import EditList
from mien_app.shell.studio import Studio
from mien_app.shell.tab_actions import PANES
from mien_app.widgets.controls import column, label
from mien_app.widgets.theme import icon

_WIDTH_IN_LINES = 12


class History(QDockWidget):
    """Lists the document's edits, each of which can be chosen, hidden, weakened, renamed, moved or deleted."""

    def __init__(self, studio: Studio) -> None:
        super().__init__("History")
        self.setObjectName("history")
        self.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        self._session, self._queue = studio.session, studio.queue
        self.is_wanted = studio.settings.text("history") != "hidden"
        self._suits_tab = False
        self.list, tools = EditList(self._session), QToolBar(iconSize=QSize(18, 18))
        self.strength = StrengthSlider(
            self._session, lambda: self._session.state.chosen_edit, "How much of the chosen edit to apply"
        )
        self.update_button = QPushButton(icon("update"), "Update now")
        self.update_button.setToolTip("Make the edits that are out of date again")
        self.update_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._hint = label(role="hint", wrap=True)
        tools.setStyleSheet("QToolBar { padding: 0; border: 0; }")
        tools.addActions([studio.actions[action] for action in (EARLIER, LATER, RENAME, DELETE)])
        self.setWidget(column(self.list, self.update_button, self._hint, self.strength, tools, margin=8))
        self.setFixedWidth(_WIDTH_IN_LINES * self.fontMetrics().height())
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.addActions([studio.actions[action] for action in _ON_AN_EDIT])
        self.update_button.clicked.connect(self._queue.resume)
        self._session.changed.connect(self._follow)

    @property
    def row(self) -> int | None:
        """The index of the chosen edit."""
        return self._session.state.index_of(self._session.state.chosen)

    def has_choice(self) -> bool:
        return self.row is not None

    def can_move(self, by: int) -> bool:
        return self.row is not None and 0 <= self.row + by < len(self._session.state.edits)

    def move_chosen(self, by: int) -> None:
        if self.row is not None:
            self.list.rows.move(self.row, self.row + by)

    def hide_chosen(self) -> None:
        if self.row is not None:
            self.list.rows.toggle(self.row)

    def rename_chosen(self) -> None:
        self.is_wanted = True
        self._follow()
        self.list.edit(self.list.currentIndex())

    def delete_chosen(self) -> None:
        if edit := self._session.state.chosen_edit:
            self._session.commit(Step(f"Delete {edit.title}"), self._session.state.without(edit))

    def remake_chosen(self) -> None:
        """Put a copy with no result in the chosen edit's place, which brings a stored edit to today's method."""
        state = self._session.state
        if (edit := state.chosen_edit) and edit.result and self.row is not None:
            copy = replace(edit, id=new_id(), result=replace(edit.result, recipe=None))
            state = state.without(edit).with_edit_at(copy, self.row)
            self._session.commit(Step(f"Make {edit.title} again"), replace(state, chosen=copy.id))

    def toggle(self) -> None:
        self.is_wanted = not self.is_wanted
        self._follow()

    def suit_tab(self, has_edits: bool) -> None:
        """Say whether the tab in front is one that works on the document."""
        self._suits_tab = has_edits
        self._follow()

    def _follow(self) -> None:
        self.setVisible(self.is_wanted and self._suits_tab and self._session.document is not None)
        self.update_button.setVisible(self._queue.is_paused)
        self._hint.setText(
            "Click an edit to change it." if self._session.state.edits else "Your edits will be listed here."
        )
        self._hint.setVisible(self.row is None)
        self.strength.setVisible(self.row is not None)


_SECTION = Section(EDIT, 2)
SHOW_HISTORY = Action[History](
    "history",
    PANES,
    "&History",
    "List the edits, to change any of them",
    run=History.toggle,
    checked=lambda history: history.is_wanted,
    keys=("Ctrl+H",),
    icon="history",
)
RENAME = Action[History](
    "rename_edit",
    _SECTION,
    "Re&name the edit",
    "Give the chosen edit a name",
    run=History.rename_chosen,
    enabled=History.has_choice,
    keys=("F2",),
    icon="pencil-outline",
)
HIDE = Action[History](
    "hide_edit",
    _SECTION,
    "&Hide or show the edit",
    "Leave the chosen edit out, or put it back",
    run=History.hide_chosen,
    enabled=History.has_choice,
    keys=("Ctrl+,",),
    icon="eye-off-outline",
)
EARLIER = Action[History](
    "edit_earlier",
    _SECTION,
    "Move the edit &earlier",
    "Apply the chosen edit one step earlier",
    run=lambda history: history.move_chosen(-1),
    enabled=lambda history: history.can_move(-1),
    keys=("Ctrl+Up",),
    icon="arrow-up",
)
LATER = Action[History](
    "edit_later",
    _SECTION,
    "Move the edit &later",
    "Apply the chosen edit one step later",
    run=lambda history: history.move_chosen(1),
    enabled=lambda history: history.can_move(1),
    keys=("Ctrl+Down",),
    icon="arrow-down",
)
REMAKE = Action[History](
    "remake_edit",
    _SECTION,
    "&Make the edit again",
    "Follow the chosen edit's settings afresh",
    run=History.remake_chosen,
    enabled=History.has_choice,
    icon="update",
)
DELETE = Action[History](
    "delete_edit",
    _SECTION,
    "&Delete the edit",
    "Delete the chosen edit",
    run=History.delete_chosen,
    enabled=History.has_choice,
    keys=("Ctrl+Del",),
    icon="delete-outline",
)
_ON_AN_EDIT = (RENAME, HIDE, EARLIER, LATER, REMAKE, DELETE)
HISTORY_ACTIONS = (SHOW_HISTORY, *_ON_AN_EDIT)
