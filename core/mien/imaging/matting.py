"""Soft masks: refining one along a picture's colours, strand by strand, and colouring what one hides."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Pixels
from mien.imaging.colour import from_float, to_float, white_level
from mien.imaging.planes import blurred, multiplied, resized, smoothstep, weighted_mean

# Probabilities beyond this and its complement are sure enough to lend their colours.
_SURE = 0.85
# As a share of white: the two sides must differ by about this, and by more than they vary, for colour to decide.
_LEAST_CONTRAST = 0.05
# Shares this near to 0 or 1 are noise, and become them.
_DEAD_ZONE = 0.12
# As a share of the long side: the reach of the mean colour that is bled under transparency.
_BLEED = 0.01


def matted(pixels: Pixels, coarse: Floats, reach: float) -> Integers:
    """A uint8 mask of the size of ``pixels``, from a probability on a smaller grid.

    Within ``reach`` of the coarse edge, in that grid's pixels, each pixel is taken for a mix of the mean colours inside
    and outside. Its share is linear in its colour, so only the coefficients need be enlarged.
    """
    scale = np.float32(1 / white_level(pixels))
    small = resized(pixels, coarse.shape) * scale
    spread = blurred(coarse, reach / 2)
    (inside, inner_variance, inner_weight), (outside, outer_variance, outer_weight) = (
        _local_colour(small, (np.minimum(side, near) > _SURE).astype(np.float32), 1.5 * reach)
        for side, near in ((coarse, spread), (1 - coarse, 1 - spread))
    )
    step = inside - outside
    contrast = _dot(step, step)
    trust = contrast / (contrast + _LEAST_CONTRAST**2 + 0.5 * (inner_variance + outer_variance))
    trust *= smoothstep(np.minimum(spread, 1 - spread), 0.01, 0.2) * smoothstep(
        np.minimum(inner_weight, outer_weight), 0.002, 0.03
    )
    slope = multiplied(step, trust / (contrast + 1e-5))
    share = resized((1 - trust) * coarse - _dot(slope, outside), pixels.shape)
    for channel in range(3):
        share = share + resized(slope[..., channel] * scale, pixels.shape) * pixels[..., channel]
    share -= _DEAD_ZONE
    return cv2.convertScaleAbs(np.maximum(share, 0, out=share), alpha=255 / (1 - 2 * _DEAD_ZONE))


def alpha_bled(pixels: Pixels, alpha: Integers | None) -> Pixels:
    """The pixels with the visible colours nearby in place of whatever lies where they are wholly transparent."""
    if alpha is None or alpha.all() or not alpha.any():
        return pixels
    weight, sigma = to_float(alpha), _BLEED * max(alpha.shape)
    nearby = cv2.merge([weighted_mean(channel, weight, sigma) for channel in cv2.split(to_float(pixels))])
    return np.where(alpha[..., None] > 0, pixels, from_float(nearby, pixels))


def _dot(first: Floats, second: Floats) -> Floats:
    return cv2.transform(first * second, np.ones((1, 3)))


def _local_colour(colour: Floats, weight: Floats, sigma: float) -> tuple[Floats, Floats, Floats]:
    """The weighted local mean, the variance about it, and how much weight there was."""
    total = blurred(weight, sigma) + np.float32(1e-6)
    mean = multiplied(blurred(multiplied(colour, weight), sigma), 1 / total)
    return mean, np.maximum(blurred(_dot(colour, colour) * weight, sigma) / total - _dot(mean, mean), 0), total
