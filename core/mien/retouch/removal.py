"""The second stage of a retouch: take out the flaws that were surveyed, and those that were marked."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Mask, Picture, Pixels
from mien.imaging.box import Box
from mien.imaging.change import Change, Patch, add_change
from mien.imaging.colour import from_log, is_grey, to_log
from mien.imaging.gains import add_in_log
from mien.imaging.masks import islands
from mien.imaging.planes import (
    blurred,
    dilated,
    distance_transform,
    multiplied,
    resized,
    resized_mask,
    smoothstep,
    weighted_mean,
)
from mien.progress import Progress, span, step
from mien.retouch.areas import CONTEXT, SkinArea, skin_like
from mien.retouch.classic import ClassicGaps, fill_classic_gaps
from mien.retouch.detection import FINEST_UNIT, Candidates
from mien.retouch.grain import PORE
from mien.retouch.healing import heal_holes
from mien.retouch.lifting import lift_lines
from mien.retouch.mixing import Removal
from mien.retouch.settings import RetouchSettings
from mien.retouch.spots import Spot, spot_mask
from mien.retouch.survey import Survey, scale_of

# In pupil distances: how far from what is kept the removal reaches its full strength.
_KEEP_FEATHER = 0.012
# In pupil distances. A thicker gap goes to the filler, because small quilted patches look flat over so much skin.
_LARGE_GAP = 0.15
# So does a gap with less than this many times its own area of skin to copy from.
_LEAST_SOURCE = 2
# A face this many times larger than the finest grid of lines is corrected on that grid, where pores still span a few
# pixels. The photo keeps its own finer grain, up to this many times the usual.
_LARGE_FACE, _MOST_FINEST = 2.2, 1.15
# In log levels: how far a narrow line is lifted where it starts to lose its finest detail, and where it loses the
# most, which is this share. Losing all would leave a smooth streak.
_CLEFT_DEPTHS, _CLEFT_SHARE = (0.025, 0.07), 0.7

Filler = Callable[[Pixels, Mask, Mask, int, Progress], Change]
"""Fills a gap in some pixels from the skin under a mask, with a seed."""


def remove_flaws(
    pixels: Picture, survey: Survey, settings: RetouchSettings, keep: Mask | None, progress: Progress
) -> list[Removal]:
    """Each area without the flaws that ``settings`` select, whatever the amounts. ``keep`` stays untouched."""
    removals = []
    for index, finding in enumerate(survey.findings):
        report = step(progress, index, len(survey.findings))
        report(0)
        area = finding.area
        rng = np.random.default_rng(settings.seed)
        crop = pixels[area.box.slices]
        kept = np.zeros(area.box.shape, bool) if keep is None else keep[area.box.slices]
        spots: list[Spot] = []
        if isinstance(finding, ClassicGaps):
            weight = _weight(area, kept) * resized(area.line_share, kept.shape)
            after = fill_classic_gaps(crop, finding, finding.mask(settings, area.box.shape, kept), weight, rng)
        else:
            spots = finding.sorted_spots(settings, kept)[0]
            after = _without_flaws(crop, finding, settings, kept, rng, report)
        after = _grey_as(crop, after)
        free = area.selected & ~kept & resized_mask(area.fade > 0, kept.shape)
        removals.append(Removal(area, crop, after, spots, free))
    return removals


def _without_flaws(
    crop: Pixels, found: Candidates, settings: RetouchSettings, kept: Mask, rng: np.random.Generator, progress: Progress
) -> Pixels:
    """A copy of the area's pixels with its lines subtracted and then its spots healed."""
    area, after = found.area, crop.copy()
    if area.pupil_distance < _LARGE_FACE * FINEST_UNIT:
        add_in_log(after, _correction(to_log(crop), found, settings, kept, rng, progress))
        return after
    shape = area.shape_at(FINEST_UNIT)
    small, unit = resized(crop, shape), FINEST_UNIT
    on_grid = replace(area, box=Box.of_shape(shape), pupil_distance=unit, selected=resized_mask(area.selected, shape))
    change = _correction(
        to_log(small), replace(found, area=on_grid), settings, resized_mask(kept, shape, 0.1), rng, progress
    )
    add_in_log(after, change, (small, _finest_excess(crop, small, change, on_grid)))
    cv2.copyTo(crop, (kept | ~area.selected).view(np.uint8), after)
    return after


