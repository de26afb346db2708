"""The edit that continues a texture through a hole."""

from dataclasses import dataclass, field

from mien.edits.recipe import Recipe
from mien.edits.underlay import Underlay
from mien.fill import FillSettings
from mien.fill.method import Filling, Limits, fill_and_explain
from mien.fill.report import Report, report_on
from mien.imaging.arrays import Mask, Pixels
from mien.imaging.change import Change
from mien.imaging.shapes import Shape, inverted, rasterised
from mien.progress import Progress


@dataclass(frozen=True, kw_only=True)
class FillRecipe(Recipe):
    """Fills the selection from its surroundings. Marks are where to copy from, or if they subtract, never to."""

    KIND = "fill"

    settings: FillSettings = field(default_factory=FillSettings)

    @property
    def title(self) -> str:
        return "Fill"

    def make(self, picture: Underlay, strength: float, progress: Progress) -> Change:
        # The selection may have been cleared, to be drawn again.
        return self._filled(picture, progress).change if self.selection else Change()

    def report(self, picture: Underlay, progress: Progress) -> Report | None:
        """How the hole was filled, or None if there is no hole."""
        return report_on(self._filled(picture, progress)) if self.selection else None

    def _filled(self, picture: Underlay, progress: Progress) -> Filling:
        def fill() -> Filling:
            copy_from, never_copy = (_marked(marks, picture.shape) for marks in (self.marks, inverted(self.marks)))
            limits = Limits(copy_from, never_copy, picture.alpha())
            return fill_and_explain(picture, rasterised(self.selection, picture.shape), self.settings, progress, limits)

        return picture.remembered("fill", self, fill)


def _marked(marks: tuple[Shape, ...], shape: tuple[int, ...]) -> Mask | None:
    return mask if marks and (mask := rasterised(marks, shape)).any() else None


def fill_skin(pixels: Pixels, gap: Mask, skin: Mask, seed: int, progress: Progress) -> Change:
    """Fill a gap from the pixels under ``skin`` alone. Retouch calls this for gaps too large to quilt."""
    return fill_and_explain(pixels, gap, FillSettings(seed=seed), progress, Limits(never_copy=~skin)).change
