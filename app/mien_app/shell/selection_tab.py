"""What the tabs that make an edit of a selection share."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from PySide6.QtGui import QPainter

from mien.edits.edit import Edit
from mien.edits.recipe import Recipe
from mien.face.parts import part_mask
from mien.imaging.arrays import Mask
from mien.imaging.shapes import Polygon, Region, Shape, covers_any_of
from mien.progress import Progress, span
from mien.project.document import Document
from mien.project.undo import Step
from mien_app.shell.edit_controls import StrengthSlider
from mien_app.shell.edit_queue import Request
from mien_app.shell.photo_actions import BRUSH, LASSO, PAN, POLYGON, SELECT_NONE, SELECT_PARTS, SUBTRACT
from mien_app.shell.photo_tab import PhotoTab
from mien_app.shell.studio import Studio
from mien_app.widgets.freehand import Brush, Lasso
from mien_app.widgets.polygon_tool import PolygonTool
from mien_app.widgets.sketch import ShapeLayer, Sketch
from mien_app.widgets.theme import FLAW, wash
from mien_app.widgets.tool import Tool
from mien_app.widgets.viewport import Viewport

_Recipe = TypeVar("_Recipe", bound=Recipe)
_FINDING = "find a selection"


class SelectionTab(PhotoTab[_Recipe]):
    """A photo tab with selection tools. They change the chosen edit's selection, or else the one that tabs share."""

    dab_kind: type[_Recipe]
    """The kind of edit that a stroke in ``dabs`` becomes."""
    dab_doing: str
    """What the status bar says meanwhile."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.selection, self.dabs = Sketch(), Sketch()
        """``dabs`` is for a brush that acts at once, with no selection."""
        self._outline, self._dab_tint = ShapeLayer(), ShapeLayer(wash(FLAW))
        self.strength = StrengthSlider(
            self.session, lambda: self.latest_edit, "How much of the latest or chosen edit to apply"
        )
        self.tools = {
            POLYGON: PolygonTool(self.selection, self.options),
            LASSO: Lasso(self.selection, self.options),
            BRUSH: Brush(self.selection, self.options, "Brush", "Paint over the area. Hold Alt to subtract."),
            PAN: Tool(),
        }
        studio.actions.offer(self, self, (SELECT_NONE, SUBTRACT, *SELECT_PARTS))
        self.session.leaving.connect(lambda: studio.jobs.cancel(_FINDING))
        self.canvas.layers.append(self._paint_shapes)
        self.dabs.committed.connect(self._commit_dab)
        self.selection.committed.connect(self._commit_selection)
        self.selection.refused.connect(studio.status.warn)

    @property
    def draft(self) -> _Recipe:
        return replace(super().draft, selection=self.session.state.selection)

    def change(self, step: Step, recipe: _Recipe) -> None:
        state = self.session.state
        if edit := self.edit:
            self.session.commit(step, state.with_edit(replace(edit, recipe=recipe)))
        elif recipe != self.draft:
            self.session.commit(step, replace(state.with_draft(recipe), selection=recipe.selection))

    def show_recipe(self, recipe: _Recipe, before: _Recipe) -> None:
        super().show_recipe(recipe, before)
        if recipe.selection not in (before.selection, self.selection.shapes):
            self.canvas.tool.abandon()
            self.selection.shapes = recipe.selection

    def select_none(self) -> None:
        self.canvas.tool.abandon()
        self.change(Step("Clear selection"), replace(self.recipe, selection=(), marks=()))
        if self.edit:
            self.studio.status.notify("Now draw where this edit should act.")

    @property
    def can_select_parts(self) -> bool:
        return self.session.document is not None

    def select_part(self, part: str) -> None:
        def find(document: Document, progress: Progress) -> Mask:
            heads = document.renderer.faces.skins(None, span(progress, 0, 0.6))
            return part_mask(document.source.pixels, heads, part, span(progress, 0.6, 1)) > 127

        self.select_found(part, find)

    def select_found(self, name: str, find: Callable[[Document, Progress], Mask]) -> None:
        """Select what a worker finds. While Subtract is on, it is taken from the selection."""
        document, subtract = self.session.document, self.options.subtract and bool(self.recipe.selection)

        def select(found: Region) -> None:
            if found.box.is_empty:
                self.studio.status.warn(f"no {name} was found")
            elif self.can_select_parts:
                selection = (*self.recipe.selection, found) if subtract else (found,)
                self.change(Step(f"Find {name}"), replace(self.recipe, selection=selection))

        if document:
            self.studio.jobs.start(
                _FINDING,
                lambda progress: Region.of(find(document, progress), subtract=subtract),
                select,
                title=f"Finding {name}",
            )

    def toggle_subtracting(self) -> None:
        self.options.subtract = not self.options.subtract

    def finish_drawing(self) -> bool:
        """Close an open shape. False if it was refused, when going on without it would be a surprise."""
        selected, was_drawing = self.recipe.selection, self.canvas.tool.is_drawing
        self.canvas.tool.finish()
        return not was_drawing or self.recipe.selection != selected

    def finish_changing(self) -> None:
        if self.finish_drawing():
            super().finish_changing()

    def apply(self) -> None:
        """Do what the main button's key does: finish changing the chosen edit, or make an edit of the draft."""
        if self.edit:
            self.finish_changing()
        elif self.finish_drawing():
            self.make_draft()

    def make_draft(self) -> None:
        """Ask for a new edit of the draft, through ``request``."""
        raise NotImplementedError

    def recipe_for_dab(self, stroke: tuple[Shape, ...]) -> _Recipe:
        raise NotImplementedError

    def request(
        self, recipe: Recipe, doing: str, landed: Callable[[bool], None] = lambda _: None, strength: float = 1.0
    ) -> None:
        """Ask for a new edit that uses up the selection. ``landed`` is told whether it changed anything."""
        draft = self.draft

        def adopt(edit: Edit) -> None:
            changes = bool(edit.result and edit.result.change)
            if changes:
                state = self.session.state.with_edit(edit)
                # What is kept stays kept, and nothing is cleared if more has been drawn meanwhile.
                if (self.draft.selection, self.draft.marks) == (draft.selection, draft.marks):
                    kept = tuple(mark for mark in draft.marks if mark.subtract)
                    state = replace(state.with_draft(replace(self.draft, marks=kept)), selection=())
                self.session.commit(Step(edit.title), state)
            landed(changes)

        if all(edit.recipe != recipe for edit in self.studio.queue.pending):
            self.studio.queue.add(Request(Edit(recipe, strength), doing, adopt))

    def _commit_dab(self) -> None:
        def adopt(edit: Edit) -> None:
            if edit.result and edit.result.change:
                self.session.commit(Step(edit.title), self.session.state.with_edit(edit))

        stroke, self.dabs.shapes = tuple(replace(each, subtract=False) for each in self.dabs.shapes), ()
        self.studio.queue.add(Request(Edit(self.recipe_for_dab(stroke)), self.dab_doing, adopt))
        if self.session.state.chosen:
            self.session.choose(None)

    def _paint_shapes(self, painter: QPainter, view: Viewport) -> None:
        """A dab stays tinted until its edit has been made."""
        waiting = (edit.recipe for edit in self.studio.queue.pending if isinstance(edit.recipe, self.dab_kind))
        self._dab_tint.paint(
            painter, view, [*(shape for each in waiting for shape in each.selection), *self.dabs.shapes]
        )
        self._outline.paint(painter, view, self.selection.shapes)

    def _commit_selection(self, title: str) -> None:
        shapes, recipe, document = self.selection.shapes, self.recipe, self.session.document
        if document is None:
            return
        fresh = [shape for shape in shapes if isinstance(shape, Polygon) and shape not in recipe.selection]
        if not all(covers_any_of(polygon, document.source.pixels.shape) for polygon in fresh):
            self.selection.shapes = recipe.selection
            self.studio.status.warn("that shape covers none of the picture")
        elif shapes and all(shape.subtract for shape in shapes) and not recipe.selection:
            self.selection.shapes = recipe.selection
            self.studio.status.warn("there is no selection to subtract from")
        else:
            self.change(Step(title), replace(recipe, selection=shapes))
