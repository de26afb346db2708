"""Tells hair from the skin that shows through it: at the hairline, in whiskers, on a cropped scalp and at the ears."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred, dilated, distance_transform, resized, smoothstep, touching, weighted_mean

# The share of the skin that cropped hair covers between its darkest lines, and that the densest stubble does.
_CROPPED, _WHISKERS = 0.4, 0.9
# In pupil distances: the half width of the thickest line that counts as a hair, and how far behind the hairline the
# scalp may show.
_HAIR_RADIUS, _SPARSE = 0.015, 0.35
# The mean depth of thin dark lines, as a share of the light between them: on bare skin, and among hairs.
_ROUGH = (0.025, 0.07)
# The same in the folds of an ear, and in the clipped hair above it, through which the skin's colour shows.
_BRISTLY = (0.1, 0.16)
# A line's share of hair, for each unit of that depth; and how much deeper than a pore a lone whisker is.
_COVER_PER_DEPTH, _LONE_WHISKER = 2.4, (0, 0.2)
# As a share of the cheeks' brightness: a beard so dark hides the skin, and may show no texture.
_FULL_BEARD = (0.5, 0.35)
# The same for shaded skin in front of an ear, and for a sideburn there; and the share of it that is not shadow.
_SIDEBURN, _SIDEBURN_COVER = (0.6, 0.35), 0.65
# As shares of the skin's: the saturation of bare skin and of hair that hides it; and the texture of the same two.
_GREYER, _PALE_ROUGH = (0.9, 0.45), (0.5, 1.2)
# As a share of white: too light for dark cropped hair even where it shines, and dark enough.
_SHEEN_ON_CROP = (0.6, 0.4)
# The saturation below which skin has no colour to tell it by.
_COLOURLESS = 0.06


class HairySkin:
    """The face and what lies just round it. Every plane has the shape of ``skin``, the probability of bare skin."""

    def __init__(self, rgb: Floats, skin: Floats, cheeks: Mask, forehead: Mask, unit: float) -> None:
        self._rgb, self._skin, self._unit = rgb, skin, unit
        self._cheeks, self._forehead = cheeks, forehead & (skin > 0.8)
        self._light = brightness(rgb)
        behind = closed(self._light, _HAIR_RADIUS * unit)
        self._thin = (behind - self._light) / (behind + 0.03)
        depth = blurred(self._thin, 0.04 * unit)
        self._rough, self._bristly = smoothstep(depth, *_ROUGH), smoothstep(depth, *_BRISTLY)
        self._flush = blurred(rgb[..., 0] - rgb[..., 1], 0.006 * unit)

    def hairline(self, alpha: Floats) -> Floats:
        """``alpha`` without the scalp that shows between the hairs, nor the smooth shade that they cast."""
        solid, bare, unit = (
            alpha[::2, ::2] > 0.8,
            (self._skin[::2, ::2] > 0.7) & (alpha[::2, ::2] < 0.1),
            self._unit / 2,
        )
        if not solid.any() or not bare.any():
            return alpha
        flush, near = self._flush[::2, ::2], smoothstep(distance_transform(~bare), _SPARSE * unit, 0.4 * _SPARSE * unit)
        # Sheen is white, so unlike brightness, red over green tells skin from dark hair. Not from red or fair hair.
        of_hair, of_skin = float(np.median(flush[solid])), weighted_mean(flush, bare, 0.12 * unit)
        reddest = float(np.quantile(flush[solid & (near < 0.5)], 0.9)) if (solid & (near < 0.5)).any() else of_hair
        trust = near * smoothstep((of_skin - reddest) / (np.abs(of_skin) + 0.01), 0.35, 0.65)
        slope = resized(trust / np.maximum(of_skin - of_hair, 0.02), alpha.shape)
        alpha = np.minimum(alpha, np.clip(1.08 - 1.25 * slope * (self._flush - of_hair), 0, 1))
        veil = smoothstep(self._skin, 0.05, 0.5) * smoothstep(alpha, 0.95, 0.45)
        return np.asarray(alpha * (1 - veil * smoothstep(self._thin, 0.2, 0.02)))

    def whiskers(self, beard: Floats, stubble: Floats) -> Floats:
        """Thin dark lines wherever there may be ``stubble``; and in the ``beard``, what is dark and rough besides."""
        inside, light = beard > 0.5, self._light
        if not inside.any() or not self._cheeks.any():
            return np.zeros_like(light)
        bare = float(np.quantile(light[self._cheeks], 0.35)) + 1e-3
        darkest, usual = np.quantile(light[beard > 0.9 * beard.max()], (0.08, 0.4)).tolist()
        dense = smoothstep((bare - light) / max(bare - darkest, 0.6 * bare), 0.1, 1)
        cover = beard * self._rough * (_COVER_PER_DEPTH * self._thin + 0.55 * dense)
        # Whiskers on the neck stand far apart, so there each must be plain by itself.
        pores = float(np.quantile(self._thin[self._cheeks][::5], 0.9))
        lone = stubble * smoothstep(self._thin - pores, *_LONE_WHISKER) * np.sqrt(self._rough)
        cover = _WHISKERS * np.clip(cover, lone, 1)
        if full := float(np.interp(usual / bare, _FULL_BEARD[::-1], (1, 0))):
            # Skin in shade is as dark, but keeps its colour.
            grey = self._greyer(blurred(self._rgb[..., 0], 0.006 * self._unit))
            cover = np.maximum(cover, full * np.square(dense) * np.maximum(smoothstep(beard, 0.7, 1), stubble * grey))
        return np.asarray(cover)

    def cropped(self, scalp: Floats) -> Floats:
        """What is rough, and darker or greyer than the forehead. A bald head is smooth."""
        if not self._forehead.any():
            return np.zeros_like(scalp)
        red = blurred(self._rgb[..., 0], 0.008 * self._unit)
        darker = smoothstep(red / np.float32(_median(red, self._forehead) + 1e-3), 0.9, 0.55)
        # What is both grey and light is white already, or is the backdrop.
        greyer = np.square(self._greyer(red)) * smoothstep(red, *_SHEEN_ON_CROP) * smoothstep(scalp, 0.8, 1)
        cover = (_CROPPED + _COVER_PER_DEPTH * self._thin) * np.maximum(darker, greyer) * self._rough
        return np.asarray(scalp * np.minimum(cover, _WHISKERS))

    def sideburns(self, zone: Floats, solid: Mask) -> Floats:
        """Dark strips that run down from ``solid`` hair. Between a cheek and an ear they look like the ear's hollow."""
        if not self._cheeks.any() or not solid.any():
            return np.zeros_like(zone)
        dark = smoothstep(blurred(self._light, 1) / np.float32(_median(self._light, self._cheeks) + 1e-3), *_SIDEBURN)
        of_skin, of_hair = _median(self._flush, self._cheeks), _median(self._flush, solid)
        share = zone * dark * smoothstep((self._flush - of_hair) / max(of_skin - of_hair, 0.02), 0.45, 0.15)
        return np.asarray(_SIDEBURN_COVER * share * dilated(touching((share > 0.3) | solid, solid), 2))

    def clipped(self, scalp: Floats) -> Floats:
        """Where the scalp is too bristly to be an ear."""
        return np.asarray(scalp * self._bristly * self._skin)

    def pale(self) -> Floats:
        """The share of white hairs, wherever some are likely. They hide the skin's colour, and are not as smooth."""
        fine = blurred(np.abs(self._light - blurred(self._light, 0.008 * self._unit)), 0.04 * self._unit)
        if not self._cheeks.any():
            return np.zeros_like(fine)
        rough = smoothstep(fine / np.float32(_median(fine, self._cheeks) + 1e-4), *_PALE_ROUGH)
        share = self._greyer(blurred(self._rgb[..., 0], 0.006 * self._unit)) * rough
        # Hair among white hairs is white too, though the skin tints it.
        return np.asarray(np.maximum(share, np.minimum(1.5 * blurred(share, 0.05 * self._unit), 1) * rough))

    def _greyer(self, red: Floats) -> Floats:
        """How far each pixel lacks the skin's colour. In a photo with no colour, none does."""
        saturation, skin = self._flush / (red + 0.03), self._forehead | self._cheeks
        usual = _median(saturation, skin)
        return smoothstep(saturation / np.float32(usual), *_GREYER) if usual > _COLOURLESS else np.zeros_like(red)

    def ears(self, solid: Mask, possible: Floats) -> Floats:
        """What has the cheeks' colour among ``solid`` hair. An ear there is too small for the network."""
        if not self._cheeks.any() or not solid.any():
            return np.zeros_like(possible)
        flush, light = self._flush, self._light
        of_skin, of_hair = _median(flush, self._cheeks), _median(flush, solid)
        if of_skin < of_hair + 0.03:  # Red hair, or no colour at all.
            return np.zeros_like(possible)
        likeness = smoothstep((flush - of_hair) / (of_skin - of_hair), 0.25, 0.6)
        # A lock of reddish hair has strands, and an ear is smooth. So is fair hair, where it is lit.
        if _median(light, solid) <= 0.6 * _median(light, self._cheeks):
            rough = blurred(np.abs(light - blurred(light, 1.0)) / (light + 0.05), 0.015 * self._unit)
            possible = np.maximum(possible, smoothstep(rough / (_median(rough, solid) + 1e-6), 0.75, 0.5))
        # Its hollows are too dark to show any colour.
        return closed(likeness * possible, 0.05 * self._unit)


def closed(plane: Floats, radius: float) -> Floats:
    """The plane without its dark lines of up to this half width. A square is far quicker than a disc, and as good."""
    return cv2.morphologyEx(plane, cv2.MORPH_CLOSE, np.ones((2 * max(round(0.85 * radius), 1) + 1,) * 2, np.uint8))


def _median(plane: Floats, where: Mask) -> float:
    """Of a sample, which is as good and quicker."""
    return float(np.median(plane[where][::5]))
