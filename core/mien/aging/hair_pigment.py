"""How much pigment hair has: whether a head is grey, and what colour is left on the rim of whitened hair."""

import cv2
import numpy as np

from mien.aging.hair_mask import HairMask
from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness
from mien.imaging.planes import (
    blurred,
    distance_transform,
    multiplied,
    resized,
    scaled_shape,
    smoothstep,
    weighted_mean,
)

# Pixels to the pupil distance, for what varies slowly.
_SLOW_UNIT = 56
# In pupil distances: how far beyond the mask stray hairs may glow.
_RIM = 0.09
# Red over blue, as a share of white, that white hair has of its own.
_WHITE_WARMTH = 0.04
# The saturation of fair hair and of grey hair, as shares of the skin's, which cancels the colour of the light.
_FAIR, _GREY = 1.05, 0.75
# How much more a yellow saturation counts.
_GOLD = 2.0
# The least saturation that skin is taken to have, for a photo with little colour.
_PALEST_SKIN = 0.25
# As a share of white: the brightness of hair that is dark already, and of hair that is grey.
_DARK, _LIGHT = 0.08, 0.22


def without_rim(rgb: Floats, mask: HairMask) -> Floats:
    """Take the pigment out of the hair's outermost strands, which a light behind them makes too bright to matte.

    Only what is warmer than the backdrop beside it loses colour, and nothing gets brighter, so no halo can form.
    """
    zoom = min(_SLOW_UNIT / mask.unit, 1)
    shape, unit = scaled_shape(rgb.shape, zoom), mask.unit * zoom
    alpha, skin, beard, photo = (
        cv2.resize(each, shape[::-1]) for each in (mask.alpha, mask.skin, mask.beard, mask.rgb)
    )
    solid, warmth = (alpha > 0.6) & (beard < 0.1), photo[..., 0] - photo[..., 2]
    away = distance_transform(~solid) / np.float32(unit)
    beyond = (away > 0.8 * _RIM) & (skin < 0.5)
    if not solid.any() or not beyond.any() or np.quantile(warmth[solid], 0.9) < 2 * _WHITE_WARMTH:
        return rgb
    behind = weighted_mean(warmth, beyond, _RIM * unit)
    behind += np.sqrt(weighted_mean(np.square(warmth - behind), beyond, _RIM * unit))
    rim = smoothstep(away, _RIM, 0.5 * _RIM) * smoothstep(blurred(skin, 0.05 * unit), 0.06, 0.01)
    rim *= smoothstep(blurred(beyond.astype(np.float32), _RIM * unit), 0.01, 0.06)
    warmth = rgb[..., 0] - rgb[..., 2]
    excess = np.maximum(warmth - resized(np.maximum(behind, _WHITE_WARMTH), rgb.shape), 0)
    share = resized(rim, rgb.shape) * excess / np.maximum(warmth, _WHITE_WARMTH)
    return np.asarray(rgb + multiplied(cv2.merge([brightness(rgb)] * 3) - rgb, share))


def greyness(mask: HairMask, colour: Floats, solid: Floats) -> Floats:
    """How far the hair at each place is grey, rather than fair or dark. ``colour`` is that of the hair alone."""
    colour = blurred(colour, 0.06 * mask.unit)
    saturation, bare = _saturation(colour), ((mask.skin > 0.8) & (mask.alpha < 0.1))[::4, ::4]
    of_skin = float(np.median(_saturation(mask.rgb[::4, ::4])[bare])) if bare.any() else 0
    # The scalp tints thin hair, so the greyer parts of a head speak for the rest, or it would darken in patches.
    usual = float(np.quantile(saturation[solid > 0.5], 0.3))
    # Fair hair is yellower than skin for its redness, and grey hair that the scalp tints is not.
    red, green, blue = np.median(colour[solid > 0.5][::9], axis=0).tolist()
    usual += _GOLD * max(2 * green - red - blue, 0) / (red + 0.05)
    saturation = (0.25 * saturation + 0.75 * usual) / max(of_skin, _PALEST_SKIN)
    light = np.maximum(brightness(colour), brightness(mask.rgb) * (1 - solid))
    return np.asarray(smoothstep(saturation, _FAIR, _GREY) * smoothstep(light, _DARK, _LIGHT))


def _saturation(rgb: Floats) -> Floats:
    return np.asarray((rgb[..., 0] - rgb[..., 2]) / (rgb[..., 0] + 0.05))
