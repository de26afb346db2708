"""The Retouch tab."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QPainter

from mien.edits.edit import Edit
from mien.edits.healing import HealRecipe
from mien.edits.recipe import Recipe
from mien.edits.retouching import RetouchRecipe
from mien.errors import MienError
from mien.imaging.arrays import Mask
from mien.imaging.shapes import Shape, inverted
from mien.progress import Progress
from mien.project.document import Document
from mien.project.presets import BUILT_IN, Preset, load_preset, preset_names
from mien.project.undo import Step
from mien.retouch.amounts import NOTHING, Amounts, FaceAmounts
from mien.retouch.survey import skin_of
from mien.retouch.warm_up import warm_up
from mien_app.folders import presets_folder
from mien_app.shell.actions import Action
from mien_app.shell.details import DetailsPane
from mien_app.shell.history import SHOW_HISTORY
from mien_app.shell.photo_actions import BRUSH, LASSO, OVERLAY, PAN, POLYGON, SUBTRACT
from mien_app.shell.photo_tab import PhotoTab
from mien_app.shell.selection_tab import SelectionTab
from mien_app.shell.studio import Studio
from mien_app.shell.tab_actions import ACTUAL_PIXELS, DETAILS, FIT, REDO, UNDO
from mien_app.tabs.retouch.actions import BATCH, FACE, FIND_SKIN, HEAL, KEEP, MARK, REMOVE
from mien_app.tabs.retouch.batch_dialog import BatchDialog
from mien_app.tabs.retouch.face_tool import FaceTool
from mien_app.tabs.retouch.flaw_overlay import FlawOverlay
from mien_app.tabs.retouch.panel import RetouchPanel, SkinRecipe
from mien_app.widgets import theme
from mien_app.widgets.freehand import Brush
from mien_app.widgets.sketch import ShapeLayer
from mien_app.widgets.viewport import Viewport
from mien_resources import SAMPLE_PORTRAIT

_TOOLBAR = (
    (POLYGON, LASSO, BRUSH, SUBTRACT),
    (HEAL, MARK, KEEP, FACE),
    (PAN, FIT, ACTUAL_PIXELS),
    (OVERLAY, DETAILS, SHOW_HISTORY),
    (UNDO, REDO),
)


class RetouchTab(SelectionTab[SkinRecipe]):
    """Removes the lines and spots in a selection, and heals single spots."""

    title = "Retouch"
    icon_name = "face-woman-shimmer-outline"
    kinds = (RetouchRecipe, HealRecipe)
    dab_kind, dab_doing = HealRecipe, "Healing"
    sample = SAMPLE_PORTRAIT
    shows_overlay = True
    warm_up = staticmethod(warm_up)

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.overlay = FlawOverlay(studio)
        self.panel = RetouchPanel(studio.actions, self.brush_size, self.strength)
        self.face_tool, self._next_strength = FaceTool(studio), 1.0
        self.tools |= {
            FACE: self.face_tool,
            HEAL: Brush(self.dabs, self.options, "Spot heal", "Click a spot with a brush that covers it.", False),
            MARK: Brush(self.marks, self.options, "Mark", "Paint over a flaw that was missed, then Remove.", False),
            KEEP: Brush(self.marks, self.options, "Keep", "Paint over what Remove must leave, such as a mole.", True),
        }
        invitation = "Drop a portrait here", "Draw round some skin and click Remove.\nThe wrinkles go; the pores stay."
        self.assemble(invitation, _TOOLBAR, self.panel)
        self.details = DetailsPane(self.splitter, studio.jobs, "mien_app.tabs.retouch.details.RetouchDetails")
        studio.actions.offer(self, self, (REMOVE, FIND_SKIN, OVERLAY))
        studio.actions.offer(self, self.details, [DETAILS])
        studio.actions.offer(None, self, [BATCH])
        self._marked, self._kept = (ShapeLayer(theme.wash(colour)) for colour in (theme.FLAW, theme.KEEP))
        self.canvas.layers.insert(0, self._paint_overlay)

        self.overlay.changed.connect(self.follow)
        self.face_tool.changed.connect(self.follow)
        self.session.opened.connect(lambda: self.face_tool.look_for_faces() if self.is_using(FACE) else None)
        self.panel.preset_chosen.connect(self._take_preset)
        self.panel.amounts.changed.connect(self._set_amounts)
        self.panel.leave_out.clicked.connect(
            lambda is_out: self._set_amounts(Step("Leave a face out"), None, as_the_others=not is_out)
        )
        self.panel.like_others.clicked.connect(
            lambda: self._set_amounts(Step("As the others"), None, as_the_others=True)
        )
        self._list_presets()

    def first_draft(self) -> SkinRecipe:
        return BUILT_IN["natural"].recipe

    @property
    def preset(self) -> Preset:
        """This photo's settings: those of the chosen or latest Remove, or else those for the next."""
        edit = self._latest_removal
        recipe = edit.recipe if edit else self.draft
        assert isinstance(recipe, RetouchRecipe)
        settings = replace(recipe.settings, pupil_distance=None)
        return Preset(RetouchRecipe(settings=settings, use_fill=recipe.use_fill), edit.strength if edit else 1.0)

    def take_files(self, paths: Sequence[Path]) -> None:
        (self.open_batch if len(paths) > 1 else super().take_files)(paths)

    def open_batch(self, paths: Sequence[Path] = ()) -> None:
        recipe = RetouchRecipe(settings=self.recipe.settings, use_fill=self.recipe.use_fill)
        dialog = BatchDialog(self.studio, Preset(recipe, self.strength.value / 100), paths)
        dialog.finished.connect(self._list_presets)
        dialog.open()

    @property
    def can_select_parts(self) -> bool:
        return super().can_select_parts and isinstance(self.recipe, RetouchRecipe)

    def find_skin(self) -> None:
        necks = self.recipe.settings.amounts.neck is not None

        def find(document: Document, progress: Progress) -> Mask:
            return skin_of(document.renderer.faces.skins(None, progress), document.source.pixels.shape, necks=necks)

        self.select_found("skin", find)

    def use(self, tool: Action["PhotoTab[Any]"]) -> None:
        super().use(tool)
        self.face_tool.look_for_faces() if tool is FACE else self.face_tool.let_go()

    def make_draft(self) -> None:
        def landed(changes: bool) -> None:
            if changes:
                self.studio.status.notify("Removed. Hold C to see the original.")
            else:
                self.studio.status.warn("nothing to remove was found here; try a stronger preset, or Spot heal")

        recipe = self.draft
        # Someone who has only marked flaws wants those gone, not every face retouched.
        if not recipe.selection and not all(mark.subtract for mark in recipe.marks):
            recipe = self.recipe_for_dab(recipe.marks)
        self.overlay.give_way()
        self.request(recipe, "Removing", landed, self._next_strength)

    def recipe_for_dab(self, stroke: tuple[Shape, ...]) -> HealRecipe:
        return HealRecipe(selection=stroke, settings=self.draft.settings, use_fill=self.draft.use_fill)

    def follow(self) -> None:
        super().follow()
        self.panel.suit(self.recipe, is_made=self.edit is not None)
        self._show_amounts()
        draft = self.draft
        # A chosen edit shows its result as it is changed, which a tint would only hide.
        is_drafting = bool(draft.selection) and not self.edit and self.isVisible()
        self.overlay.show(draft if is_drafting and isinstance(draft, RetouchRecipe) else None)
        if self.overlay.survey and self.overlay.survey.findings:
            self.panel.show_found_scale(self.overlay.survey.findings[0].area.pupil_distance)
        if not self.studio.queue.is_busy:
            self._report()

    @property
    def _latest_removal(self) -> Edit | None:
        edits = (*self.session.state.edits, *filter(None, [self.edit]))
        return next((edit for edit in reversed(edits) if isinstance(edit.recipe, RetouchRecipe)), None)

    def _list_presets(self) -> None:
        presets = {}
        for name in preset_names(presets_folder()):
            with contextlib.suppress(MienError):  # The dialog for many photos says what is wrong with it.
                presets[name] = load_preset(presets_folder(), name)
        self.panel.list_presets(presets)
        self._show_amounts()

    def _show_amounts(self) -> None:
        recipe = self.recipe
        self.face_tool.own = own = recipe.faces if isinstance(recipe, RetouchRecipe) else ()
        choice = self.face_tool.choice_for_picked(own)
        amounts = choice.amounts if choice else recipe.settings.amounts
        self.panel.show_amounts(recipe, amounts, of_one_face=self.face_tool.picked is not None)

    def _take_preset(self, name: str, preset: Preset) -> None:
        """A built-in preset sets the amounts. A saved one sets everything else too, unless one face is picked."""
        step = Step(f"Preset {name}")
        if self.face_tool.picked is None:
            self._next_strength = preset.strength
            if preset is not BUILT_IN.get(name):
                settings = replace(preset.recipe.settings, amounts=self.recipe.settings.amounts)
                self.change(step, replace(self.recipe, settings=settings, use_fill=preset.recipe.use_fill))
        self._set_amounts(step, preset.recipe.settings.amounts)

    def _set_amounts(self, step: Step, amounts: Amounts | None, *, as_the_others: bool = False) -> None:
        """Set those of the picked face, or else of all. With nothing selected, the latest Remove follows at once."""

        def changed(recipe: Recipe) -> Recipe:
            assert isinstance(recipe, RetouchRecipe)
            if (point := self.face_tool.picked) is None:
                return replace(recipe, settings=replace(recipe.settings, amounts=amounts or NOTHING))
            others = tuple(each for each in recipe.faces if each != self.face_tool.choice_for_picked(recipe.faces))
            return replace(recipe, faces=others if as_the_others else (*others, FaceAmounts(point, amounts)))

        state, edit = self.session.state, self._latest_removal
        if not isinstance(self.recipe, RetouchRecipe):
            return
        if not self.edit:
            state = state.with_draft(changed(self.draft))
        if edit and (self.edit or not state.selection):
            state = state.with_edit(replace(edit, recipe=changed(edit.recipe)))
        self.session.commit(step, state)

    def _report(self) -> None:
        """Plot the selected skin once it is surveyed, or else the latest edit."""
        edit = None if self.overlay.survey else self.latest_edit
        recipe, result = (edit.recipe, edit.result) if edit else (self.draft, None)
        if isinstance(recipe, RetouchRecipe) and (self.overlay.survey or (result and not result.problem)):
            make = partial(recipe.report, self.session.underlay(edit), result.change if result else None)
            self.details.report(make, key=(recipe, result or self.overlay.survey))
        else:
            self.details.report(lambda _: None, key=())

    def _paint_overlay(self, painter: QPainter, view: Viewport) -> None:
        marks, is_marking = self.marks.shapes, self.is_using(MARK) or self.is_using(KEEP)
        if self.shows_overlay:
            # Marks that have done their work are shown only to be corrected, since they hide the result.
            if is_marking or not self.edit:
                self._marked.paint(painter, view, marks)
            if is_marking or self.overlay.tints:
                self._kept.paint(painter, view, inverted(marks))
            self.overlay.paint(painter, view)
