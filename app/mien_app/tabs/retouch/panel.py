"""The Retouch tab's settings."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from mien.edits.healing import HealRecipe
from mien.edits.retouching import RetouchRecipe
from mien.project.presets import Preset
from mien.retouch import Amounts
from mien.retouch.amounts import NOTHING
from mien.retouch.settings import PUPIL_DISTANCES, RetouchSettings
from mien_app.shell.actions import Actions
from mien_app.shell.photo_actions import SELECT_NONE
from mien_app.shell.photo_tab import RecipePanel
from mien_app.shell.tab_actions import EXPORT, SPLIT
from mien_app.tabs.retouch.actions import FIND_SKIN, KEEP, MARK, REMOVE
from mien_app.tabs.retouch.amounts_box import AmountsBox
from mien_app.widgets.controls import (
    ActionButton,
    Slider,
    check_box,
    choice_box,
    column,
    folded,
    label,
    number_box,
    row,
)

SkinRecipe = RetouchRecipe | HealRecipe


class RetouchPanel(RecipePanel[SkinRecipe]):
    """The settings of a retouch. Those that a spot heal has no use for are greyed while it is shown."""

    preset_chosen = Signal(str, object)
    """Its name, and the ``Preset``."""

    def __init__(self, actions: Actions, brush_size: QWidget, strength: QWidget) -> None:
        super().__init__()
        self.sensitivity = Slider("Sensitivity", "Higher finds fainter flaws", (0, 100), 50)
        self.lines = check_box("Lines", "Wrinkles and scars", checked=True)
        self.spots = check_box("Spots", "Moles, freckles and acne", checked=True)
        self.remove = ActionButton(actions[REMOVE], main=True)
        self.classic = check_box("Published method", "Batool and Chellappa's method as it stands, for comparison")
        self.use_fill = check_box(
            "Use Fill for large gaps", "For big marks, or those with little skin near", checked=True
        )
        self.own_scale = check_box(
            "Pupil distance", "The skin's scale. Set it if no face is in view and flaws are missed"
        )
        self.scale = number_box("In pixels", (int(PUPIL_DISTANCES[0]), int(PUPIL_DISTANCES[1])), 200, step=20)
        self.scale.setEnabled(False)
        self.seed = number_box("Another seed borrows other grain", (0, 9999), 0)
        self.hint = label(role="hint", wrap=True)
        self.presets, self.amounts = choice_box("How much to correct"), AmountsBox()
        self.leave_out = check_box("Leave it out", "Do not retouch this face")
        self.like_others = QPushButton("As the others")
        self.like_others.setToolTip("Drop this face's own amounts")
        self.like_others.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._one_face = column(label("This face only", "heading"), row(self.leave_out, self.like_others))
        self._one_face.hide()
        self._presets: dict[str, Preset] = {}
        self.presets.activated.connect(self._choose_preset)
        self.fill(
            self.hint,
            brush_size,
            self._one_face,
            self.presets,
            strength,
            ActionButton(actions[SPLIT]),
            self.amounts,
            folded(
                "Selection",
                row(ActionButton(actions[FIND_SKIN]), ActionButton(actions[SELECT_NONE], "Clear")),
            ),
            folded(
                "Finding flaws",
                self.sensitivity,
                row(self.lines, self.spots),
                row(ActionButton(actions[MARK], "Mark"), ActionButton(actions[KEEP])),
            ),
            folded(
                "Advanced", self.classic, self.use_fill, row(self.own_scale, self.scale), row(label("Seed"), self.seed)
            ),
            first=self.remove,
            last=ActionButton(actions[EXPORT]),
        )
        for control in (self.sensitivity, self.lines, self.spots, self.classic, self.use_fill, self.own_scale):
            self.watch(control)
        self.watch(self.scale, "Pupil distance")
        self.watch(self.seed, "Seed")

    def applied_to(self, recipe: SkinRecipe) -> SkinRecipe:
        settings = RetouchSettings(
            amounts=recipe.settings.amounts,
            sensitivity=self.sensitivity.value / 100,
            lines=self.lines.isChecked(),
            spots=self.spots.isChecked(),
            classic=self.classic.isChecked(),
            pupil_distance=self.scale.value() if self.own_scale.isChecked() else None,
            seed=self.seed.value(),
        )
        return replace(recipe, settings=settings, use_fill=self.use_fill.isChecked())

    def show_recipe(self, recipe: SkinRecipe) -> None:
        settings, seeks_flaws = recipe.settings, isinstance(recipe, RetouchRecipe)
        self.sensitivity.show_value(round(100 * settings.sensitivity))
        self.lines.setChecked(settings.lines)
        self.spots.setChecked(settings.spots)
        self.classic.setChecked(settings.classic)
        self.use_fill.setChecked(recipe.use_fill)
        self.own_scale.setChecked(settings.pupil_distance is not None)
        self.scale.setValue(round(settings.pupil_distance or self.scale.value()))
        self.seed.setValue(settings.seed)
        self.scale.setEnabled(settings.pupil_distance is not None)
        self.classic.setEnabled(seeks_flaws)
        for control in (self.sensitivity, self.lines, self.spots):
            control.setEnabled(seeks_flaws and not settings.classic)

    def list_presets(self, presets: dict[str, Preset]) -> None:
        self._presets = presets
        self.presets.clear()
        self.presets.addItems([name[:1].upper() + name[1:] for name in presets])
        self.presets.setPlaceholderText("Custom")

    def show_amounts(self, recipe: SkinRecipe, amounts: Amounts | None, *, of_one_face: bool) -> None:
        """Show the recipe's amounts, or those of one face, for which None means that it is left out."""
        shown, has_amounts = amounts or NOTHING, isinstance(recipe, RetouchRecipe) and amounts is not None
        self._one_face.setVisible(of_one_face)
        self.leave_out.setChecked(amounts is None)
        self.amounts.show_amounts(shown, is_selected=bool(recipe.selection))
        for control in (self.presets, self.amounts):
            control.setEnabled(has_amounts)
        looks = [preset.recipe.settings.amounts for preset in self._presets.values()]
        if self.presets.currentIndex() < 0 or looks[self.presets.currentIndex()] != shown:
            self.presets.setCurrentIndex(looks.index(shown) if shown in looks else -1)

    def _choose_preset(self, index: int) -> None:
        self.preset_chosen.emit(*list(self._presets.items())[index])

    def suit(self, recipe: SkinRecipe, *, is_made: bool) -> None:
        """Word the hint for a new edit, or for one that is being changed."""
        if not is_made:
            self.hint.setText("Draw round some skin, or just click Remove to do every face.")
        elif isinstance(recipe, HealRecipe):
            self.hint.setText("All that is selected is replaced. Paint to add to it, or hold Alt to subtract.")
        elif recipe.selection:
            self.hint.setText("Drag the selection's points, or draw more.")
        else:
            self.hint.setText("Nothing is selected, so this edit covers every face. Draw to narrow it.")

    def show_found_scale(self, pupil_distance: float) -> None:
        """Offer the scale that was found, as a start for setting one's own."""
        if not self.own_scale.isChecked():
            with QSignalBlocker(self):
                self.scale.setValue(round(pupil_distance))
