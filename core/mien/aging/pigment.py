"""Age spots, an uneven complexion and greying brows, as changes in log RGB on the normalised face."""

from typing import NamedTuple

import cv2
import numpy as np

from mien.aging.generation import noise
from mien.aging.normalised import UNIT, Normalised, part
from mien.face import anatomy
from mien.imaging.arrays import Floats, Points
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred, smoothstep, weighted_mean

# How melanin darkens red, green and blue.
MELANIN = np.array([0.75, 1.0, 1.3], np.float32)


class _SpotKind(NamedTuple):
    """Spots lie where a noise of ``size`` pupil distances passes ``rarity`` deviations. ``depth`` is in log levels."""

    size: float
    rarity: float
    depth: float


# Commoner or darker spots read as freckles or dirt rather than as age.
_SPOT_KINDS = (
    _SpotKind(size=0.008, rarity=2.9, depth=0.07),
    _SpotKind(size=0.016, rarity=2.9, depth=0.08),
    _SpotKind(size=0.03, rarity=3.0, depth=0.07),
)
# In deviations: how much less rare spots are where the sun falls.
_SUN_BIAS = 0.8
# In log levels: the faint unevenness of all old skin.
_MOTTLE_DEPTH = 0.007
# In log brightness below the skin's: the range over which a pixel comes to count as brow hair.
_HAIR_DARKNESS = (0.08, 0.45)
# The share of its darkness that every hair loses, what the palest lose besides, and the share of colour lost. If all
# hairs paled alike, the brow would fade away instead of greying.
_GREYING, _EXTRA_GREYING, _DESATURATION = 0.1, 0.3, 0.2
# The share of the skin's gloss that goes, the depth in log levels of its flushed patches and of the shade in the eye
# sockets, and the share of their own hue that lips lose. Gloss is the lamp's colour, so it is most of the blue.
_DULLING, _FLUSH_DEPTH, _SOCKET_DEPTH, _LIP_FADING = 0.14, 0.06, 0.08, 0.45
# In log levels: how far the whites of the eyes dull and yellow.
_SCLERA_DEPTH = 0.12
_GLOSS, _BLOOD = (0.7, 1.0, 1.25), (0.1, 1.0, 0.8)


def spots(mesh: Points, rng: np.random.Generator) -> Floats:
    """A ``SHAPE`` plane of darkening in log levels: mottle, and ragged spots, mostly where the sun falls."""
    sun = np.maximum(*(part(mesh, side, 0.1) for side in anatomy.TEMPLES_AND_CHEEKBONES))
    ragged = 0.25 * noise(rng, 0.005)
    darkness = _MOTTLE_DEPTH * noise(rng, 0.02) + _MOTTLE_DEPTH * noise(rng, 0.05)
    for size, rarity, depth in _SPOT_KINDS:
        darkness += depth * smoothstep(noise(rng, size) + ragged + _SUN_BIAS * sun, rarity - 0.4, rarity + 0.6)
    return np.asarray(darkness)


def grey_brows(face: Normalised, mesh: Points, rng: np.random.Generator) -> Floats:
    """The (*SHAPE, 3) change in log RGB that makes the brows' own hairs paler, some much more than others."""
    region = np.minimum(2 * np.maximum(*(part(mesh, brow, 0.025) for brow in anatomy.BROW_HAIR)), 1)
    light = brightness(face.log_rgb)
    darker = weighted_mean(light, face.skin, 0.15 * UNIT) - light
    hair = region * smoothstep(blurred(darker, 1.5), *_HAIR_DARKNESS)
    # The photo's own pale hairs lead, so that what turns white runs the way the brow grows.
    pale = smoothstep(8 * (light - blurred(light, 2.5)) + 0.4 * noise(rng, 0.008), -1.5, 2)
    lift = hair * (_GREYING + _EXTRA_GREYING * pale) * blurred(darker.clip(0.2, 0.9), 2)
    return np.asarray(lift[..., None] + _DESATURATION * hair[..., None] * (light[..., None] - face.log_rgb), np.float32)


def complexion(face: Normalised, mesh: Points, on_skin: Floats, rng: np.random.Generator) -> Floats:
    """The change in log RGB by which skin loses its gloss and even colour, lips their red, and eyes their white."""
    light = brightness(face.log_rgb)
    gloss = np.maximum(weighted_mean(light, face.skin, 0.015 * UNIT) - weighted_mean(light, face.skin, 0.2 * UNIT), 0)
    flush = part(mesh, anatomy.MID_FACE, 0.12) * smoothstep(noise(rng, 0.06) + 0.5 * noise(rng, 0.015), -1, 2.5)
    sockets = np.maximum(*(part(mesh, socket, 0.06) for socket in anatomy.EYE_SOCKETS))
    eyes = np.maximum(*(part(mesh, eye, 0.006) for eye in anatomy.EYE_OPENINGS))
    # Skin has little blue, so this finds the whites on dark and light faces alike.
    blue = blurred(face.log_rgb[..., 2], 1)
    whites = eyes * smoothstep(blue - np.quantile(blue[eyes > 0.5], 0.9), -0.9, -0.3)
    melanin = _SOCKET_DEPTH * sockets * (1 - eyes) + _SCLERA_DEPTH * whites
    planes = cv2.merge([_DULLING * gloss * on_skin, _FLUSH_DEPTH * flush * on_skin, melanin])
    change = cv2.transform(planes, -np.column_stack([_GLOSS, _BLOOD, MELANIN]))
    # Lips fade towards the hue of the skin round them.
    lips, around = part(mesh, anatomy.LIPS, 0.015), face.skin & (part(mesh, anatomy.LOWER_FACE) > 0)
    if around.any() and (lips > 0.9).any():
        towards = np.median(face.log_rgb[around], axis=0) - np.median(face.log_rgb[lips > 0.9], axis=0)
        change += lips[..., None] * (_LIP_FADING * (towards - towards.mean()).clip(-0.1, 0.1))
    return np.asarray(change, np.float32)
