"""The Fill tab."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QPainter

from mien.edits.filling import FillRecipe
from mien.errors import MienError
from mien.fill.warm_up import warm_up
from mien.imaging.masks import inscribed_box
from mien.imaging.materials import Material, grouped, read_material
from mien.imaging.reading import READABLE_SUFFIXES
from mien.imaging.shapes import Shape, inverted, rasterised
from mien.progress import Progress
from mien.project.undo import Step
from mien_app.shell.actions import Action
from mien_app.shell.details import DetailsPane
from mien_app.shell.dialogs import ask_for_files
from mien_app.shell.history import SHOW_HISTORY
from mien_app.shell.photo_actions import BRUSH, LASSO, PAN, POLYGON, SUBTRACT
from mien_app.shell.photo_tab import PhotoTab
from mien_app.shell.selection_tab import SelectionTab
from mien_app.shell.studio import Studio
from mien_app.shell.tab_actions import ACTUAL_PIXELS, DETAILS, FIT, REDO, UNDO
from mien_app.tabs.fill.actions import COPY_FROM, ERASE, FILL, GROW, GROW_MATERIAL, NEVER_COPY, TILE, VARY
from mien_app.tabs.fill.grow_dialog import GrowDialog
from mien_app.tabs.fill.panel import FillPanel
from mien_app.widgets import theme
from mien_app.widgets.freehand import Brush
from mien_app.widgets.sketch import ShapeLayer
from mien_app.widgets.viewport import Viewport
from mien_resources import SAMPLE_WALL

_TOOLBAR = (
    (POLYGON, LASSO, BRUSH, SUBTRACT),
    (ERASE, COPY_FROM, NEVER_COPY),
    (PAN, FIT, ACTUAL_PIXELS),
    (DETAILS, SHOW_HISTORY),
    (UNDO, REDO),
)


class FillTab(SelectionTab[FillRecipe]):
    """Fills a selection from the picture round it, or grows it into a texture."""

    title = "Fill"
    icon_name = "texture-box"
    kinds = (FillRecipe,)
    dab_kind, dab_doing = FillRecipe, "Removing"
    sample = SAMPLE_WALL
    warm_up = staticmethod(warm_up)

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.panel = FillPanel(studio.actions, self.brush_size, self.strength)
        self.tools |= {
            ERASE: Brush(self.dabs, self.options, "Remove", "Paint over a thing. It goes when you let go.", False),
            COPY_FROM: Brush(self.marks, self.options, "Copy from", "Paint the only place to copy from.", False),
            NEVER_COPY: Brush(self.marks, self.options, "Never copy", "Paint over what must not be copied.", True),
        }
        self._copied, self._shunned = (ShapeLayer(theme.wash(colour)) for colour in (theme.KEEP, theme.WARNING))
        self.canvas.layers.insert(0, self._paint_marks)
        invitation = (
            "Drop a picture here",
            "Draw round a thing and click Fill, and it is gone.\nOr grow a swatch into a texture that tiles.",
        )
        self.assemble(invitation, _TOOLBAR, self.panel)
        self.details = DetailsPane(self.splitter, studio.jobs, "mien_app.tabs.fill.details.FillDetails")
        studio.actions.offer(self, self, (FILL, VARY, GROW, TILE, GROW_MATERIAL))
        studio.actions.offer(self, self.details, [DETAILS])

    def make_draft(self) -> None:
        def landed(changes: bool) -> None:
            if not changes:
                self.studio.status.warn("the fill is just what was there, so nothing has changed")

        if self.draft.selection:
            self.request(self.draft, "Filling", landed)
        else:
            self.studio.status.warn("first draw round what should be filled")

    def recipe_for_dab(self, stroke: tuple[Shape, ...]) -> FillRecipe:
        return replace(self.draft, selection=stroke)

    def vary(self) -> None:
        """Give the latest fill the next seed."""
        if (edit := self.latest_edit) and isinstance(recipe := edit.recipe, FillRecipe):
            varied = replace(recipe, settings=replace(recipe.settings, seed=recipe.settings.seed + 1))
            self.session.commit(Step("Variation"), self.session.state.with_edit(replace(edit, recipe=varied)))

    def use(self, tool: Action["PhotoTab[Any]"]) -> None:
        """With no new hole drawn, a brush that corrects a fill opens the latest one."""
        if tool in (COPY_FROM, NEVER_COPY) and not (self.edit or self.draft.selection) and self.latest_edit:
            self.session.choose(self.latest_edit)
        super().use(tool)

    def take_files(self, paths: Sequence[Path]) -> None:
        if len(paths) > 1 and len(grouped(paths)) == 1:
            self._open_material(paths)
        else:
            super().take_files(paths)

    def ask_for_material(self) -> None:
        if paths := ask_for_files(self, "Choose a material's maps", READABLE_SUFFIXES):
            self._open_material(paths)

    def _open_material(self, paths: Sequence[Path]) -> None:
        GrowDialog(self.studio, lambda _: read_material(paths), paths, as_tile=False).open()

    def grow(self, *, as_tile: bool = False) -> None:
        """Grow, or make a tile of, a large rectangle inside the selection, or with none the whole picture."""
        if not (self.finish_drawing() and (document := self.session.document)):
            return
        render, selection = self.studio.edited_photo(), self.draft.selection

        def swatch(progress: Progress) -> Material:
            photo = render(progress)
            if not selection:
                return Material(photo)
            if (box := inscribed_box(rasterised(selection, photo.pixels.shape))).is_empty:
                raise MienError("the selection covers none of the picture")
            alpha = None if photo.alpha is None else photo.alpha[box.slices].copy()
            return Material(replace(photo, pixels=photo.pixels[box.slices].copy(), alpha=alpha))

        GrowDialog(self.studio, swatch, list(filter(None, [document.path])), as_tile=as_tile).open()

    def follow(self) -> None:
        super().follow()
        if not self.studio.queue.is_busy:
            edit = self.latest_edit
            if edit and isinstance(edit.recipe, FillRecipe) and edit.result and not edit.result.problem:
                self.details.report(partial(edit.recipe.report, self.session.underlay(edit)), key=edit.result)
            else:
                self.details.report(lambda _: None, key=())

    def _paint_marks(self, painter: QPainter, view: Viewport) -> None:
        self._copied.paint(painter, view, self.marks.shapes)
        self._shunned.paint(painter, view, inverted(self.marks.shapes))
