"""Retouching in the steps that a person takes: select, look at what was found, correct it, remove."""

from dataclasses import dataclass, replace

from mien.edits.edit import Edit, rendered
from mien.edits.faces import Faces
from mien.edits.filling import fill_skin
from mien.errors import MienError
from mien.imaging.arrays import Mask, Pixels
from mien.imaging.box import Box
from mien.imaging.change import Change
from mien.imaging.shapes import Region, Shape, Stroke, rasterised
from mien.progress import Progress, span
from mien.retouch.detection import FINEST_UNIT
from mien.retouch.removal import heal_marks, remove_flaws
from mien.retouch.settings import RetouchSettings
from mien.retouch.survey import Survey, look_at_faces, skin_of, survey_skin


@dataclass(frozen=True)
class Subject:
    """All that a survey depends on besides the photo: while this stays equal, the survey holds."""

    edits: tuple[Edit, ...]
    selection: tuple[Shape, ...]
    classic: bool
    pupil_distance: float | None

    @staticmethod
    def of(edits: tuple[Edit, ...], selection: tuple[Shape, ...], settings: RetouchSettings) -> "Subject":
        return Subject(edits, selection, settings.classic, settings.pupil_distance)


@dataclass(frozen=True, eq=False)
class Inspection:
    subject: Subject
    pixels: Pixels
    """The picture with the subject's edits applied."""
    survey: Survey


def found_skin(source: Pixels, faces: Faces, progress: Progress) -> Region:
    return Region.of(skin_of(faces.get(progress), source.shape))


def inspect(source: Pixels, faces: Faces, subject: Subject, progress: Progress) -> Inspection:
    """Survey the selection, or with none the skin of every face."""
    skins = faces.get(span(progress, 0, 0.3))
    pixels = rendered(source, subject.edits) if subject.edits else source
    if subject.selection:
        selection = rasterised(subject.selection, source.shape)
        drawn = rasterised((shape for shape in subject.selection if not isinstance(shape, Region)), source.shape)
    else:
        selection, drawn = skin_of(skins, source.shape), None
    settings = RetouchSettings(classic=subject.classic, pupil_distance=subject.pupil_distance)
    return Inspection(subject, pixels, survey_skin(pixels, selection, drawn, skins, settings, span(progress, 0.3, 1)))


def flaw_masks(inspection: Inspection, settings: RetouchSettings, marks: tuple[Stroke, ...]) -> list[tuple[Box, Mask]]:
    """Masks to lay over one another, each stretched to its box: all that Remove would take, and its deepest part."""
    keep = _kept(marks, inspection.pixels.shape)
    masks = []
    for finding in inspection.survey.findings:
        area = finding.area
        shape = area.shape_at(min(FINEST_UNIT, area.pupil_distance))
        flaws = finding.mask(settings, shape, None if keep is None else keep[area.box.slices])
        masks += [(area.box, flaws), (area.box, flaws & finding.cores(settings, shape))]
    return masks


def removal(
    inspection: Inspection,
    faces: Faces,
    settings: RetouchSettings,
    marks: tuple[Stroke, ...],
    progress: Progress,
    *,
    use_fill: bool,
) -> Change:
    """Remove the flaws found. A stroke of ``marks`` adds a flaw, or if it subtracts keeps what is under it."""
    pixels = inspection.pixels
    if not inspection.survey.findings and not marks:
        raise MienError("the selection covers none of the picture")
    change = remove_flaws(pixels, inspection.survey, settings, _kept(marks, pixels.shape), span(progress, 0, 0.9))
    if not marks:
        return change
    marked = rasterised(marks, pixels.shape)
    return heal_marks(
        pixels, change, marked, faces.get(progress), settings, span(progress, 0.9, 1), fill_skin if use_fill else None
    )


def healing(
    source: Pixels,
    edits: tuple[Edit, ...],
    faces: Faces,
    strokes: tuple[Stroke, ...],
    settings: RetouchSettings,
    progress: Progress,
    *,
    use_fill: bool,
) -> Change:
    """Replace what is under the strokes, with no survey."""
    skins = faces.get(span(progress, 0, 0.5))
    marked = rasterised(strokes, source.shape)
    return heal_marks(
        rendered(source, edits),
        Change(),
        marked,
        skins,
        settings,
        span(progress, 0.5, 1),
        fill_skin if use_fill else None,
    )


def healed(
    pixels: Pixels, earlier: Change, marks: Mask, settings: RetouchSettings, progress: Progress, *, use_fill: bool
) -> Change:
    """The same from a mask, after an ``earlier`` change."""
    skins = look_at_faces(pixels, Box.of_mask(marks), span(progress, 0, 0.3))
    return heal_marks(pixels, earlier, marks, skins, settings, span(progress, 0.3, 1), fill_skin if use_fill else None)


def _kept(marks: tuple[Stroke, ...], shape: tuple[int, ...]) -> Mask | None:
    if not any(stroke.subtract for stroke in marks):
        return None
    return rasterised((replace(stroke, subtract=not stroke.subtract) for stroke in marks), shape)
