"""Finds spots: moles, freckles, acne. They are darker, redder or paler than the skin on every side."""

import itertools
from typing import NamedTuple

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask
from mien.imaging.colour import brightness, redness
from mien.imaging.compiled import in_parallel
from mien.imaging.planes import blurred, distance_transform, weighted_mean
from mien.retouch.settings import least_salience

# The blurs tried, in pupil distances. Anything smaller is a pore.
_SIZES = 0.0065 * 1.45 ** np.arange(5)
# In pixels. A finer blur would find the noise.
_LEAST_BLUR = 0.7
# In blurs: the radius that is healed, which must take in a spot's faint rim, and that of the ring it is compared with.
_RADIUS_PER_SIZE, _RING_PER_SIZE = 3.0, 2.4
# Redness counts a little more than darkness, since acne can be as bright as the skin round it.
_REDNESS_WEIGHT = 1.2
# The contrast that counts, in log levels on smooth skin and in multiples of the roughness. Lower takes pores too.
_FLOOR = 0.04
_OVER_ROUGHNESS = 3.0
# In log levels. Differences are capped here in the roughness, so that one mole does not hide the spots beside it.
_MOST_ROUGHNESS = 0.08
# The ring is sampled on this many diameters. A difference between a diameter's ends, which marks an edge, is penalised.
_DIAMETERS, _EDGE_PENALTY = 6, 0.15
# The weakest and the mean rise are weighed so that a blob loses contrast once the first is under 0.6 of the second.
_WEAKEST_WEIGHT, _MEAN_WEIGHT = 2.5, 0.9
# Melanin darkens about three times as much as it reddens, and blood about as much. A blemish lies above this ratio.
_BLEMISH_REDNESS = 0.55
# A pale pimple must stand out this many times more than a dark spot, since pores glint. It is sought at the smaller
# sizes only, as a broad light is shine; and what is brighter than this, in log levels, is a stud or a catchlight.
_PALE_PENALTY, _LARGEST_PALE_SIZE, _BRIGHTEST_PIMPLE = 1.35, 0.015, 0.35


class Spot(NamedTuple):
    """A round flaw. Its centre, from the corner of its area, and its radius are in pupil distances."""

    x: float
    y: float
    radius: float
    salience: float
    is_blemish: bool = False
    """Whether it is red or pale, as what passes is, rather than brown."""


def find_spots(log_rgb: Floats, skin: Mask, unit: float) -> list[Spot]:
    """Find the spots on ``skin``, the most salient first.

    ``log_rgb`` is (height, width, 3), with ``unit`` pixels to the pupil distance.
    """
    red, light = redness(log_rgb), brightness(log_rgb)
    room = distance_transform(skin)

    def of_size(size: float) -> list[tuple[float, Spot]]:
        found = []
        reds, lights, ring = blurred(red, size), blurred(light, size), _RING_PER_SIZE * size
        dark, pale, spread = _against_ring(_REDNESS_WEIGHT * reds - lights, ring)
        roughness = weighted_mean(np.minimum(spread, _MOST_ROUGHNESS), skin, 0.07 * unit)
        is_pimple = (pale > dark) & (pale < _BRIGHTEST_PIMPLE) & (size < _LARGEST_PALE_SIZE * unit)
        contrast = np.where(is_pimple, pale / _PALE_PENALTY, dark)
        salience = contrast / np.sqrt(_FLOOR**2 + np.square(_OVER_ROUGHNESS * roughness))
        peaks = (contrast == cv2.dilate(contrast, np.ones((3, 3), np.uint8))) & (salience > least_salience(1))
        redder, darker = reds - blurred(reds, ring), blurred(lights, ring) - lights
        for y, x in np.argwhere(peaks & (room > 1.5 * size)):
            is_blemish = bool(is_pimple[y, x] or redder[y, x] > _BLEMISH_REDNESS * darker[y, x])
            place = (x + 0.5) / unit, (y + 0.5) / unit, _RADIUS_PER_SIZE * size / unit
            found.append((float(contrast[y, x]), Spot(*place, float(salience[y, x]), is_blemish)))
        return found

    sizes = [size for size in (_SIZES * unit).tolist() if size >= _LEAST_BLUR]
    found = list(itertools.chain(*in_parallel(of_size, sizes)))
    return sorted(_strongest_only(found, unit, skin.shape), key=lambda spot: -spot.salience)


def _against_ring(plane: Floats, radius: float) -> tuple[Floats, Floats, Floats]:
    """Compare each pixel with a ring of ``radius`` pixels round it.

    Returns how far it rises above the ring and sinks below it, along the weakest diameter, and the size of its
    mean rise.
    """
    reach = int(radius) + 1
    padded = cv2.copyMakeBorder(plane, reach, reach, reach, reach, cv2.BORDER_REPLICATE)
    height, width = plane.shape
    above, below, total = np.full_like(plane, np.inf), np.full_like(plane, np.inf), np.zeros_like(plane)
    for angle in np.arange(_DIAMETERS) * np.pi / _DIAMETERS:
        dx, dy = round(radius * np.cos(angle)), round(radius * np.sin(angle))
        ahead = padded[reach + dy : reach + dy + height, reach + dx : reach + dx + width]
        behind = padded[reach - dy : reach - dy + height, reach - dx : reach - dx + width]
        rise = plane - 0.5 * (ahead + behind)
        total += rise
        edge = _EDGE_PENALTY * np.abs(ahead - behind)
        np.minimum(above, rise - edge, out=above)
        np.minimum(below, -rise - edge, out=below)
    # A dark place on a crease stands far higher across the crease than along it.
    mean = total / _DIAMETERS
    above = np.minimum(above, _WEAKEST_WEIGHT * above - _MEAN_WEIGHT * mean)
    return above, np.minimum(below, _WEAKEST_WEIGHT * below + _MEAN_WEIGHT * mean), np.abs(mean)


def _strongest_only(found: list[tuple[float, Spot]], unit: float, shape: tuple[int, ...]) -> list[Spot]:
    """Non-maximum suppression: of the (contrast, spot) pairs found at one place, keep the one with most contrast."""
    claimed = np.zeros(shape, np.uint8)
    spots = []
    for _, spot in sorted(found, reverse=True):
        centre = int(spot.x * unit), int(spot.y * unit)
        if not claimed[centre[::-1]]:
            cv2.circle(claimed, centre, round(0.7 * spot.radius * unit), 1, cv2.FILLED)
            spots.append(spot)
    return spots


def spot_mask(spots: list[Spot], shape: tuple[int, ...], unit: float) -> Mask:
    """Draw spots as discs on a grid of ``shape`` with ``unit`` pixels to the pupil distance."""
    canvas = np.zeros(shape[:2], np.uint8)
    for spot in spots:
        x, y, radius = (round(16 * value) for value in (spot.x * unit - 0.5, spot.y * unit - 0.5, spot.radius * unit))
        cv2.circle(canvas, (x, y), radius, 1, cv2.FILLED, shift=4)
    return canvas.view(bool)
