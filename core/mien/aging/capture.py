"""How a photo was taken, so that new detail can take its light, its sharpness and its toning."""

from dataclasses import dataclass

import cv2
import numpy as np

from mien.aging.normalised import ORIGIN, UNIT, Normalised, part
from mien.face import anatomy
from mien.imaging.arrays import Floats, Mask, Pixels, Points
from mien.imaging.colour import brightness, to_float, white_level
from mien.imaging.planes import blurred, weighted_mean

# In pixels of the normalised face: the two blurs between which edges are compared, and the blur that a sharp portrait
# shows by that measure. A lash or a lid is never a perfect step.
_PROBES, _SHARP, _MOST_BLUR = (0.8, 3.0), 1.25, 3.5
# The difference in log brightness between the cheeks at which the light counts as coming from 45 degrees to one side.
_SIDE_LIT = 0.5
# In pixels of the normalised face: about the half width of a fold.
_FOLD = 3.0
# Dark skin shows its relief by its sheen, more strongly than by shading alone. The gain on relief runs between these
# values as the skin's median log brightness runs between those.
_SHEEN_BRIGHTNESSES, _SHEEN_GAINS = (-1.3, -0.6), (1.3, 1)
# The same for a hard light, by the spread of the face's own shading in log brightness.
_MODELLINGS, _HARD_LIGHT_GAINS, _MOST_CONTRAST = (0.07, 0.18), (1, 1.7), 1.8
# As a share of white: a picture is toned if its colours lie this near to one curve through its brightness.
_TONED = 0.006


@dataclass(frozen=True)
class Capture:
    """The light on a face, and the blur of its picture."""

    side_light: float
    """From -1, for light from the picture's left, to 1."""
    blur: float
    """The sigma of the blur beyond that of a sharp photo, in pixels of the normalised face."""
    contrast: float
    """How many times more strongly relief shows than on fair skin in a soft light."""

    @staticmethod
    def of(face: Normalised, mesh: Points) -> "Capture":
        light, columns = brightness(face.log_rgb), np.arange(face.skin.shape[1])
        cheeks = face.skin & (part(mesh, anatomy.MID_FACE) > 0)
        left, right = (light[cheeks & (side * (columns - ORIGIN[0]) > 0.15 * UNIT)] for side in (-1, 1))
        balance = float(right.mean() - left.mean()) if left.size and right.size else 0.0
        eyes = np.maximum(*(part(mesh, eye) for eye in anatomy.EYES)) > 0
        fine, coarse = (np.quantile(_slope(blurred(light, sigma))[eyes], 0.97) + 1e-6 for sigma in _PROBES)
        # The steepest slope of a step that is blurred by s and then by p goes as 1 / sqrt(s² + p²).
        ratio = max(float(fine / coarse) ** 2, 1.01)
        variance = (_PROBES[1] ** 2 - ratio * _PROBES[0] ** 2) / (ratio - 1)
        blur = min(float(np.sqrt(max(variance - _SHARP**2, 0))), _MOST_BLUR)
        return Capture(float(np.tanh(balance / _SIDE_LIT)), blur, _contrast(light, face.skin))

    def matched(self, relief: Floats) -> Floats:
        """Relief that was lit from above, in log brightness, as this photo would show it."""
        # What is dark lies deep, so the relief is its own height map. A slope is bright if it faces the lamp.
        lit = relief - self.side_light * _FOLD * cv2.Sobel(blurred(relief, _FOLD / 2), -1, 1, 0, scale=1 / 8)
        lit *= self.contrast
        return blurred(lit, self.blur) if self.blur > 0.3 else np.asarray(lit)


def _contrast(light: Floats, skin: Mask) -> float:
    if not skin.any():
        return 1.0
    modelling = (weighted_mean(light, skin, 0.04 * UNIT) - weighted_mean(light, skin, 0.2 * UNIT))[skin].std()
    sheen = np.interp(np.median(light[skin]), _SHEEN_BRIGHTNESSES, _SHEEN_GAINS)
    return float(min(sheen * np.interp(modelling, _MODELLINGS, _HARD_LIGHT_GAINS), _MOST_CONTRAST))


def _slope(plane: Floats) -> Floats:
    return np.asarray(np.hypot(cv2.Sobel(plane, -1, 1, 0), cv2.Sobel(plane, -1, 0, 1)))


def toning_of(pixels: Pixels) -> Floats | None:
    """For a grey, sepia or other print of one hue, the (3, 3) terms of colour as a quadratic in brightness."""
    stride = max(max(pixels.shape) // 200, 1)
    rgb = to_float(pixels[::stride, ::stride])
    terms, colours = np.vander(brightness(rgb).ravel().astype(float), 3), rgb.reshape(-1, 3)
    curve = np.linalg.lstsq(terms, colours, rcond=None)[0]
    return np.asarray(curve) if np.sqrt(np.square(terms @ curve - colours).mean()) < _TONED else None


def toned(before: Pixels, after: Pixels, curve: Floats) -> Pixels:
    """``before`` with the brightness of ``after``, moved along the ``curve`` of its toning."""
    white = white_level(before)
    old, new = (brightness(to_float(each)) for each in (before, after))
    new = np.minimum(new, np.maximum(old, 1 / float(curve.sum(axis=0).max())))  # No channel may clip alone.
    step = cv2.transform(cv2.merge([new * new - old * old, new - old]), white * curve[:2].T)
    return np.asarray(np.rint(before + step).clip(0, white), before.dtype)
