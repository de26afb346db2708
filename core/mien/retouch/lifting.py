"""Subtracts lines from the skin's tone and leaves the pores.

Across each line the tone is interpolated from the clean skin by a membrane (Laplace) solve. The picture's difference
from that tone, smoothed along the line, is the crease. The rest is the skin's own grain, which ``grain.py`` then mends.
"""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask
from mien.imaging.compiled import side_by_side
from mien.imaging.planes import blurred, dilated, multiplied, resized, resized_mask
from mien.imaging.poisson import membrane
from mien.imaging.streamlines import directions, smoothed_along
from mien.progress import Progress
from mien.retouch.detection import FINEST_UNIT, Candidates
from mien.retouch.grain import mend_grain
from mien.retouch.settings import RetouchSettings

# In pupil distances. Shorter takes the pores with the crease; longer misses how its depth varies.
_ALONG_CREASE = 0.025
# In line widths: the blur that gives the broad shading, and how far the membrane reaches before it sinks to that.
# Shorter follows the crease itself; longer flattens the face's own curves.
_SHADING_BLUR, _MEMBRANE_REACH = 5, 6
# Skin still counts as clean where less than this share of its tone was replaced.
_CLEAN_COVER = 0.3
# A broad fold's direction is weighted down by this much, so that a wrinkle which crosses it is still followed.
_FOLD_DISCOUNT = 8


def lift_lines(
    log_rgb: Floats,
    candidates: Candidates,
    settings: RetouchSettings,
    holes: Mask,
    rng: np.random.Generator,
    progress: Progress,
) -> Floats:
    """What to add to ``log_rgb``, the area at full size, to remove its lines. Nothing is learnt from ``holes``."""
    area, shape = candidates.area, log_rgb.shape[:2]
    grid = area.shape_at(min(FINEST_UNIT, area.pupil_distance))
    small = resized(log_rgb, grid)
    courses, toned = side_by_side(
        lambda: _line_directions(candidates, grid), lambda: _tone(small, candidates, settings, holes)
    )
    tone, cover = toned
    wanted = dilated(resized(area.fade, grid) > 0, 2 * _ALONG_CREASE * FINEST_UNIT)
    gap = (cover > 0.01) & wanted & ~resized_mask(holes, grid, cover=0.2)
    if not gap.any():
        return np.zeros_like(log_rgb)
    progress(0.25)

    excess = multiplied(small - tone, gap)
    along = _ALONG_CREASE * area.pupil_distance * grid[0] / shape[0]
    crease = smoothed_along(excess, courses, along, gap)
    progress(0.5)

    rest, crease = _enlarged(excess - crease, shape), _enlarged(crease, shape)
    skin = resized_mask(area.skin & (resized(cover, area.skin.shape) < _CLEAN_COVER), shape) & ~holes
    cover = resized(cover * gap, shape)
    if grid != shape:  # Detail finer than the grid is all grain.
        rest += multiplied(log_rgb - _enlarged(small, shape), cover)
    correction = mend_grain(log_rgb - crease, crease, rest, cover, skin, area.pupil_distance, rng, progress)
    correction -= crease
    return multiplied(correction, resized(area.line_share, shape))


def _enlarged(plane: Floats, shape: tuple[int, ...]) -> Floats:
    return plane if plane.shape[:2] == shape else cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_CUBIC)


def _tone(log_rgb: Floats, candidates: Candidates, settings: RetouchSettings, holes: Mask) -> tuple[Floats, Floats]:
    """Interpolate smooth tone across the lines.

    Returns the log RGB result, and how fully each pixel was replaced, from 0 to 1.
    """
    area, grid = candidates.area, log_rgb.shape[:2]
    tone, cover = log_rgb.copy(), np.zeros(grid, np.float32)
    for lines in candidates.lines:
        weight = candidates.line_weight(lines, settings)
        if not weight.any():
            continue
        shape = weight.shape
        width = lines.scale.width * area.pupil_distance * shape[0] / area.box.height
        skin = resized_mask(area.skin, shape, cover=0.7) & ~resized_mask(holes, shape, cover=0.3)
        level = resized(tone, shape)
        # Where lines lie so close that no clean skin is near, the membrane sinks to the broad shading.
        held = skin + np.float32(1e-4)
        sigma = _SHADING_BLUR * width
        shading = multiplied(blurred(multiplied(level, held), sigma), 1 / blurred(held, sigma))
        gap = dilated(weight > 0.1, 1)
        gap |= dilated(gap, 3 * width) & ~skin
        relief = blurred(multiplied(level - shading, skin), 0.5 * width)
        relief = membrane(relief, gap, reach=_MEMBRANE_REACH * width, tolerance=1.5e-3)
        weight = resized(blurred(weight, 0.6 * width), grid)
        tone += multiplied(_enlarged(shading + relief, grid) - tone, weight)
        cover += (1 - cover) * weight
    return tone, cover


def _line_directions(candidates: Candidates, shape: tuple[int, int]) -> Floats:
    """The lines' direction at each pixel over all widths, as (height, width, 2) unit vectors."""
    axis = np.zeros((*shape, 2), np.float32)
    for lines in candidates.lines:
        axis += resized(lines.axis / np.float32(1 + _FOLD_DISCOUNT * lines.scale.broadness), shape)
    return directions(axis)
