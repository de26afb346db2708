"""The bags, folds, jowls and hollows of age, and its paler brows and lashes, fitted from the model to one face."""

from typing import NamedTuple

import cv2
import numpy as np

from mien.aging.capture import Capture
from mien.aging.model import AgeModel
from mien.aging.normalised import SHAPE, UNIT, Normalised, part
from mien.aging.typical import GRID_UNIT, Portrait, expression_of, flow, pulled
from mien.face import anatomy
from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred, distance_transform, multiplied, resized, smoothstep, weighted_mean

# Red light goes deeper into skin and leaks out of a crease, so a crease is redder than a shadow.
CREASE_COLOUR = np.array([0.85, 1.04, 1.12], np.float32)
# In pupil distances: the blur that parts folds from hollows.
_FOLD_SIZE = 0.04
# A mean over many faces is flatter than any one of them, and most of all in its folds. Each pair is the gain on shadows
# and on highlights, which look like metal if they are as strong.
_HOLLOW_GAINS, _FOLD_GAINS = (1.9, 1.45), (2.6, 1.3)
# A smile gathers slack skin into folds and bags, which a resting face only hints at. The gain on the model's change
# runs between these values as the smile's breadth runs between those.
_SMILES, _SMILE_GAINS = (0.1, 0.6), (0.92, 1.35)
# The share of the model's colour that is used. It is largely that of the training photos and their studios.
_COLOUR = 0.3


class Volume(NamedTuple):
    """What a year does to the normalised face."""

    hollows: Floats
    """In log RGB."""
    folds: Floats
    """In log brightness."""


def volume_of(portrait: Portrait, mesh: Floats, model: AgeModel, capture: Capture) -> Volume:
    """The model's change, moved so that each fold falls where this face has the start of one."""
    relative, shown = portrait
    smile, gap = expression_of(mesh)
    expected = model.typical @ np.array([1, smile, gap], np.float32)
    change = pulled(model.shading, flow(expected + shown * (brightness(relative) - expected), expected, shown))
    change *= np.interp(smile, _SMILES, _SMILE_GAINS)
    light = brightness(change)
    broad = blurred(light, _FOLD_SIZE * GRID_UNIT)
    colour = resized(_COLOUR * blurred(change - light[..., None], _FOLD_SIZE * GRID_UNIT), SHAPE)
    where = resized(smoothstep(distance_transform(shown > 0.5), 0, 0.07 * GRID_UNIT), SHAPE)
    where *= 1 - np.maximum(*(part(model.mesh, eye, 0.008) for eye in anatomy.EYE_OPENINGS))

    def shown_as(band: Floats, shadow_gain: float, highlight_gain: float) -> Floats:
        band = np.minimum(shadow_gain * band, highlight_gain * band)
        return capture.matched(cv2.resize(band, SHAPE[::-1], interpolation=cv2.INTER_CUBIC))

    hollows = cv2.transform(shown_as(broad, *_HOLLOW_GAINS), CREASE_COLOUR[:, None]) + colour
    return Volume(multiplied(hollows, where), shown_as(light - broad, *_FOLD_GAINS) * where)


def fading(face: Normalised, model: AgeModel) -> Floats:
    """The change of log RGB in a year by which the face's own brows and lashes thin towards the colour of its skin."""
    skin = cv2.merge([weighted_mean(each, face.skin, 0.1 * UNIT) for each in cv2.split(face.log_rgb)])
    darker = skin - face.log_rgb
    return multiplied(darker, resized(model.fading, SHAPE) * smoothstep(brightness(darker), 0, 0.2))
