"""The light, shade and colour that a head's hair would have if it were white."""

import cv2
import numpy as np

from mien.aging.hair_mask import HairMask
from mien.aging.hair_strands import Strands
from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness, log_of
from mien.imaging.planes import blurred, distance_transform, resized, scaled_shape, shrunk, smoothstep, weighted_mean

# White hair's level as a share of the picture's highlights, and the most that its sheen reaches.
_WHITE_LEVEL, BRIGHTEST = 0.68, 1.08
# In log brightness: the spread that white hair has in its broad light, in its locks and in its strands. It scatters
# light, so it has less of each than dark hair.
_BROAD, _LOCKS, _STRANDS = 0.19, 0.24, 0.15
# The most that the photo's own contrast is multiplied by to reach those. Beyond it, noise would show.
_MOST_GAIN = 1.6
# In log brightness: hair so dark that its detail is grain, and light enough to show its strands.
_GRAINY = (-2.2, -1.1)
# The share of that spread that is always drawn, and the share of what the photo lacks that is drawn besides.
_ALWAYS_DRAWN, _MADE_UP = 0.12, 0.72
# In log brightness: the most that sheen adds to the broad light, and to a lock or strand.
_SHEEN = (0.16, 0.55)
# A gap between locks is darker than a lock's ridge is light, by about this share for each unit of log brightness.
_GAPS = 0.35
# In log brightness: how much darker hair is where the head shades it, beside the neck; and how far that reaches, in
# pupil distances.
_OCCLUSION, _OCCLUSION_REACH = 0.85, 0.3
# In log brightness: how much more light the top of a head of hair gets than its sides.
_TOP_LIGHT = 0.08
# In log brightness: whiskers stand out from the face, and catch more light than the skin, but not under the chin.
_BEARD_LIGHT, _UNDER_CHIN = 0.35, 0.3
# The share of the shadow on the skin nearby that falls on white hair too.
_SHADOW = 0.5
# In pupil distances: the band beside the skin in which hair is shaded at its roots; and by how much.
_ROOTS, _ROOT_SHADE = 0.16, 0.35
# As shares of each channel: the tint of lit white hair, and what deep shade adds, where light has crossed many hairs.
_LIT_TINT, _SHADE_TINT = (0.012, -0.003, -0.018), (0.1, -0.018, -0.13)
# In pupil distances: half the thickness of a full head of hair, and of a crop.
_HALF_THICKNESS = (0.3, 0.2)
# Pixels to the pupil distance, for what varies slowly.
_SLOW_UNIT = 40


def shading_of(light: Floats, solid: Floats, strands: Strands, unit: float) -> tuple[Floats, Floats]:
    """The hair's light, locks and strands at the contrast of white hair; and its own strands at unit contrast.

    Where the photo has too little contrast, as black hair has, drawn locks and strands make up the rest.
    """
    shape, inside = scaled_shape(light.shape, min(_SLOW_UNIT / unit, 1)), solid[::2, ::2] > 0.5
    smooth, broad = (weighted_mean(light, solid + 1e-3, sigma * unit) for sigma in (0.012, 0.16))
    weight, sigma = resized(solid[::2, ::2], shape) + 1e-3, 0.12 * unit * shape[0] / len(light)
    sample = broad[::2, ::2][inside]
    total = np.zeros_like(light)
    lit = (broad - float(np.quantile(sample, 0.7))) * min(_BROAD / (float(sample.std()) + 1e-4), _MOST_GAIN)
    locks = 0.75 * strands.locks + 0.65 * strands.tresses
    # The finest detail of black hair is mostly the photo's grain.
    clear = smoothstep(resized(broad[::2, ::2], shape), *_GRAINY)
    fine = blurred(light, 0.5) - smooth
    for band, drawn, wanted, most in (
        (smooth - broad, locks, _LOCKS, _MOST_GAIN * (0.6 + 0.4 * clear)),
        (fine, strands.fine, _STRANDS, _MOST_GAIN * (0.2 + 0.8 * clear)),
    ):
        spread = float(band[::2, ::2][inside].std()) + 1e-4
        local = np.sqrt(weighted_mean(resized(np.square(band[::2, ::2]), shape), weight, sigma))
        gain = np.minimum(wanted / (0.6 * local + 0.4 * spread), most)
        lacking = np.sqrt(np.maximum(1 - np.square(gain * local / wanted), 0))
        total += band * resized(gain, light.shape)
        total += drawn * resized(wanted * (_ALWAYS_DRAWN + _MADE_UP * lacking), light.shape)
    # A highlight is many times as bright as the dark hair round it, but adds little to white.
    lit, total = (
        np.minimum(each, cap * np.tanh(np.abs(each) / cap)) for each, cap in zip((lit, total), _SHEEN, strict=True)
    )
    return lit + total - _GAPS * np.square(np.clip(total, -1, 0)), np.tanh(fine / (2 * spread)) * resized(
        0.6 + 1.4 * clear, light.shape
    )


