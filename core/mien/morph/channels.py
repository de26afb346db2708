"""The channels that are matched: brightness, colour and features, contrast-normalised so that neither texture leads."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask, Pixels
from mien.imaging.colour import brightness, to_float
from mien.imaging.planes import blurred, resized
from mien.imaging.torus import wrapped

# Luma, red against green, and yellow against blue.
_OPPONENTS = np.array([[0.299, 0.587, 0.114], [0.5, -0.5, 0], [0.25, 0.25, -0.5]], np.float32)
# Weights beside brightness, which has 1. A mask that the user gave is trusted more than features that were found.
_COLOUR_WEIGHT = 0.35
_FOUND_FEATURE_WEIGHT, _GIVEN_FEATURE_WEIGHT = 1.0, 2.0
# Contrast below this share of white is noise, and is not stretched.
_FLAT = 0.004

# Ridges are a difference of Gaussians. Its sigmas are the feature size over these, and at least this many pixels.
_RIDGE_FINE_DIVISOR, _RIDGE_COARSE_DIVISOR, _LEAST_RIDGE_SIGMA = 20, 4, 0.6
# In standard deviations. The floor drops grain, and the cap keeps one strong crack from leading the match.
_RIDGE_FLOOR, _RIDGE_CAP = 0.3, 2

# Sigmas in pixels of the level: against aliasing, for the high-pass filter, and for measuring local contrast.
_ANTIALIAS_SIGMA, _HIGH_PASS_SIGMA, _CONTRAST_SIGMA = 0.85, 4.0, 8.0
# Contrast is normalised partly by the whole picture's, so that flat areas are not stretched into noise.
_LOCAL_SHARE, _GLOBAL_SHARE = 0.7, 0.3
# This share of the brightness energy is added to that of colour, so that a nearly grey texture stays nearly grey.
_COLOUR_FLOOR = 0.05

# Real grids have corners and grain, so their coherence is multiplied by this to count as fully straight.
_STRAIGHTNESS_GAIN = 1.6


def smoothed(plane: Floats, sigma: float, tiles: bool) -> Floats:
    """Blur by a Gaussian of ``sigma`` pixels, which wraps round the borders if the texture ``tiles``."""
    if not tiles:
        return blurred(plane, sigma)
    margin = round(3 * sigma) + 1
    return blurred(wrapped(plane, margin), sigma)[margin:-margin, margin:-margin]


def unit_rgb(pixels: Pixels, shape: tuple[int, int]) -> Floats:
    """Resize pixels to ``shape`` as float32 from 0 to 1."""
    return to_float(resized(pixels, shape))


def find_features(rgb: Floats, size: float, tiles: bool) -> Floats:
    """Return a (height, width) map of thin structure, such as mortar, cracks or veins, whether dark or light.

    ``size`` is the size of the texture's parts in pixels.
    """
    light = brightness(rgb)
    ridges = smoothed(light, max(size / _RIDGE_FINE_DIVISOR, _LEAST_RIDGE_SIGMA), tiles) - smoothed(
        light, size / _RIDGE_COARSE_DIVISOR, tiles
    )
    ridges /= ridges.std() + _FLAT
    # Thin structure is the minority, so it lies on the side of the longer tail.
    skew = np.mean(np.tanh(ridges / 2) ** 3)
    return np.asarray(np.clip(ridges * np.sign(skew) - _RIDGE_FLOOR, 0, _RIDGE_CAP))


def matched_channels(rgb: Floats, features: Floats | Mask, shape: tuple[int, int], tiles: bool) -> Floats:
    """Return the (rows, columns, 4) channels for one level: brightness, two of colour, and the features.

    Each is high-pass filtered, divided by its local contrast and weighted.
    """
    weight = _GIVEN_FEATURE_WEIGHT if features.dtype == bool else _FOUND_FEATURE_WEIGHT
    planes = np.dstack([cv2.transform(rgb, _OPPONENTS), features.astype(np.float32)])
    # Blurred before it is shrunk, or a fine weave would alias into coarse features that are not there.
    planes = resized(smoothed(planes, _ANTIALIAS_SIGMA * max(rgb.shape[:2]) / max(shape), tiles), shape)
    bands = planes - smoothed(planes, _HIGH_PASS_SIGMA, tiles)
    energy = bands * bands
    energy[..., 1:3] = energy[..., 1:3].mean(axis=2, keepdims=True) + _COLOUR_FLOOR * energy[..., :1]
    local, overall = smoothed(energy, _CONTRAST_SIGMA, tiles), energy.mean(axis=(0, 1))
    spread = np.sqrt(_LOCAL_SHARE * local + _GLOBAL_SHARE * overall + _FLAT**2 / 4)
    return np.asarray(bands / spread * np.array([1, _COLOUR_WEIGHT, _COLOUR_WEIGHT, weight], np.float32))


def feature_size(rgb: Floats) -> float:
    """Estimate a texture's typical wavelength in pixels, as a mean over its octaves weighted by their contrast."""
    level = brightness(rgb)
    energies: list[float] = []
    while min(level.shape) >= 16:
        lower = cv2.pyrDown(level)
        energies.append(float((level - cv2.pyrUp(lower, dstsize=level.shape[::-1])).var()) * 2 ** len(energies) + 1e-12)
        level = lower
    return float(4 * 2 ** np.average(range(len(energies)), weights=energies)) if energies else 4.0


def straightness(rgb: Floats) -> float:
    """Return 0 for edges that run every way, up to 1 for edges in one direction or in two at right angles."""
    light = blurred(brightness(rgb), 1.0)
    slopes = cv2.Scharr(light, -1, 1, 0) + 1j * cv2.Scharr(light, -1, 0, 1)
    energy = np.abs(slopes) ** 2 + 1e-9
    # The fourth power gives gradients at right angles the same phase, so that they add up and others cancel.
    aligned = np.abs((slopes**4 / energy).sum())
    return float(min(_STRAIGHTNESS_GAIN * aligned / energy.sum(), 1))
