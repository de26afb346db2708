"""Hair that greys strand by strand, thins at the hairline, or gets its colour back."""

import math
from functools import cached_property

import cv2
import numpy as np

from mien.aging.hair_light import BRIGHTEST, highlights_of, shading_of, shortness, white_hair
from mien.aging.hair_mask import HairMask
from mien.aging.hair_on_skin import closed
from mien.aging.hair_pigment import greyness, without_rim
from mien.aging.hair_strands import Strands
from mien.face import anatomy
from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness, log_of
from mien.imaging.planes import (
    blurred,
    distance_transform,
    multiplied,
    smoothstep,
    weighted_mean,
)

# The share of hairs that are white at each age. It passes 1, so that the last of them turn too.
_AGES, _WHITE_SHARES = (27, 35, 45, 55, 65, 75, 85), (0, 0.08, 0.32, 0.56, 0.76, 0.92, 1.08)
# Young hair's level as a share of the picture's highlights, its contrast as a multiple of white hair's, and its tint.
_YOUNG_LEVEL, _YOUNG_CONTRAST, _YOUNG_TINT = 0.24, 1.4, (1.22, 0.96, 0.76)
# The least share of its brightness that hair keeps. A stronger change would show every fault of the matte.
_MOST_DARKENING = 0.34
# In log RGB: the change to sparse white hair, between which the skin still shows.
_SPARSE_TINT = (-0.62, -0.76, -0.88)
# In log brightness: the depth of the whiskers drawn in a beard.
_BEARD_RELIEF = 0.15
# The share of the scalp that shows in the gaps of short hair.
_SCALP_SHOWING = 0.6
# The weights, in a hair's turn to go white, of chance and of the distance from the temples; and how long it takes.
_CHANCE, _TEMPLES, _TURNING = 0.17, 0.3, 0.38
# Each pixel's turn is an index into these, so that a new age costs one table look-up.
_TURNS = np.linspace(-0.6, 1.6, 256, dtype=np.float32)
# The share of white hairs up to which greying fades in, so that the present age changes nothing.
_ONSET = 0.125
# The last dark hairs soak up much of the light that the white ones scatter. Between these shares of white hairs, the
# whole mass comes this much of the way to the picture's highlights, counting at most this many log levels.
_LAST_HAIRS, _GLOW, _MOST_ROOM = (0.8, 1.15), 0.4, 0.8
# In pupil distances: how far the hairline goes back above the temples, by the age of 80.
_RECESSION = 0.42


