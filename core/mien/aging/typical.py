"""Compares a face with the typical one, which training and ageing must do in the same way."""

from typing import NamedTuple

import cv2
import numpy as np

from mien.aging.normalised import CONTROLS, SHAPE, UNIT
from mien.face import anatomy
from mien.face.blendshapes import BLENDSHAPES, blendshapes_of
from mien.face.frame import FaceFrame
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Mask, Picture, Points
from mien.imaging.box import Box
from mien.imaging.colour import to_log
from mien.imaging.planes import blurred, dilated, multiplied, scaled_shape, weighted_mean
from mien.imaging.warps import Spline

GRID_UNIT = UNIT // 2
GRID = scaled_shape(SHAPE, GRID_UNIT / UNIT)
"""The rows and columns of the typical face, which spans the normalised one."""

# In pupil distances. Light that varies more broadly than this is the lamp's and not the face's.
_LAMP = 0.35
# In log levels about the skin's. Beyond these lie black make-up and glints, which would rule a mean.
_RANGE = (-1.5, 0.6)
# In pupil distances: the blur of a flow, and its soft limit. A freer flow would make a fold out of any freckle.
_FLOW_BLUR, _MOST_FLOW = 0.03, 0.055
# In log brightness: the contrast below which a pattern is noise, and is not raised to match the rest.
_FAINTEST = 0.03


class Portrait(NamedTuple):
    """A face and the top of its neck, on ``GRID``."""

    relative: Floats
    """Log RGB, less that of the skin round about."""
    shown: Floats
    """How far each pixel shows skin or a feature, rather than hair, glasses, clothes or the backdrop."""


def portrait_of(pixels: Picture, head: FaceSkin, mean: Points, hidden: Mask) -> Portrait:
    """Warp a head so that its mesh lies on ``mean``. ``hidden`` is what glasses hide, in the head's frame."""
    frame = FaceFrame(head.face, GRID_UNIT, (-2.0, -2.0, 2.0, 2.9))
    to_frame = Spline(mean[CONTROLS], frame.points[CONTROLS]).over(Box.of_shape(SHAPE), cells=48, shape=GRID)

    def warped(plane: Floats) -> Floats:
        return cv2.remap(plane, to_frame, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)

    def carried(mask: Mask, source: FaceFrame) -> Mask:
        return frame.carried(mask.astype(np.float32), source) > 0.5

    bare = carried(head.bare, head.frame) | carried(head.neck.bare, head.neck.frame)
    on_head = (head.segments.odds("skin", frame) > 0) & dilated(bare, 0.12 * GRID_UNIT)
    hidden = carried((head.covered & ~head.features) | hidden, head.frame)
    shown = (on_head | carried(head.features, head.frame)) & ~hidden & frame.in_picture(pixels.shape)
    log_rgb, weight = to_log(warped(frame.view(pixels))), warped(bare.astype(np.float32)).clip(0, 1)
    level = cv2.merge([weighted_mean(each, weight, _LAMP * GRID_UNIT) for each in cv2.split(log_rgb)])
    return Portrait((log_rgb - level).clip(*_RANGE), blurred(warped(shown.astype(np.float32)).clip(0, 1), 2))


def expression_of(mesh: Floats) -> tuple[float, float]:
    """How broadly a (478, 3) mesh smiles, from 0 to 1, and the gap between its lips in pupil distances."""
    weights = dict(zip(BLENDSHAPES, blendshapes_of(mesh).tolist(), strict=True))
    gap, unit = (
        np.linalg.norm(mesh[first] - mesh[second])
        for first, second in ((anatomy.UPPER_LIP_INNER, anatomy.LOWER_LIP_INNER), anatomy.PUPILS)
    )
    return (weights["mouthSmileLeft"] + weights["mouthSmileRight"]) / 2, float(gap / unit)


def flow(source: Floats, target: Floats, shown: Floats) -> Floats:
    """How far, in x and y, each pixel of one ``GRID`` plane of log brightness lies from its like in another.

    Where the two are not ``shown``, it dies away.
    """
    finder = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    finder.setPatchSize(12)
    finder.setPatchStride(4)
    found = finder.calc(_pattern(source), _pattern(target), np.zeros((*GRID, 2), np.float32))
    most = _MOST_FLOW * GRID_UNIT
    return np.asarray(most * np.tanh(blurred(multiplied(found, shown), _FLOW_BLUR * GRID_UNIT) / most))


def pulled(plane: Floats, along: Floats) -> Floats:
    """The plane's values at the end of each pixel's flow."""
    flags = cv2.INTER_CUBIC | cv2.WARP_RELATIVE_MAP
    return cv2.remap(plane, along, None, flags, borderMode=cv2.BORDER_REPLICATE)


def _pattern(light: Floats) -> Floats:
    """Edges and folds at an even contrast, in 8 bits."""
    band = blurred(light, 0.7) - blurred(light, 0.05 * GRID_UNIT)
    contrast = np.sqrt(blurred(band * band, 0.06 * GRID_UNIT) + _FAINTEST**2)
    return np.asarray((128 + 50 * band / contrast).clip(0, 255), np.uint8)
