"""The edit that finds lines and spots, and removes them."""

from dataclasses import dataclass, field, replace
from typing import Self

from mien.edits.filling import fill_skin
from mien.edits.recipe import Recipe
from mien.edits.underlay import Underlay
from mien.imaging.arrays import Mask
from mien.imaging.box import Box
from mien.imaging.change import Change
from mien.imaging.planes import resized
from mien.imaging.shapes import Region, inverted, rasterised
from mien.progress import Progress, span
from mien.retouch import RetouchSettings
from mien.retouch.amounts import Amounts, FaceAmounts
from mien.retouch.detection import FINEST_UNIT, Candidates
from mien.retouch.method import survey_selection, with_marks_healed
from mien.retouch.mixing import Removal, fine_weight, mixed
from mien.retouch.removal import remove_flaws
from mien.retouch.report import Report, report_on
from mien.retouch.survey import Survey

_SHOWN_AMOUNT = 0.1


@dataclass(frozen=True, kw_only=True)
class RetouchRecipe(Recipe):
    """Removes the flaws in the selection, or with none on every face.

    A mark is replaced outright, flawed or not. One that subtracts keeps what is under it.
    """

    KIND = "retouch"

    settings: RetouchSettings = field(default_factory=RetouchSettings)
    use_fill: bool = True
    """Whether marks too large to quilt from the skin beside them go to Fill."""
    faces: tuple[FaceAmounts, ...] = ()
    """The faces that do not follow the settings' amounts."""

    @property
    def title(self) -> str:
        return "Remove"

    def make(self, picture: Underlay, strength: float, progress: Progress) -> Change:
        survey = self.survey(picture, span(progress, 0, 0.45))

        def remove() -> list[Removal]:
            return remove_flaws(picture, survey, self.settings, self._kept(picture), span(progress, 0.45, 0.9))

        # The survey stands for the pixels and the selection that it was made of.
        key = survey, replace(self.settings, amounts=Amounts()), self.marks
        change = mixed(picture.remembered("retouch removal", key, remove), self.settings.amounts, self.faces)
        if self.marks:
            marked, kept = rasterised(self.marks, picture.shape), self._kept(picture)
            marked, filler = marked if kept is None else marked & ~kept, fill_skin if self.use_fill else None
            change = with_marks_healed(
                picture, picture.faces, change, marked, self.settings, filler, span(progress, 0.9, 1)
            )
        return change

    def for_another_photo(self) -> Self:
        return replace(super().for_another_photo(), faces=())

    @property
    def survey_key(self) -> object:
        """All of the recipe that the survey depends on."""
        finds_necks = not self.selection and self.settings.amounts.neck is not None
        return self.selection, self.settings.classic, self.settings.pupil_distance, finds_necks

    def survey(self, picture: Underlay, progress: Progress) -> Survey:
        """The flaws of the selected skin, at every sensitivity."""

        def measure() -> Survey:
            selection = drawn = None
            if self.selection:
                selection = drawn = rasterised(self.selection, picture.shape)
                by_hand = [shape for shape in self.selection if not isinstance(shape, Region) or shape.drawn]
                drawn = drawn if len(by_hand) == len(self.selection) else rasterised(by_hand, picture.shape)
            return survey_selection(picture, picture.faces, selection, drawn, self.settings, progress)

        return picture.remembered("retouch survey", self.survey_key, measure)

    def flaw_masks(self, picture: Underlay, progress: Progress) -> list[tuple[Box, Mask]]:
        """Masks to lay over one another, each stretched to its box: all that would go, and its deepest part."""
        kept, masks = self._kept(picture), []
        for finding in self.survey(picture, progress).findings:
            area = finding.area
            shape = area.shape_at(min(FINEST_UNIT, area.pupil_distance))
            flaws = finding.mask(self.settings, shape, None if kept is None else kept[area.box.slices])
            spots = finding.sorted_spots(self.settings)[0] if isinstance(finding, Candidates) else []
            amounts = area.regions.amounts_of_faces(self.settings.amounts, self.faces)
            flaws &= resized(fine_weight(area, spots, amounts), shape) > _SHOWN_AMOUNT
            masks += [(area.box, flaws), (area.box, flaws & finding.cores(self.settings, shape))]
        return masks

    def report(self, picture: Underlay, change: Change | None, progress: Progress) -> Report | None:
        """How the flaws were found, and with the ``change`` that was made, how well they went."""
        return report_on(picture, self.survey(picture, progress), self.settings, change)

    def _kept(self, picture: Underlay) -> Mask | None:
        if not any(mark.subtract for mark in self.marks):
            return None
        return rasterised(inverted(self.marks), picture.shape)
