"""The Fill tab's settings."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from mien.edits.filling import FillRecipe
from mien.fill.learning import KERNELS, STARTS
from mien.fill.settings import METHODS, RESULTS
from mien_app.shell.actions import Actions
from mien_app.shell.photo_actions import SELECT_NONE
from mien_app.shell.photo_tab import RecipePanel
from mien_app.shell.tab_actions import EXPORT, SPLIT
from mien_app.tabs.fill.actions import COPY_FROM, FILL, GROW, NEVER_COPY, TILE, VARY
from mien_app.widgets.controls import ActionButton, choice_box, folded, label, row

KERNEL_TITLES = {"smp": "Spectral mixture product", "mixture": "Non-separable mixture", "empirical": "Empirical"}


class FillPanel(RecipePanel[FillRecipe]):
    """The settings of a fill, and the way to grow a texture."""

    def __init__(self, actions: Actions, brush_size: QWidget, strength: QWidget) -> None:
        super().__init__()
        self.result = choice_box("What goes into the hole", "Guided patches", "Posterior mean", "Posterior sample")
        self.kernel = choice_box("The texture's covariance", "Automatic kernel", *KERNEL_TITLES.values())
        self.start = choice_box("Where fitting the kernel starts", "Fourier start", "Nyquist start")
        self.method = choice_box("How the hole is filled", "Automatic method", "Patch voting", "Gaussian process")
        self.fill_button = ActionButton(actions[FILL], main=True)
        self.fill(
            label("Hole", "heading"),
            label("Draw round what should go, or paint it out with the Remove brush.", "hint", wrap=True),
            brush_size,
            strength,
            row(ActionButton(actions[VARY], "Vary"), ActionButton(actions[SELECT_NONE], "Clear")),
            row(ActionButton(actions[COPY_FROM]), ActionButton(actions[NEVER_COPY])),
            label("Texture", "heading"),
            row(ActionButton(actions[GROW], "Grow…"), ActionButton(actions[TILE])),
            ActionButton(actions[SPLIT]),
            folded("Advanced", self.method, self.result, self.kernel, self.start),
            first=self.fill_button,
            last=ActionButton(actions[EXPORT]),
        )
        for control, title in ((self.result, "Result"), (self.kernel, "Kernel"), (self.start, "Start")):
            self.watch(control, title)
        self.watch(self.method, "Method")

    def applied_to(self, recipe: FillRecipe) -> FillRecipe:
        result, kernel, start, method = self.values
        if METHODS[method] == "patches":  # The other three belong to the process.
            result = kernel = start = 0
        settings = replace(
            recipe.settings, result=RESULTS[result], kernel=KERNELS[kernel], start=STARTS[start], method=METHODS[method]
        )
        return replace(recipe, settings=settings)

    def show_recipe(self, recipe: FillRecipe) -> None:
        settings = recipe.settings
        chosen = settings.result, settings.kernel, settings.start, settings.method
        self.show_values(list(map(tuple.index, (RESULTS, KERNELS, STARTS, METHODS), chosen)))
        for control in (self.result, self.kernel, self.start):
            control.setEnabled(settings.method != "patches")
