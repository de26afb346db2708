"""Finds the wrinkles of an expression and carries them onto the neutral face (Savkin and others, section 5)."""

import cv2
import numpy as np

from mien.aging.face_choice import largest_face_skin
from mien.aging.model import age_model
from mien.aging.normalised import UNIT, Normalised, normalised
from mien.imaging.arrays import Floats, Mask, Pixels
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred, components, dilated, distance_transform, smoothstep, weighted_mean
from mien.imaging.poisson import membrane

# A wrinkle is darker than its surroundings by this much in log brightness, plus a multiple of the local grain. Lower
# values join pores into false lines; higher ones break real lines up.
_THRESHOLD, _OVER_GRAIN = 0.018, 1.2
# A blob shorter than this in pupil distances, or rounder than this by eq. 1, is a pore or a mole.
_SHORTEST, _ROUNDEST = 0.07, 0.62
# In pupil distances: how far to each side a wrinkle's lit flank is carried over with it.
_FLANK = 0.035
# In log brightness: the soft limit on depth, since a resting face never creases as deeply as a full smile.
_DEEPEST = 0.3


def expression_in(pixels: Pixels) -> Normalised:
    """The largest face in a photo of a smile or a frown, warped to the mean face."""
    return normalised(pixels, largest_face_skin(pixels), age_model().mesh)


def find_wrinkles(face: Normalised) -> Mask:
    """The ``SHAPE`` mask of a face's wrinkles: the long, sparse blobs that pass an adaptive threshold."""
    light = brightness(face.log_rgb)
    dip = weighted_mean(light, face.skin, 0.03 * UNIT) - blurred(light, 0.007 * UNIT)
    usual = weighted_mean(np.abs(blurred(light, 0.003 * UNIT) - blurred(light, 0.007 * UNIT)), face.skin, 0.1 * UNIT)
    labels, areas = components((dip > _THRESHOLD + _OVER_GRAIN * usual) & face.skin)
    wrinkles = np.zeros(len(areas), bool)
    for outline in cv2.findContours((labels > 0).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        # The paper's box is upright, which makes a slanting line look square; this one turns with the blob.
        short, long = np.sort(cv2.minAreaRect(outline)[1]) + 1
        label = labels[outline[0, 0, 1], outline[0, 0, 0]]
        squareness = 1 - abs(4 / np.pi * np.arctan(short / long) - 1)
        roundness = (squareness + areas[label] / (short * long)) / 2  # Eq. 1
        wrinkles[label] = long > _SHORTEST * UNIT and roundness < _ROUNDEST
    return np.asarray(wrinkles[labels])


def transferred(neutral: Normalised, expressions: list[Normalised]) -> Floats:
    """The ``SHAPE`` plane of log brightness that Poisson blending the expressions' wrinkles adds to ``neutral``.

    Where several expressions crease the same place, the deepest is used.
    """
    light, total = brightness(neutral.log_rgb), np.zeros(neutral.skin.shape, np.float32)
    there_already = find_wrinkles(neutral)
    for expression in expressions:
        both = neutral.skin & expression.skin
        gap = dilated(find_wrinkles(expression) & ~there_already, _FLANK * UNIT) & both
        # Blurred a little, so that the pores stay the neutral photo's.
        difference = blurred(brightness(expression.log_rgb) - light, 0.004 * UNIT)
        relief = difference - membrane(blurred(difference, 0.008 * UNIT), gap, tolerance=1e-3)
        relief = relief * smoothstep(distance_transform(gap), 0, 0.02 * UNIT)
        relief = _DEEPEST * np.tanh(np.minimum(relief, 0.5 * relief) / _DEEPEST)
        relief = relief * smoothstep(distance_transform(both), 0, 0.04 * UNIT)
        total = np.where(blurred(np.abs(relief), 4) > blurred(np.abs(total), 4), relief, total)
    return total


def lines_at_rest(face: Normalised) -> Floats:
    """The ``SHAPE`` plane of log brightness of the wrinkles that a face has already."""
    light = brightness(face.log_rgb)
    relief = blurred(light, 0.005 * UNIT) - weighted_mean(light, face.skin, 0.03 * UNIT)
    near = smoothstep(distance_transform(~find_wrinkles(face)), _FLANK * UNIT, 0.3 * _FLANK * UNIT)
    return np.asarray(_DEEPEST * np.tanh(np.minimum(relief, 0.5 * relief) / _DEEPEST) * near * face.skin)