class Hair:
    """One head's hair, analysed so that it can be shown at any age. Changes are in log RGB, on the mask's grid."""

    def __init__(self, mask: HairMask, blur: float, rng: np.random.Generator) -> None:
        """``blur`` is the photo's, in pupil distances."""
        self.mask, unit = mask, mask.unit
        self._log_rgb, self._solid = log_of(mask.rgb), smoothstep(mask.alpha, 0.4, 0.8)
        self.is_there = float(self._solid.sum()) > 0.02 * unit**2
        if not self.is_there:
            return
        # Where hair only partly covers a pixel, its colour is that of the solid hair nearby.
        usual = np.array(cv2.mean(mask.rgb, (self._solid > 0.5).view(np.uint8))[:3], np.float32)
        weight = blurred(self._solid, 0.05 * unit)
        near = multiplied(blurred(multiplied(mask.rgb, self._solid), 0.05 * unit) + 1e-3 * usual, 1 / (weight + 1e-3))
        self._colour = near + multiplied(mask.rgb - near, self._solid)
        light = brightness(log_of(self._colour))
        strands = Strands(mask, brightness(self._log_rgb), blur * unit, rng)
        self._strands, locks = strands.fine, strands.locks
        self._shading, own = shading_of(light, self._solid, strands, unit)
        # What is dark in a beard is the whiskers, and not their shade, so its relief is mostly drawn.
        self._shading += mask.beard * (_BEARD_RELIEF * (self._strands + 0.7 * locks - 0.5) - 0.6 * self._shading)
        self._across, self._down = _face_coordinates(mask)
        temples = np.hypot(np.abs(self._across) - 1.15, 0.8 * (self._down + 0.25))
        chin = np.hypot(self._across, self._down - 1.7)
        lateness = np.minimum(temples + mask.beard * (chin - temples), 1.6) - 0.9
        chance = 0.75 * self._strands + 0.2 * locks + 0.5 * own
        turns = 0.5 - _CHANCE * chance + _TEMPLES * lateness
        self._turns = cv2.convertScaleAbs(np.maximum(turns - _TURNS[0], 0), alpha=255 / float(np.ptp(_TURNS)))

    def prepare(self) -> None:
        """Do now the work that the first greying would."""
        if self.is_there:
            _ = self._headroom

    def greyed(self, present: float, years: float, amount: float) -> Floats:
        """The change that whitens the hairs whose turn comes between two ages."""
        before, after = np.interp([present, years], _AGES, _WHITE_SHARES)
        share = amount * float((after - before) / max(1 - before, 0.4))
        front = share * (1 + 2 * _TURNING) - _TURNING
        turned = smoothstep(_TURNS, front + _TURNING, front - _TURNING) * min(share / _ONSET, 1)
        change, glow = multiplied(self._white, cv2.LUT(self._turns, turned)), np.interp(share, _LAST_HAIRS, (0, _GLOW))
        return cv2.scaleAdd(self._headroom, float(glow), change) if glow else change

    def darkened(self, present: float, years: float, amount: float) -> Floats:
        """The change that gives grey hair its colour back, for an age below the present one."""
        after, before = np.interp([years, present], _AGES, _WHITE_SHARES)
        return np.asarray(self._young * np.float32(min(amount * (before - after) / max(before, 0.2), 1)))

    def thinned(self, log_rgb: Floats, present: float, years: float, amount: float) -> Floats:
        """The change that lets the scalp show through ``log_rgb``, from the hairline back."""
        scalp, depth = self._scalp
        reach = amount * _RECESSION * (years - present) / 50
        # It starts inside the skin, so that the old hairline's shadow goes too. A few hairs always stay.
        bare = smoothstep(depth + 0.3 * reach * self._strands, 1.3 * reach + 1e-3, 0.25 * reach) * min(reach / 0.05, 1)
        bare *= smoothstep(blurred(self.mask.alpha, 0.06 * self.mask.unit), 0, 0.15) * smoothstep(
            self._down, -0.4, -0.8
        )
        return multiplied(scalp + 0.02 * self._strands[..., None] - log_rgb, 0.95 * bare)

    def _recoloured(self, colour: Floats, share: Floats) -> Floats:
        """The picture, with the hair in that share of each pixel given a new colour."""
        mixed = self.mask.rgb + multiplied(colour - self._colour, share)
        # A pixel that holds less hair than was thought must not pass the new colour, which would make a halo.
        return cv2.min(cv2.max(mixed, cv2.min(colour, self.mask.rgb)), cv2.max(colour, self.mask.rgb))

    @cached_property
    def _white(self) -> Floats:
        mask = self.mask
        # White stubble is no darker than the skin that it lies on.
        least = np.maximum(brightness(self._colour), mask.beard * closed(brightness(mask.rgb), 0.015 * mask.unit))
        white = white_hair(mask, self._shading, self._down, least)
        # A soft edge is broken into single hairs, or it would look sprayed on.
        ragged = mask.alpha + np.minimum(mask.alpha, 1 - mask.alpha) * np.tanh(0.5 * self._strands - 0.2)
        on_scalp = shortness(mask) * (1 - mask.beard) * smoothstep(self._down, 0.6, 0.2)
        ragged *= 1 - _SCALP_SHOWING * on_scalp * smoothstep(self._strands, 1.5, -1)
        return np.asarray(log_of(without_rim(self._recoloured(white, ragged), mask)) - self._log_rgb)

    @cached_property
    def _headroom(self) -> Floats:
        """How far white hair lies below the picture's highlights, where it is a mass and not a few hairs on skin."""
        mask, light = self.mask, brightness(self._log_rgb + self._white)
        below = np.maximum(math.log(BRIGHTEST * highlights_of(mask)) - light, 0)
        # That of the light round about, so that locks keep their depth. The lightest ease off and do not burn out.
        room = np.minimum(weighted_mean(below, self._solid + 1e-3, 0.1 * mask.unit), _MOST_ROOM) + 1e-3
        room *= np.tanh(2.2 * below / room) * np.square(mask.alpha) * (1 - mask.skin * (1 - self._solid))
        return np.asarray(cv2.merge([room] * 3))

    @cached_property
    def _young(self) -> Floats:
        mask, light = self.mask, brightness(self._colour)
        grey = greyness(mask, self._colour, self._solid)
        level = max(_YOUNG_LEVEL * highlights_of(mask), _MOST_DARKENING * float(np.median(light[self._solid > 0.5])))
        dark = np.minimum(level * np.exp(_YOUNG_CONTRAST * self._shading), light)
        colour = cv2.merge([dark * np.float32(each) for each in _YOUNG_TINT])
        # White hair meets skin with no edge to matte, so there the photo's own strands are tinted, and softly.
        solid = mask.alpha * (1 - mask.beard) * smoothstep(blurred(mask.skin, 0.03 * mask.unit), 0.8, 0.1)
        sparse = np.maximum(mask.pale(), blurred(mask.alpha, 0.015 * mask.unit) * mask.alpha * (1 - mask.beard))
        sparse *= (
            (1 - solid) * grey * (1 + 0.2 * np.tanh(self._strands)) * smoothstep(mask.skin + mask.beard, 0.02, 0.2)
        )
        change = log_of(self._recoloured(colour, solid * grey)) - self._log_rgb
        return np.asarray(change + sparse[..., None] * np.array(_SPARSE_TINT, np.float32))

    @cached_property
    def _scalp(self) -> tuple[Floats, Floats]:
        """The forehead's colour carried into the hair, and each place's depth behind the hairline."""
        mask = self.mask
        forehead = (mask.skin > 0.6) & (mask.alpha < 0.05) & (self._down < -0.4) & (np.abs(self._across) < 1.2)
        if not forehead.any():
            return self._log_rgb, np.full(forehead.shape, np.inf, np.float32)
        depth = distance_transform(~forehead) / np.float32(mask.unit)
        clear = forehead * (0.02 + smoothstep(distance_transform(mask.alpha < 0.1), 0.03 * mask.unit, 0.12 * mask.unit))
        scalp = cv2.merge([weighted_mean(each, clear, 0.12 * mask.unit) for each in cv2.split(self._log_rgb)])
        # It goes back furthest above the ends of the brows, and never as far as the head's outline.
        pace = 0.45 + 0.55 * np.exp(-np.square((np.abs(self._across) - 0.6) / 0.3))
        outside = distance_transform(blurred(mask.alpha + mask.skin, 0.04 * mask.unit) > 0.35) / np.float32(mask.unit)
        pace = pace * smoothstep(np.abs(self._across), 1.1, 0.85) * smoothstep(outside, 0.05, 0.3)
        return scalp - 0.12 * depth[..., None], (blurred(depth, 0.1 * mask.unit) + 0.01) / (pace + 1e-3)


def _face_coordinates(mask: HairMask) -> tuple[Floats, Floats]:
    """Each pixel's place in pupil distances, across and down from between the pupils."""
    right, left = mask.mesh[list(anatomy.PUPILS)]
    (x, y), (cosine, sine) = (
        ((right + left) / 2).tolist(),
        ((left - right) / np.linalg.norm(left - right) / mask.unit).tolist(),
    )
    rows, columns = (np.arange(side, dtype=np.float32) for side in mask.alpha.shape)
    rows, columns = rows[:, None] - y, columns - x
    return cosine * columns + sine * rows, cosine * rows - sine * columns
