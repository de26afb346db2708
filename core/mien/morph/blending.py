"""A cross-fade that keeps its contrast: two patterns that do not coincide partly cancel, and each band is restored."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred

_BANDS, _DETAIL_BANDS = 5, 3
# What two unrelated patterns need. Where they are opposite, more would only raise noise.
_MOST_GAIN = 1.5
_WINDOW = 3.0
_RANKS = 16_000


def blended(first: Floats, second: Floats, share: float, *, texture: bool) -> Floats:
    """(height, width, 3) from 0 to 1, with ``share`` of ``second``. If no ``texture``, only detail is restored."""
    ends = brightness(first), brightness(second)
    lights = list(ends)
    boosts: list[Floats] = []
    while len(boosts) < (_BANDS if texture else _DETAIL_BANDS) and min(lights[0].shape) >= 4:
        size, lowers = lights[0].shape[::-1], [cv2.pyrDown(each) for each in lights]
        one, other = (each - cv2.pyrUp(lower, dstsize=size) for each, lower in zip(lights, lowers, strict=True))
        band = cv2.addWeighted(one, 1 - share, other, share, 0)
        own, others, left = (np.sqrt(blurred(cv2.pyrDown(each * each), _WINDOW)) for each in (one, other, band))
        gain = np.clip(((1 - share) * own + share * others) / (left + 1e-4), 1, _MOST_GAIN)
        boosts.append(band * cv2.resize(gain - 1, size))
        lights = lowers
    total: Floats = np.zeros_like(lights[0])
    for boost in reversed(boosts):
        total = cv2.pyrUp(total, dstsize=boost.shape[::-1]) + boost
    if texture:
        total += _to_tones_between(cv2.addWeighted(ends[0], 1 - share, ends[1], share, 0) + total, ends, share)
    return cv2.add(cv2.addWeighted(first, 1 - share, second, share, 0), cv2.merge([total] * 3))


def _to_tones_between(light: Floats, ends: tuple[Floats, Floats], share: float) -> Floats:
    """What moves each rank of brightness to between the two pictures' own, so that shapes merge rather than grey."""
    stride = max(round((light.size / _RANKS) ** 0.5), 1)
    have, first, second = (np.sort(plane[::stride, ::stride], axis=None) for plane in (light, *ends))
    levels = np.linspace(-0.25, 1.25, 256)
    shifts = np.interp(levels, have, (1 - share) * first + share * second - have).astype(np.float32)
    # A smooth curve, since a steep one would turn the ranks' own noise into grain.
    shifts = blurred(shifts[None], 4.0)
    return cv2.LUT(cv2.convertScaleAbs(np.maximum(light + 0.25, 0), alpha=255 / 1.5), shifts)
