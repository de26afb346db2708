"""Matches the grain of retouched skin to the clean skin round it.

Too much grain along a removed crease shows as a ghost of it, and too little looks like plastic.
"""

import numpy as np

from mien.imaging.arrays import Floats, Mask
from mien.imaging.colour import brightness
from mien.imaging.compiled import side_by_side
from mien.imaging.planes import blurred, multiplied, resized, resized_mask, scaled_shape, weighted_mean
from mien.imaging.quilting import quilt
from mien.progress import Progress

# Skin has three layers of texture. These are the blurs that part them, in pupil distances.
PORE = 0.005
MOTTLE = 0.014
_BLOTCH = 0.04
# The coarser two are smooth enough for a grid with this many pixels to the pupil distance.
_COARSE_UNIT = 150
# The variance, over the nearby skin's, above which grain is a ghost, and below which it is topped up.
_GHOST_ENERGY = 1.3
_FULL_PORES, _FULL_MOTTLE, _FULL_BLOTCHES = 1.05, 1.1, 1.0
# A ghost has at most this share of its crease's variance. More than that is a freckle or a glint, and stays.
_GHOST_PER_CREASE = 0.2
# A patch's error doubles once it has been copied, so that scarce clean skin does not repeat.
_REUSE_PENALTY = 1.0
# In log brightness: the largest blotch that may be copied, and the largest standard deviation that blotches are topped
# up to. Higher values copy shadows and brows.
_LARGEST_BLOTCH, _MOST_BLOTCH_DEVIATION = 0.035, 0.014
# Grain is added only where more than this share of the tone was replaced. Elsewhere the skin still has its own.
_LEAST_COVER = 0.3
# The most by which copied grain's variance is multiplied, so that a smooth patch's noise is not blown up.
_MOST_GRAIN_GAIN = 1.5
# In pixels. Smaller patches break up the pores' pattern; larger ones seldom fit between the creases.
_PATCH_SIDES = (6, 18)


def mend_grain(
    lifted: Floats,
    crease: Floats,
    rest: Floats,
    cover: Floats,
    clean: Mask,
    unit: float,
    rng: np.random.Generator,
    progress: Progress,
) -> Floats:
    """The (height, width, 3) correction that gives ``lifted`` the grain of the ``clean`` skin nearby.

    ``lifted`` is log RGB from which ``crease`` has been subtracted, and ``rest`` is the grain that remains where the
    lines were. ``cover``, from 0 to 1, is how fully each pixel was replaced. ``unit`` is the pupil distance in pixels.
    """
    coarse_rest, coarse_lifted = blurred(rest, PORE * unit), blurred(lifted, PORE * unit)
    most_ghost = _GHOST_PER_CREASE * _energy(crease, 1.5 * PORE * unit)
    fine_rng, coarse_rng = rng.spawn(2)

    def pores() -> Floats:
        layer, own = lifted - coarse_lifted, rest - coarse_rest
        usual = _usual_energy(layer, clean, unit)
        ghost = _ghost(own, usual, most_ghost, 1.5 * PORE * unit)
        layer -= ghost
        progress(0.75)
        return _top_up(layer, _FULL_PORES * usual, cover, clean, PORE * unit, fine_rng) - ghost

    def coarser() -> Floats:
        zoom = min(_COARSE_UNIT / unit, 1)
        shape, small_unit = scaled_shape(lifted.shape, zoom), unit * zoom
        small_cover, small_clean = resized(cover, shape), resized_mask(clean, shape)
        soft = resized(coarse_lifted, shape)
        usual = _usual_energy(soft - blurred(soft, MOTTLE * small_unit), small_clean, small_unit)
        own = resized(coarse_rest, shape)
        correction = -_ghost(own, usual, resized(most_ghost, shape), 2.5 * PORE * small_unit)
        soft = soft + correction
        softer = blurred(soft, MOTTLE * small_unit)
        correction += _top_up(
            soft - softer, _FULL_MOTTLE * usual, small_cover, small_clean, MOTTLE * small_unit, coarse_rng
        )
        # Only a wide gap has lost its blotches. They are clipped, so that no shadow or brow is borrowed as one.
        blotches = softer - blurred(softer, _BLOTCH * small_unit)
        ordinary = small_clean & (np.abs(brightness(blotches)) < _LARGEST_BLOTCH)
        usual = np.minimum(_usual_energy(blotches, ordinary, small_unit), _MOST_BLOTCH_DEVIATION**2)
        wide = np.clip(4 * blurred(small_cover, _BLOTCH * small_unit) - 2.6, 0, 1) * small_cover
        correction += _top_up(blotches, _FULL_BLOTCHES * usual, wide, ordinary, 0.6 * _BLOTCH * small_unit, coarse_rng)
        return resized(correction, lifted.shape)

    coarse, fine = side_by_side(coarser, pores)
    fine += coarse
    return fine


def borrowed_grain(layer: Floats, gap: Mask, source: Mask, size: float, rng: np.random.Generator) -> Floats:
    """A layer of texture whose features are about ``size`` pixels, quilted over ``gap``; zero if there is no source."""
    patch = int(np.clip(round(8 * size), *_PATCH_SIDES))
    quilted = quilt(layer, gap, source, patch=patch, search=4 * patch, reuse_penalty=_REUSE_PENALTY, rng=rng)
    return np.zeros_like(layer) if quilted is None else quilted


def _usual_energy(layer: Floats, clean: Mask, unit: float) -> Floats:
    """The layer's variance on the clean skin nearby.

    It comes from the mean absolute value, so that a stray hair counts for little.
    """
    size = weighted_mean(np.minimum(np.abs(brightness(layer)), 0.1), clean, 0.08 * unit)
    return np.asarray(np.float32(np.pi / 2) * size * size + 1e-8)


def _energy(layer: Floats, window: float) -> Floats:
    """The local mean square of a layer's brightness, in a Gaussian window of ``window`` pixels."""
    return blurred(np.square(brightness(layer)), window)


def _ghost(layer: Floats, usual: Floats, most: Floats, window: float) -> Floats:
    """The part of a layer that is more than clean skin accounts for: a Wiener filter."""
    energy = _energy(layer, window) + 1e-9
    return multiplied(layer, np.clip(energy - _GHOST_ENERGY * usual, 0, most) / energy)


def _top_up(layer: Floats, wanted: Floats, cover: Floats, clean: Mask, size: float, rng: np.random.Generator) -> Floats:
    """Quilted texture that brings a layer's variance up to ``wanted``.

    The two are independent, so their variances add.
    """
    gap = cover > _LEAST_COVER
    if not gap.any():
        return np.zeros_like(layer)
    grain = borrowed_grain(layer, gap, clean, size, rng)
    # The borrowed texture is gauged over a wide window, so that it keeps its own uneven character.
    lacking = np.maximum(wanted - _energy(layer, 3 * size), 0) / (_energy(grain, 10 * size) + 1e-8)
    amplitude = np.sqrt(np.minimum(lacking, _MOST_GRAIN_GAIN))
    return multiplied(grain, amplitude * np.maximum(cover - _LEAST_COVER, 0) * np.float32(1 / (1 - _LEAST_COVER)))