def _correction(
    log_rgb: Floats,
    found: Candidates,
    settings: RetouchSettings,
    kept: Mask,
    rng: np.random.Generator,
    progress: Progress,
) -> Floats:
    area, unit = found.area, found.area.pupil_distance
    going, staying = found.sorted_spots(settings, kept)
    holes = spot_mask(going, kept.shape, unit)
    kept = kept | spot_mask(staying, kept.shape, unit)
    result = log_rgb.copy()
    if settings.lines and found.lines:
        result += lift_lines(log_rgb, found, settings, holes | kept, rng, span(progress, 0, 0.85))
    progress(0.85)
    heal_holes(result, holes, resized_mask(area.skin, kept.shape) & ~kept, unit, rng)
    result -= log_rgb
    return multiplied(result, _weight(area, kept))


def _finest_excess(crop: Pixels, small: Pixels, change: Floats, area: SkinArea) -> Floats:
    """The share of the detail too fine for ``small`` that belongs to a flaw: what it has beyond the skin round it."""
    green, unit = cv2.extractChannel(crop, 1), area.pupil_distance
    finest = cv2.absdiff(green, resized(cv2.extractChannel(small, 1), green.shape))
    size = blurred(resized(finest, small.shape).astype(np.float32), PORE * unit / 2) + np.float32(1e-3)
    changed = smoothstep(blurred(np.abs(change[..., 1]), PORE * unit), 0.004, 0.02) * (change[..., 1] != 0)
    usual = weighted_mean(size, resized_mask(area.skin, small.shape) * (1.01 - changed), 0.08 * unit)
    # The cleft of a sharp crease is too thin to raise that measure much, and would stay as a hairline.
    lift = blurred(change[..., 1], 0.7)
    cleft = smoothstep(cv2.dilate(lift - blurred(lift, 2 * PORE * unit), np.ones((3, 3), np.uint8)), *_CLEFT_DEPTHS)
    return np.asarray(changed * np.maximum(1 - _MOST_FINEST * usual / size, _CLEFT_SHARE * cleft))


def _grey_as(before: Pixels, after: Pixels) -> Pixels:
    """Each channel is rounded alone, which must not give a grey picture any colour."""
    return after[..., [1, 1, 1]] if is_grey(before) else after


def _weight(area: SkinArea, kept: Mask) -> Floats:
    """How much of the change each pixel takes: exactly none outside the selection, or where it is to be kept."""
    weight = resized(area.fade, kept.shape) * area.selected
    if kept.any():
        weight *= smoothstep(distance_transform(~kept), 0, max(_KEEP_FEATHER * area.pupil_distance, 1))
    return np.asarray(weight)


def heal_marks(
    pixels: Picture,
    earlier: Change,
    marks: Mask,
    faces: list[FaceSkin],
    settings: RetouchSettings,
    progress: Progress,
    filler: Filler | None = None,
) -> Change:
    """Extend the change ``earlier`` by replacing everything under ``marks`` with the skin round it.

    If there is a ``filler``, it takes the gaps that are large or have little skin nearby.
    """
    change = earlier
    parts = islands(marks, max(marks.shape) / 50)
    for index, (part, mask) in enumerate(parts):
        progress(index / len(parts))
        unit = scale_of(pixels, part, mask, faces, settings)
        box = part.padded(max(CONTEXT * unit, min(part.shape))).overlap(Box.of_shape(pixels.shape))
        crop = pixels[box.slices].copy()
        add_change(crop, box, change, 1)
        holes = np.zeros(box.shape, bool)
        holes[part.within(box).slices] = mask
        around = dilated(holes, max(0.02 * unit, 2)) & ~marks[box.slices]
        log_rgb = to_log(crop)
        skin = skin_like(crop, around, unit) & ~marks[box.slices]
        is_large = 2 * distance_transform(holes).max() > _LARGE_GAP * unit
        if filler and skin.any() and (is_large or skin.sum() < _LEAST_SOURCE * holes.sum()):
            after = filler(crop, holes, skin, settings.seed, step(progress, index, len(parts))).apply(crop)
        else:
            heal_holes(log_rgb, holes, skin, unit, np.random.default_rng(settings.seed))
            after = from_log(log_rgb, crop)
        change = Change(*change.patches, Patch.between(crop, _grey_as(crop, after), box))
    return change
