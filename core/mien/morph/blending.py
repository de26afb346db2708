"""A cross-fade that keeps its contrast: two patterns that do not coincide partly cancel, and each band is restored."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred, scaled

_BANDS, _DETAIL_BANDS = 5, 3
# What two unrelated patterns need. Where they are opposite, more would only raise noise.
_MOST_GAIN = 1.5
_WINDOW = 3.0
_RANKS = 16_000


def blended(first: Floats, second: Floats, share: float, *, texture: bool) -> Floats:
    """(height, width, 3) from 0 to 1, with ``share`` of ``second``. In what is no ``texture``, only detail is restored."""
    mix = cv2.addWeighted(first, 1 - share, second, share, 0)
    ends = brightness(first), brightness(second)
    level, lights = mix, list(ends)
    boosts: list[Floats] = []
    while len(boosts) < (_BANDS if texture else _DETAIL_BANDS) and min(level.shape[:2]) >= 4:
        lowers = [cv2.pyrDown(each) for each in (level, *lights)]
        size = level.shape[1::-1]
        band, one, other = (
            each - cv2.pyrUp(lower, dstsize=size) for each, lower in zip((level, *lights), lowers, strict=True)
        )
        own, others, shared = (
            blurred(cv2.pyrDown(product), _WINDOW) for product in (one * one, other * other, one * other)
        )
        wanted = (1 - share) * np.sqrt(own) + share * np.sqrt(others)
        left = (1 - share) ** 2 * own + share**2 * others + 2 * share * (1 - share) * shared
        gain = np.clip(wanted / np.sqrt(np.maximum(left, 0) + 1e-8), 1, _MOST_GAIN)
        boosts.append(scaled(band, cv2.resize(gain - 1, size)))
        level, lights = lowers[0], lowers[1:]
    total = np.zeros_like(level)
    for boost in reversed(boosts):
        total = cv2.add(cv2.pyrUp(total, dstsize=boost.shape[1::-1]), boost)
    mix += total
    return _with_tones_between(mix, ends, share) if texture else mix


def _with_tones_between(rgb: Floats, ends: tuple[Floats, Floats], share: float) -> Floats:
    """Move each rank of brightness to between the two pictures' own, so that black and white shapes merge, not grey."""
    light, stride = brightness(rgb), max(round((rgb.size / 3 / _RANKS) ** 0.5), 1)
    have, first, second = (np.sort(plane[::stride, ::stride], axis=None) for plane in (light, *ends))
    levels = np.linspace(-0.25, 1.25, 256)
    shifts = np.interp(levels, have, (1 - share) * first + share * second - have).astype(np.float32)
    # A smooth curve, since a steep one would turn the ranks' own noise into grain.
    shifts = blurred(shifts[None], 4.0)
    shift = cv2.LUT(cv2.convertScaleAbs(np.maximum(light + 0.25, 0), alpha=255 / 1.5), shifts)
    return cv2.add(rgb, cv2.merge([shift] * 3))
