"""What the tabs that edit the document share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSplitter, QStackedLayout, QWidget

from mien.edits.edit import Edit
from mien.edits.recipe import Recipe
from mien.imaging import Photo, read_photo
from mien.project.undo import Step
from mien_app.shell.actions import Action
from mien_app.shell.edit_controls import EditBanner
from mien_app.shell.photo_actions import LARGER_BRUSH, ORIGINAL, SMALLER_BRUSH
from mien_app.shell.photo_export import Extra, ask_and_export
from mien_app.shell.studio import Studio
from mien_app.shell.tab import Tab
from mien_app.shell.tab_actions import OF_A_CANVAS, OPEN, SAMPLE
from mien_app.widgets.canvas import Canvas
from mien_app.widgets.controls import ActionButton, Slider, beside
from mien_app.widgets.freehand import Brush, ToolOptions
from mien_app.widgets.panel import SettingsPanel
from mien_app.widgets.sketch import Sketch
from mien_app.widgets.tool import Tool
from mien_app.widgets.tool_columns import ToolColumns
from mien_app.widgets.welcome import Welcome

_Recipe = TypeVar("_Recipe", bound=Recipe)


class RecipePanel(SettingsPanel, Generic[_Recipe]):
    """A panel whose controls stand for the settings of a recipe."""

    def applied_to(self, recipe: _Recipe) -> _Recipe:
        """``recipe`` with the settings that the controls show."""
        raise NotImplementedError

    def show_recipe(self, recipe: _Recipe) -> None:
        raise NotImplementedError


class PhotoTab(Tab, Generic[_Recipe]):
    """A canvas on the document, with tools and a panel that work on one recipe.

    That recipe is the chosen edit's, if it is of one of the tab's ``kinds``, and otherwise the draft of the next edit.
    """

    kinds: tuple[type[_Recipe], ...]
    """The kinds of edit that are changed in this tab. The first is the one that it drafts."""
    sample: Path
    shows_overlay = False
    canvas: Canvas
    options: ToolOptions

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.history = self.session = studio.session
        self.canvas, self.options, self.banner = Canvas(), ToolOptions(), EditBanner(self.session)
        self.marks = Sketch()
        """The recipe's corrections, for brushes to paint in."""
        self.tools: dict[Action[PhotoTab[Any]], Tool] = {}
        self.brush_size = Slider("Brush size", "On screen: zoom in for finer work ([ and ])", (4, 200), 28, str)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._pages = QStackedLayout(self)
        self._shown_recipe: _Recipe | None = None
        self.setFocusProxy(self.canvas)

        self.brush_size.moved.connect(lambda size: setattr(self.options, "diameter", size))
        self.brush_size.moved.connect(self.canvas.update)
        self.marks.committed.connect(
            lambda title: self.change(Step(title), replace(self.recipe, marks=self.marks.shapes))
        )
        self.banner.done.clicked.connect(self.finish_changing)
        self.canvas.view_changed.connect(self._show_facts)
        self.session.opened.connect(self._opened)
        self.session.changed.connect(self.follow)
        studio.preview.redrawn.connect(self.canvas.update)

    def assemble(
        self, invitation: tuple[str, str], toolbar: Sequence[Sequence[Action[Any]]], panel: RecipePanel[_Recipe]
    ) -> None:
        """Lay the tab out, once it has all its tools. ``toolbar`` lists groups of actions."""
        actions, self._panel = self.studio.actions, panel
        actions.offer(self, self, (*self.tools, LARGER_BRUSH, SMALLER_BRUSH))
        actions.offer(self, self.canvas, OF_A_CANVAS)
        actions.offer(self, self, [ORIGINAL])
        bar = ToolColumns([[actions[action] for action in group] for group in toolbar])
        panel.put_on_top(self.banner)
        panel.changed.connect(lambda step: self.change(step, panel.applied_to(self.recipe)))
        self.splitter.addWidget(self.canvas)
        workspace = QWidget()
        workspace.setLayout(beside(self.splitter, panel, tools=bar))
        buttons = ActionButton(actions[OPEN], "Open a photo…", main=True), ActionButton(actions[SAMPLE])
        self._pages.addWidget(Welcome(self.icon_name, *invitation, *buttons))
        self._pages.addWidget(workspace)
        self._take_up(next(iter(self.tools.values())))

    @property
    def chosen_edit(self) -> Edit | None:
        """The edit that was chosen in History, if it is one of this tab's."""
        chosen = self.session.state.chosen_edit
        return chosen if chosen and isinstance(chosen.recipe, self.kinds) else None

    @property
    def latest_edit(self) -> Edit | None:
        """The chosen edit, or else the topmost, of this tab's."""
        own = (edit for edit in reversed(self.session.state.edits) if isinstance(edit.recipe, self.kinds))
        return self.chosen_edit or next(own, None)

    @property
    def edit(self) -> Edit | None:
        """The edit that the tools and the panel change, or None while they draft a new one."""
        return self.chosen_edit

    @property
    def draft(self) -> _Recipe:
        kind = self.kinds[0]
        return (
            next((draft for draft in self.session.state.drafts if isinstance(draft, kind)), None) or self.first_draft()
        )

    def first_draft(self) -> _Recipe:
        return self.kinds[0]()

    @property
    def recipe(self) -> _Recipe:
        """What the tools and the panel show."""
        return cast("_Recipe", edit.recipe) if (edit := self.edit) else self.draft

    def change(self, step: Step, recipe: _Recipe) -> None:
        """Put ``recipe`` in the place of the one shown, as a step that can be undone."""
        raise NotImplementedError

    def finish_changing(self) -> None:
        """Leave the chosen edit, and go back to making new ones."""
        self.session.choose(None)

    def follow(self) -> None:
        """Show the document's present state."""
        self.banner.show_edit(self.chosen_edit)
        self._panel.show_first(self.chosen_edit is None)
        # Only when it has changed, so that a result that lands does not spoil a drag or a number being typed.
        if (recipe := self.recipe) != (before := self._shown_recipe):
            self._shown_recipe = recipe
            self.show_recipe(recipe, before or self.kinds[0]())
        self.canvas.update()

    def show_recipe(self, recipe: _Recipe, before: _Recipe) -> None:
        """Make the panel and the tools show ``recipe``, where they have been showing ``before``."""
        with QSignalBlocker(self._panel):
            self._panel.show_recipe(recipe)
        if recipe.marks != before.marks:
            self.marks.shapes = recipe.marks

    def extra_exports(self) -> list[Extra]:
        """What the tab can export besides the photo, its layer and its mask."""
        return []

    def use(self, tool: Action["PhotoTab[Any]"]) -> None:
        self._take_up(self.tools[tool])
        self.studio.status.hint(self.canvas.tool.hint)

    def is_using(self, tool: Action["PhotoTab[Any]"]) -> bool:
        return self.canvas.tool is self.tools[tool]

    def scale_brush(self, factor: float) -> None:
        self.brush_size.bar.setValue(round(self.options.diameter * factor))

    def toggle_overlay(self) -> None:
        self.shows_overlay = not self.shows_overlay
        self.follow()

    def take_files(self, paths: Sequence[Path]) -> None:
        self._open(partial(read_photo, paths[0]), paths[0].name, paths[0])
        if len(paths) > 1:
            self.studio.complain(f"this tab works on one photo at a time, so only {paths[0].name} is opened")

    def take_photo(self, photo: Photo, name: str) -> None:
        self._open(lambda: photo, name)

    def open_sample(self) -> None:
        self._open(partial(read_photo, self.sample), f"sample{self.sample.suffix}")

    @property
    def can_export(self) -> bool:
        return self.session.document is not None

    def export(self) -> None:
        if self.session.document:
            ask_and_export(self.studio, self.session.document, self.extra_exports())

    @property
    def can_undo(self) -> bool:
        return super().can_undo or bool(self.studio.queue.pending)

    def undo(self) -> None:
        """Take back the shape being drawn, or else the edits that are still being made, or else the last step."""
        if self.canvas.tool.abandon():
            self.canvas.update()
        elif not self.studio.queue.withdraw():
            super().undo()

    def redo(self) -> None:
        self.canvas.tool.abandon()
        super().redo()

    def cancel(self) -> None:
        """Stop drawing, or else changing the chosen edit, or else the work in progress."""
        if self.canvas.tool.abandon():
            self.canvas.update()
        elif self.session.state.chosen is not None:
            self.session.choose(None)
        else:
            super().cancel()

    def settle(self) -> None:
        self.canvas.tool.finish()

    def come_to_front(self) -> None:
        super().come_to_front()
        self.studio.status.hint(self.canvas.tool.hint if self.session.document else "")
        self._show_facts()
        self.follow()
        self.canvas.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The keys that are held work wherever in the tab the focus is."""
        if not self.canvas.hasFocus():
            self.canvas.keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self.canvas.keyReleaseEvent(event)

    def _take_up(self, tool: Tool) -> None:
        self.canvas.use(tool)
        self.brush_size.setVisible(isinstance(tool, Brush))

    def _open(self, load: Callable[[], Photo], name: str, path: Path | None = None) -> None:
        self.session.open(load, name, path, self.studio.may_drop_document)

    def _opened(self) -> None:
        self._pages.setCurrentIndex(int(self.session.document is not None))
        if self.session.document and self.session.pictures:
            self.canvas.tool.abandon()
            self.canvas.comparison.pinned = False
            self.canvas.show_pictures(*self.session.pictures, self.session.document.source.icc_profile)
            if self.isVisible():
                self.come_to_front()

    def _show_facts(self) -> None:
        if self.session.document and self.isVisible():
            source = self.session.document.source
            height, width = source.pixels.shape[:2]
            self.studio.status.facts.setText(
                f"  {width} x {height}   {source.bit_depth}-bit   {self.canvas.zoom:.0%}  "
            )
