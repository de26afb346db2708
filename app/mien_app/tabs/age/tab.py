"""The Age tab."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QPainter

from mien.aging.warm_up import warm_up
from mien.edits.aging import AgeRecipe
from mien.edits.edit import Edit
from mien.edits.stack import layers_of
from mien.face import Face, anatomy
from mien.imaging.box import Box
from mien.imaging.shapes import Point
from mien.progress import Progress
from mien.project.undo import Step
from mien_app.shell.actions import Action
from mien_app.shell.edit_queue import Request
from mien_app.shell.history import SHOW_HISTORY
from mien_app.shell.photo_actions import OVERLAY, PAN
from mien_app.shell.photo_export import Extra
from mien_app.shell.photo_tab import PhotoTab
from mien_app.shell.studio import Studio
from mien_app.shell.tab_actions import ACTUAL_PIXELS, FIT, REDO, UNDO
from mien_app.tabs.age.actions import AGE, DRAW, ERASE, HAIR, LANDMARKS
from mien_app.tabs.age.export import timelapse_exports
from mien_app.tabs.age.landmark_tool import LandmarkTool
from mien_app.tabs.age.panel import AgePanel
from mien_app.tabs.age.sources import AgeSources
from mien_app.widgets.bridge import files_in, tinted
from mien_app.widgets.freehand import Brush
from mien_app.widgets.sketch import ShapeLayer, Sketch, rect_of
from mien_app.widgets.theme import FLAW, wash
from mien_app.widgets.tool import Tool
from mien_app.widgets.viewport import Viewport
from mien_resources import SAMPLE_YOUNG

_TOOLBAR = ((PAN, LANDMARKS), (DRAW, ERASE, HAIR, OVERLAY), (FIT, ACTUAL_PIXELS, SHOW_HISTORY), (UNDO, REDO))
_CHANNEL = "age overlay"
# In log brightness: a wrinkle shallower than this cannot be seen, and is not tinted.
_VISIBLE_DEPTH = -0.025
# In pupil distances from the nose: a click nearer than this is on the same face.
_FACE_REACH = 1.5


class Overlay(NamedTuple):
    """The face that is aged, and a tint of its own wrinkles, or of its hair, over ``box``."""

    face: Face
    box: Box
    tint: QImage


class AgeTab(PhotoTab[AgeRecipe]):
    """Ages one face. Its controls change the document's Age edit where it lies, so that ages never pile up."""

    title = "Age"
    icon_name = "timer-sand"
    kinds = (AgeRecipe,)
    sample = SAMPLE_YOUNG
    warm_up = staticmethod(warm_up)

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.panel = AgePanel(studio.actions, self.brush_size)
        self.hair_marks = Sketch()
        self.sources = AgeSources(studio, self.panel, lambda: self.recipe, lambda: self.edit)
        self.landmarks = LandmarkTool(self._move_landmark, self._choose_face)
        self.overlay: Overlay | None = None
        self._overlaid: object = None
        self._dropped_with: Sequence[Path] = ()
        self.tools = {
            PAN: Tool(),
            LANDMARKS: self.landmarks,
            DRAW: Brush(self.marks, self.options, "Draw a wrinkle", "Drag along where a wrinkle should be.", False),
            ERASE: Brush(self.marks, self.options, "Erase", "Paint over transferred wrinkles to erase them.", True),
            HAIR: Brush(self.hair_marks, self.options, "Hair", "Paint what is hair. Hold Alt for what is not.", False),
        }
        invitation = (
            "Drop a portrait here",
            "A neutral face works best.\nDrop smiles or frowns of the same person with it.",
        )
        self.assemble(invitation, _TOOLBAR, self.panel)
        studio.actions.offer(self, self, (AGE, OVERLAY))
        self.setAcceptDrops(True)
        self._stroke_layer = ShapeLayer(wash(FLAW))
        self.canvas.layers.append(self._paint_overlay)

        self.sources.changed.connect(self.change)
        self.hair_marks.committed.connect(
            lambda title: self.change(Step(title), replace(self.recipe, hair_marks=self.hair_marks.shapes))
        )
        self.session.opened.connect(self._start_over)

    @property
    def edit(self) -> Edit | None:
        return self.latest_edit

    def change(self, step: Step, recipe: AgeRecipe) -> None:
        """The first change also makes the edit."""
        state = self.session.state
        state = state if recipe == self.draft else state.with_draft(recipe)
        if edit := self.edit:
            self.session.commit(step, state.with_edit(replace(edit, recipe=recipe)))
            if edit.hidden:
                self.studio.status.warn("the Age edit is hidden; tick it in History to show it")
        elif self.session.document:
            self.session.commit(step, state)
            asked = next(
                (each for each in self.studio.queue.pending if isinstance(each.recipe, AgeRecipe)), Edit(recipe)
            )

            def adopt(made: Edit) -> None:
                self.session.commit(step, self.session.state.with_edit(made))

            self.studio.queue.add(Request(replace(asked, recipe=recipe), "Ageing", adopt))

    def age(self) -> None:
        """Make the edit, or show it if it is hidden."""
        if edit := self.edit:
            self.session.commit(Step(f"Show {edit.title}"), self.session.state.with_edit(replace(edit, hidden=False)))
            self.studio.queue.resume()
            self.studio.status.notify("The face follows the sliders. Hold C to see the original.")
        else:
            self.change(Step("Age"), self.recipe)

    def use(self, tool: Action[PhotoTab[Any]]) -> None:
        super().use(tool)
        if tool is not PAN and not self.edit:
            self.age()
        self.follow()

    def show_recipe(self, recipe: AgeRecipe, before: AgeRecipe) -> None:
        super().show_recipe(recipe, before)
        if recipe.hair_marks != before.hair_marks:
            self.hair_marks.shapes = recipe.hair_marks

    def follow(self) -> None:
        super().follow()
        edit, recipe = self.edit, self.recipe
        if edit is None:
            self._show_overlay(None)
        elif (self.shows_overlay or not self.is_using(PAN)) and not self.studio.queue.is_busy:
            wanted = (
                layers_of(self.session.state.beneath(edit)),
                recipe.face,
                recipe.corrections,
                recipe.expressions,
                recipe.marks,
                recipe.hair_marks,
                shows_hair := self.is_using(HAIR),
            )
            if wanted != self._overlaid:
                self._overlaid, picture = wanted, self.session.underlay(edit)

                def work(progress: Progress) -> Overlay:
                    ageing = recipe.ageing(picture, progress)
                    if shows_hair:
                        mask = recipe.head(picture, ageing, progress).hair.mask
                        return Overlay(ageing.face_skin.face, mask.box, tinted(mask.alpha > 0.25, wash(FLAW)))
                    wrinkles = ageing.in_picture(recipe.own_wrinkles(picture, ageing)) < _VISIBLE_DEPTH
                    return Overlay(ageing.face_skin.face, ageing.box, tinted(wrinkles, wash(FLAW)))

                self.studio.jobs.start(_CHANNEL, work, self._show_overlay, failed=self.studio.status.warn)

    def extra_exports(self) -> list[Extra]:
        document, edit = self.session.document, self.edit
        return (
            timelapse_exports(document.renderer, document.state.beneath(edit), self.recipe) if document and edit else []
        )

    def take_files(self, paths: Sequence[Path]) -> None:
        """The first is the portrait, and any others are its expressions."""
        self._dropped_with = paths[1:]
        super().take_files(paths[:1])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(files_in(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        on_panel = self.panel.isVisible() and self.panel.rect().contains(
            self.panel.mapFrom(self, event.position().toPoint())
        )
        (self.sources.add if on_panel else self.studio.open_files)(files_in(event.mimeData()))
        event.acceptProposedAction()

    def _start_over(self) -> None:
        self._show_overlay(None)
        self.sources.add(self._dropped_with)
        self._dropped_with = ()

    def _show_overlay(self, overlay: Overlay | None) -> None:
        if overlay is None and self._overlaid:
            self._overlaid = None
            self.studio.jobs.cancel(_CHANNEL)
        self.overlay = overlay
        self.landmarks.points = overlay.face.mesh[list(anatomy.IBUG), :2] if overlay else np.zeros((0, 2))
        self.canvas.update()

    def _move_landmark(self, index: int, point: Point) -> None:
        corrections = (*self.recipe.corrections, (anatomy.IBUG[index], point))
        self.change(Step("Move landmark"), replace(self.recipe, corrections=corrections))

    def _choose_face(self, point: Point) -> None:
        document, face = self.session.document, self.overlay and self.overlay.face
        if document is None or not all(
            0 <= at < side for at, side in zip(point, document.source.pixels.shape[1::-1], strict=True)
        ):
            return
        if not face or np.linalg.norm(face.mesh[1, :2] - point) > _FACE_REACH * face.pupil_distance:
            self.change(Step("Choose face"), replace(self.recipe, face=point, corrections=(), marks=(), hair_marks=()))

    def _paint_overlay(self, painter: QPainter, view: Viewport) -> None:
        brushing, sketch = isinstance(self.canvas.tool, Brush), self.hair_marks if self.is_using(HAIR) else self.marks
        if brushing and sketch.shapes and self.canvas.tool.is_drawing:
            self._stroke_layer.paint(painter, view, (replace(sketch.shapes[-1], subtract=False),))
        if self.overlay and (self.shows_overlay or brushing):
            painter.setTransform(view.transform, True)
            painter.drawImage(rect_of(self.overlay.box), self.overlay.tint)
