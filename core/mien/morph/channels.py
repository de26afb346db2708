"""What is matched: brightness, colour and features, each with its contrast evened so that neither texture leads."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask, Pixels
from mien.imaging.colour import brightness, white_level
from mien.imaging.planes import blurred, resized

_OPPONENTS = np.array([[0.299, 0.587, 0.114], [0.5, -0.5, 0], [0.25, 0.25, -0.5]], np.float32)
_COLOUR_WEIGHT = 0.35
_FOUND_FEATURE_WEIGHT, _GIVEN_FEATURE_WEIGHT = 1.0, 2.0
# Contrast below this share of white is noise, and is not stretched.
_FLAT = 0.004


def wrapped(plane: Floats, margin: int) -> Floats:
    return cv2.copyMakeBorder(plane, margin, margin, margin, margin, cv2.BORDER_WRAP)


def smoothed(plane: Floats, sigma: float, tiles: bool) -> Floats:
    if not tiles:
        return blurred(plane, sigma)
    margin = round(3 * sigma) + 1
    return blurred(wrapped(plane, margin), sigma)[margin:-margin, margin:-margin]


def unit_rgb(pixels: Pixels, shape: tuple[int, int]) -> Floats:
    return np.asarray(resized(pixels, shape) * np.float32(1 / white_level(pixels)))


def find_features(rgb: Floats, size: float, tiles: bool) -> Floats:
    """The thin structure of a texture whose parts are about ``size`` pixels: mortar, cracks, veins; dark or light."""
    light = brightness(rgb)
    ridges = smoothed(light, max(size / 20, 0.6), tiles) - smoothed(light, size / 4, tiles)
    ridges /= ridges.std() + _FLAT
    # Thin structure is the minority, so it lies on the side of the longer tail.
    return np.asarray(np.clip(ridges * np.sign(np.mean(np.tanh(ridges / 2) ** 3)) - 0.3, 0, 2))


def matched_channels(rgb: Floats, features: Floats | Mask, shape: tuple[int, int], tiles: bool) -> Floats:
    weight = _GIVEN_FEATURE_WEIGHT if features.dtype == bool else _FOUND_FEATURE_WEIGHT
    planes = np.dstack([cv2.transform(rgb, _OPPONENTS), features.astype(np.float32)])
    # Blurred before it is shrunk, or a fine weave would alias into coarse features that are not there.
    planes = resized(smoothed(planes, 0.7 * max(rgb.shape[:2]) / max(shape), tiles), shape)
    bands = planes - smoothed(planes, 4.0, tiles)
    energy = bands * bands
    energy[..., 1:3] = energy[..., 1:3].mean(axis=2, keepdims=True) + 0.05 * energy[..., :1]
    spread = np.sqrt(0.7 * smoothed(energy, 8.0, tiles) + 0.3 * energy.mean(axis=(0, 1)) + _FLAT**2 / 4)
    return np.asarray(bands / spread * np.array([1, _COLOUR_WEIGHT, _COLOUR_WEIGHT, weight], np.float32))


def feature_size(rgb: Floats) -> float:
    """The typical wavelength of a texture, in pixels: a mean over its octaves, weighted by their contrast."""
    level = brightness(rgb)
    energies: list[float] = []
    while min(level.shape) >= 16:
        lower = cv2.pyrDown(level)
        energies.append(float((level - cv2.pyrUp(lower, dstsize=level.shape[::-1])).var()) * 2 ** len(energies) + 1e-12)
        level = lower
    return float(4 * 2 ** np.average(range(len(energies)), weights=energies)) if energies else 4.0


def straightness(rgb: Floats) -> float:
    """From 0, for edges that run every way, to 1, for edges that keep to one direction or two at right angles."""
    light = blurred(brightness(rgb), 1.0)
    slopes = cv2.Scharr(light, -1, 1, 0) + 1j * cv2.Scharr(light, -1, 0, 1)
    energy = np.abs(slopes) ** 2 + 1e-9
    return float(min(1.6 * np.abs((slopes**4 / energy).sum()) / energy.sum(), 1))


def is_tileable(pixels: Pixels) -> bool:
    """Whether opposite edges differ no more than neighbouring rows and columns do."""
    for lines in (pixels, pixels.swapaxes(0, 1)):
        if len(lines) < 8:
            return False
        rows = np.r_[0, 1, len(lines) - 2, len(lines) - 3, np.linspace(0, len(lines) - 2, 24).astype(int)]
        steps = np.abs(lines[rows].astype(np.float32) - lines[rows + 1]).mean(axis=(1, 2))
        if np.abs(lines[0].astype(np.float32) - lines[-1]).mean() > 1.35 * max(steps[:4].mean(), steps.mean()):
            return False
    return True
