"""Retouching in one call."""

from mien.errors import MienError
from mien.imaging.arrays import Mask, Pixels
from mien.imaging.box import Box
from mien.imaging.change import Change
from mien.imaging.masks import checked_mask
from mien.imaging.photo import check_pixels
from mien.progress import Progress, silent, span
from mien.retouch.removal import heal_marks, remove_flaws
from mien.retouch.settings import RetouchSettings
from mien.retouch.survey import look_at_faces, skin_of, survey_skin


def find_skin(pixels: Pixels, *, progress: Progress = silent) -> Mask:
    """The bare skin of every face: no eyes, brows, lips, nostrils, hair, beard or glasses.

    Raises ``MienError`` if there is no face.
    """
    return skin_of(look_at_faces(pixels, None, progress), pixels.shape)


def retouch(
    pixels: Pixels,
    selection: Mask | None = None,
    *,
    settings: RetouchSettings | None = None,
    keep: Mask | None = None,
    heal: Mask | None = None,
    progress: Progress = silent,
) -> Change:
    """The change that removes lines and spots from (height, width, 3) uint8 or uint16 RGB ``pixels``.

    With no ``selection`` the skin of every face is found, and the folds of a smile are only softened. Pixels in
    ``keep`` never change; those in ``heal`` are replaced, flawed or not, selected or not. Masks are (height, width),
    and any value but zero is set.
    """
    check_pixels(pixels)
    settings = settings or RetouchSettings()
    drawn, keep, heal = (
        None if mask is None else checked_mask(mask, name, pixels.shape)
        for name, mask in (("selection", selection), ("keep", keep), ("heal", heal))
    )
    near = None
    if drawn is not None:
        near = Box.of_mask(drawn if heal is None else drawn | heal)
        if near.is_empty:
            raise MienError("the selection is empty")
    faces = look_at_faces(pixels, near, span(progress, 0, 0.15))
    selection = skin_of(faces, pixels.shape) if drawn is None else drawn
    survey = survey_skin(pixels, selection, drawn, faces, settings, span(progress, 0.15, 0.45))
    change = remove_flaws(pixels, survey, settings, keep, span(progress, 0.45, 0.95))
    if heal is not None:
        marks = heal if keep is None else heal & ~keep
        change = heal_marks(pixels, change, marks, faces, settings, span(progress, 0.95, 1))
    progress(1)
    return change
