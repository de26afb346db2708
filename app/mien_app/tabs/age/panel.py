"""The Age tab's settings."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem, QPushButton, QWidget

from mien.aging import AgeSettings
from mien.aging.normalised import Normalised
from mien.aging.settings import AGES, EFFECTS
from mien.edits.aging import AgeRecipe
from mien.imaging.colour import from_log
from mien.imaging.planes import resized
from mien_app.shell.actions import Actions
from mien_app.shell.photo_tab import RecipePanel
from mien_app.shell.tab_actions import EXPORT, SPLIT
from mien_app.tabs.age.actions import AGE
from mien_app.widgets.bridge import image_of
from mien_app.widgets.controls import ActionButton, Slider, choice_box, folded, label, number_box, row

BUILT_IN, OPEN, BUILD = "built-in", "open", "build"
THUMBNAIL = 56
# The square of the normalised face from the brows to the chin.
_THUMBNAIL_ROWS = slice(200, 968)
_OWN_LIBRARY_ROW = 3
_SEXES = (None, "female", "male")
_TITLES = ("Wrinkles", "Sagging", "Thinner lips", "Spots", "Greying brows", "Grey hair", "Thinning hair")


class AgePanel(RecipePanel[AgeRecipe]):
    """The two ages, the expression photos, the strength of each effect, and the library."""

    def __init__(self, actions: Actions, brush_size: QWidget) -> None:
        super().__init__()
        self.present = number_box("How old the person is in the photo", AGES, 30)
        self.target = Slider("Target age", "Below the present age, the face is made younger", AGES, 70, str)
        self.age = ActionButton(actions[AGE], main=True)
        self.strengths = {
            effect: Slider(title, "", (0, 200), round(100 * getattr(AgeSettings(), effect)))
            for effect, title in zip(EFFECTS, _TITLES, strict=True)
        }
        self._expressions: tuple[Normalised, ...] = ()
        self.strip = QListWidget()
        self.strip.setViewMode(QListView.ViewMode.IconMode)
        self.strip.setWrapping(False)
        self.strip.setMovement(QListView.Movement.Static)
        self.strip.setAcceptDrops(False)
        self.strip.setIconSize(QSize(THUMBNAIL, THUMBNAIL))
        self.strip.setFixedHeight(THUMBNAIL + 10)
        self.add, self.take_out = QPushButton("Add…"), QPushButton("Take out")
        self.library = choice_box("Where the old skin comes from")
        for title, action in (("The built-in model", BUILT_IN), ("Open a library…", OPEN), ("Build a library…", BUILD)):
            self.library.addItem(title, action)
        self.sex = choice_box("Which of a library's faces to use", "Anyone", "Women", "Men")
        self.seed = number_box("Another seed gives other wrinkles and spots", (0, 9999), 0)
        self.fill(
            label("Years", "heading"),
            row(label("Present age"), self.present),
            self.target,
            self.strengths["hair"],
            brush_size,
            ActionButton(actions[SPLIT]),
            label("Expressions", "heading"),
            label("Drop photos of the same face smiling or frowning here, to show where it folds.", "hint", wrap=True),
            self.strip,
            row(self.add, self.take_out),
            folded("Strengths", *(slider for effect, slider in self.strengths.items() if effect != "hair")),
            folded("Advanced", self.library, self.sex, row(label("Seed"), self.seed)),
            first=self.age,
            last=ActionButton(actions[EXPORT]),
        )
        for slider in (self.target, *self.strengths.values()):
            self.watch(slider)
        for control, title in ((self.present, "Present age"), (self.seed, "Seed"), (self.sex, "Library's faces")):
            self.watch(control, title)

    def applied_to(self, recipe: AgeRecipe) -> AgeRecipe:
        strengths = {effect: slider.value / 100 for effect, slider in self.strengths.items()}
        sex = _SEXES[self.sex.currentIndex()]
        settings = AgeSettings(present=self.present.value(), sex=sex, seed=self.seed.value(), **strengths)
        return replace(recipe, target=self.target.value, settings=settings)

    def show_recipe(self, recipe: AgeRecipe) -> None:
        self.present.setValue(round(recipe.settings.present))
        self.seed.setValue(recipe.settings.seed)
        self.sex.setCurrentIndex(_SEXES.index(recipe.settings.sex))
        self.target.show_value(round(recipe.target))
        for effect, slider in self.strengths.items():
            slider.show_value(round(100 * getattr(recipe.settings, effect)))
        self.show_library(recipe.library)
        self.strip.setVisible(bool(recipe.expressions))
        self.take_out.setEnabled(bool(recipe.expressions))
        if recipe.expressions != self._expressions:
            self._expressions = recipe.expressions
            self.strip.clear()
            for face in recipe.expressions:
                small = resized(face.log_rgb[_THUMBNAIL_ROWS], (2 * THUMBNAIL, 2 * THUMBNAIL))
                self.strip.addItem(
                    QListWidgetItem(QIcon(QPixmap(image_of(from_log(small, np.zeros(1, np.uint8))))), "")
                )

    def show_library(self, folder: Path | None) -> None:
        self.library.removeItem(_OWN_LIBRARY_ROW)
        if folder:
            self.library.addItem(folder.name)
        self.library.setCurrentIndex(_OWN_LIBRARY_ROW if folder else 0)
