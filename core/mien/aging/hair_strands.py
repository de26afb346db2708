"""Draws strands and locks that run the way a head's hair does."""

from dataclasses import dataclass

import cv2
import numpy as np

from mien.aging.hair_mask import HairMask
from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred, multiplied, resized, scaled_shape, shrunk, smoothstep, weighted_mean
from mien.imaging.streamlines import directions, smoothed_along

# Pixels to the pupil distance, of the grid on which the hair's direction is found.
_FLOW_UNIT = 56
# In pupil distances: the window in which the direction is measured, and the one that hair too dark to show any borrows.
_NEAR, _FAR = 0.05, 0.3
# As a share of white: the contrast of fine detail at which it is only the photo's noise, and at which it is hair.
_LEGIBLE = (0.003, 0.012)
# How well the directions in a window agree: in tight curls, and in straight hair.
_COHERENCE = (0.12, 0.36)
# Whiskers hang down unless their own direction is at least this plain, and are this straight.
_HANG, _WHISKERS_STRAIGHT = 0.18, 0.4


@dataclass(frozen=True, kw_only=True)
class _Scale:
    """Sizes are in pupil distances. ``in_curls`` is the contrast where the hair has no one direction."""

    width: float
    length: float
    in_curls: float


_STRAND = _Scale(width=0.0045, length=0.07, in_curls=0.9)
_LOCK = _Scale(width=0.014, length=0.22, in_curls=0.3)
_TRESS = _Scale(width=0.05, length=0.35, in_curls=0.15)


class Strands:
    """Noise of unit variance on the mask's grid, drawn out along the hair: far if it is straight, and little in curls.

    It is ``fine`` for single hairs, and then ever wider in ``locks`` and ``tresses``.
    """

    def __init__(self, mask: HairMask, light: Floats, blur: float, rng: np.random.Generator) -> None:
        """``light`` is the photo's log brightness, and ``blur`` its blur in pixels."""
        axis, straight = _flow(mask, light)
        where = cv2.dilate(resized(mask.alpha, straight.shape), np.ones((3, 3), np.uint8))

        def drawn(scale: _Scale) -> Floats:
            zoom = min(1 / (scale.width * mask.unit), 1)
            shape = scaled_shape(light.shape, zoom)
            inside, noise = resized(where, shape) > 0.01, blurred(rng.standard_normal(shape, np.float32), 0.5)
            if not inside.any():
                return np.zeros_like(light)
            long = smoothed_along(noise, directions(resized(axis, shape)), scale.length * mask.unit * zoom, inside)
            long = blurred(long, 0.55)  # Its steps are two pixels long, and would leave each strand dotted.
            long, short = (each / (each[inside].std() + 1e-6) for each in (long, noise))
            mixed = long + (1 - resized(straight, shape)) * (scale.in_curls * short - long)
            return np.asarray(cv2.resize(mixed, light.shape[::-1], interpolation=cv2.INTER_CUBIC))

        self.fine, self.locks, self.tresses = blurred(drawn(_STRAND), max(blur, 0.3)), drawn(_LOCK), drawn(_TRESS)


def _flow(mask: HairMask, light: Floats) -> tuple[Floats, Floats]:
    """On a coarse grid: the hair's axis, as the cosine and sine of twice its angle, and how straight it is."""
    zoom = min(_FLOW_UNIT / mask.unit, 1)
    shape, unit = scaled_shape(light.shape, zoom), mask.unit * zoom
    # Without the slow shading, which at a hairline would turn the strands along it.
    detail = blurred(light, max(0.005 * mask.unit, 0.7)) - blurred(light, max(0.022 * mask.unit, 2))
    across, down = (cv2.Sobel(detail, -1, dx, 1 - dx) for dx in (1, 0))
    across2, down2, both = (resized(blurred(each, 1), shape) for each in (across**2, down**2, across * down))
    energy, alpha, beard = across2 + down2, shrunk(mask.alpha, shape), resized(mask.beard, shape)
    contrast = np.sqrt(blurred(energy, 0.02 * unit)) * brightness(resized(mask.rgb, shape)) / 4
    legible = smoothstep(contrast, *_LEGIBLE)
    # Each place has about one vote, or the outline would outvote the strands beside it.
    votes = (alpha + 0.02) * (legible + 0.1) / (blurred(energy, 0.02 * unit) + 1e-4)
    tensor = multiplied(cv2.merge([down2 - across2, -2 * both, energy]), votes)
    near, far = (blurred(tensor, sigma * unit) for sigma in (_NEAR, _FAR))
    straight = smoothstep(np.hypot(near[..., 0], near[..., 1]) / (near[..., 2] + 1e-6), *_COHERENCE)
    usual = smoothstep(weighted_mean(straight, legible * alpha * (1 - beard) + 1e-4, 2 * _FAR * unit), 0.3, 0.8)
    straight = np.maximum(straight, usual * (1 - blurred(legible, _NEAR * unit)))
    axis = np.ascontiguousarray((near + 0.5 * far)[..., :2])
    axis[..., 0] -= _HANG * beard * near[..., 2]
    return axis, straight + beard * (_WHISKERS_STRAIGHT - straight)