def white_hair(mask: HairMask, shading: Floats, down: Floats, least: Floats) -> Floats:
    """RGB that is nowhere darker than ``least``. ``down`` is each pixel's place below the eyes, in pupil distances."""
    shade = shading + _form(mask, down)
    light = _WHITE_LEVEL * np.exp(shade)
    highlights = np.float32(highlights_of(mask))
    # A short shoulder: a long one would flatten the lit locks.
    light = np.maximum(highlights * BRIGHTEST * light / np.sqrt(np.sqrt(1 + np.square(np.square(light)))), least)
    depth = smoothstep(light / highlights, 0.85, 0.05)
    tints = zip(_LIT_TINT, _SHADE_TINT, strict=True)
    return np.asarray(cv2.merge([light * (1 + lit + deep * depth) for lit, deep in tints]))


def shortness(mask: HairMask) -> Floats:
    """From 1 where hair is a thin shell, through which the scalp shows however white it turns, to 0 in a thick mass."""
    zoom = min(_SLOW_UNIT / mask.unit, 1)
    solid, unit = shrunk(mask.alpha, scaled_shape(mask.alpha.shape, zoom)) > 0.5, mask.unit * zoom
    thickness = cv2.dilate(distance_transform(solid), np.ones((round(unit) | 1,) * 2, np.uint8)) / np.float32(unit)
    return resized(smoothstep(blurred(thickness, 0.15 * unit), *_HALF_THICKNESS), mask.alpha.shape)


def highlights_of(mask: HairMask) -> float:
    """The level that a white thing would have beside the head, which tells the photo's exposure.

    Nothing there need be white. Skin reflects red about as well as white hair does, so its red counts too.
    """
    rgb, skin = mask.rgb[::6, ::6], mask.skin[::6, ::6] > 0.8
    red = np.quantile(rgb[skin, 0], 0.9) if skin.any() else 0
    return float(np.clip(max(np.quantile(brightness(rgb), 0.97), red), 0.45, 0.92))


def _form(mask: HairMask, down: Floats) -> Floats:
    """In log brightness: the shade that the head's shape gives, which dark hair is too dark to tell for itself."""
    zoom = min(_SLOW_UNIT / mask.unit, 1)
    shape, unit = scaled_shape(down.shape, zoom), mask.unit * zoom
    alpha, skin, beard, down, rgb = (
        cv2.resize(each, shape[::-1]) for each in (mask.alpha, mask.skin, mask.beard, down, mask.rgb)
    )
    bare = (skin > 0.5) & (alpha < 0.5)
    from_skin = blurred(distance_transform(~bare), 1) / np.float32(unit)
    nape = smoothstep(down, 0, 1.2) * np.exp(-from_skin / _OCCLUSION_REACH)
    scalp = _TOP_LIGHT * (smoothstep(down, 0.4, -1.6) - 0.6) - _OCCLUSION * nape
    scalp -= _ROOT_SHADE * smoothstep(from_skin, _ROOTS, -0.02) * smoothstep(blurred(alpha, 0.2 * unit), 0.2, 0.5)
    form = scalp + beard * (_BEARD_LIGHT - _UNDER_CHIN * smoothstep(down, 1.5, 2.3) - scalp)
    if (lit := (skin > 0.8) & (alpha < 0.1)).any():
        light = brightness(log_of(rgb))
        form += _SHADOW * np.clip(weighted_mean(light, lit, 0.35 * unit) - float(np.quantile(light[lit], 0.6)), -1, 0)
    return resized(form, mask.alpha.shape)
