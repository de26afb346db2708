"""How much of each pixel is a head's hair or beard."""

from collections.abc import Sequence

import cv2
import numpy as np

from mien.aging.hair_on_skin import HairySkin, closed
from mien.aging.hair_zones import (
    features_of,
    hair_by_colour,
    open_to_strays,
    pale_zone,
    scalp_zone,
    stubble_zone,
)
from mien.face import Face, anatomy
from mien.face.frame import FaceFrame
from mien.face.parts import coarse_part, person_of, territory
from mien.face.segmenting import BUST
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Mask, Picture, Pixels
from mien.imaging.box import Box
from mien.imaging.colour import brightness, to_float
from mien.imaging.matting import matted
from mien.imaging.planes import (
    blurred,
    dilated,
    distance_transform,
    resized,
    resized_mask,
    scaled_shape,
    smoothstep,
    touching,
    weighted_mean,
)
from mien.imaging.shapes import Shape, inverted, rasterised

# Pixels to the pupil distance: of the networks' outline, and at most of the mask.
_COARSE_UNIT, _MOST_UNIT = 48, 280
# In pupil distances: how far from that outline the true one is sought, how far a stray lock may lie from it, and the
# half width of the thickest such lock.
_REACH, _STRAY_REACH, _STRAY_RADIUS = 0.14, 0.9, 0.05
# As a share of white: a backdrop that varies by more than this could have dark lines of its own.
_BUSY = (0.012, 0.035)
# The share of vivid pixels above which hair is cloth, and the share of hair below which a pixel has none.
_MOST_VIVID, _FAINTEST = 0.1, 0.06
# The shares of hair that are taken for none: anywhere, and besides on skin.
_LEAST_COVER, _LEAST_COVER_ON_SKIN = 0.15, 0.5
# In pupil distances: the half widths of an ear's place and a sideburn's, and how far scalp and stubble reach from the
# face.
_EAR_REACH, _SIDEBURN_REACH, _HEAD_MARGIN = 0.38, 0.12, 0.75


class HairMask:
    """The hair of one head, over ``box`` of the picture, at no more than ``_MOST_UNIT`` pixels to the pupil distance.

    ``alpha`` is each pixel's share of hair or beard, and ``beard`` how far that is beard. ``skin`` is the probability
    of bare skin. ``unit`` is the pupil distance in these planes, and ``rgb`` the picture in them, from 0 to 1.
    """

    def __init__(self, pixels: Picture, head: FaceSkin, others: list[Face], marks: Sequence[Shape]) -> None:
        frame, distance = FaceFrame(head.face, _COARSE_UNIT, BUST), head.face.pupil_distance
        own = territory(frame, others)
        hair, beard = (coarse_part(head, name, frame) * own for name in ("hair", "beard"))
        hair = np.maximum(hair, hair_by_colour(pixels, head, frame, hair) * own)
        painted = [rasterised(each, pixels.shape) for each in (marks, inverted(marks))] if marks else []
        box = frame.box_of(dilated((hair + beard > 0.2) | frame.hull(anatomy.OUTLINE), _STRAY_REACH * _COARSE_UNIT))
        self.box = box.union(Box.of_mask(painted[0]) if painted else box).overlap(Box.of_shape(pixels.shape))
        zoom = min(_MOST_UNIT / distance, 1)
        shape, self.unit = scaled_shape(self.box.shape, zoom), distance * zoom
        crop = resized(pixels[self.box.slices], shape)
        self.rgb = to_float(crop)
        self.mesh = (head.face.mesh[:, :2] - (self.box.left, self.box.top)) * zoom
        self._frame = frame
        self.skin = self._seen(0.5 + 0.5 * np.tanh(head.segments.odds("skin", frame) / 2))
        self.beard = self._seen(smoothstep(np.maximum(blurred(beard, 5), blurred(beard, 1.5)), 0.03, 0.5))
        matte = self._matted(crop, hair)
        self.alpha = np.maximum(matte, self._strays(matte, self._seen(open_to_strays(head, frame, hair))))
        self._allowed = np.ones(shape, np.float32)
        self._add_hair_on_skin(head, scalp_zone(head, frame) * own, stubble_zone(head, frame, beard) * own)
        hidden = head.frame.restored(blurred(features_of(head).astype(np.float32), 1), self.box, shape)
        self._keep((1 - hidden) * (not self._is_cloth(matte)))
        self._person, self._pale_zone = person_of(head, frame), pale_zone(head, frame) * own
        if painted:
            self._correct(*(resized_mask(mask[self.box.slices], shape) for mask in painted))
        self._trim(zoom)

    def pale(self) -> Floats:
        """Each pixel's share of white hairs that are too sparse, or too like the skin, to be in ``alpha``."""
        # The figure's true outline, since a backdrop is as grey as they are.
        zoom = min(_COARSE_UNIT / self.unit, 1)
        person = self._frame.restored(self._person, self.box, scaled_shape(self.skin.shape, zoom))
        figure = matted(cv2.convertScaleAbs(self.rgb, alpha=255), person, _REACH * self.unit * zoom)
        zone = self._seen(self._pale_zone) * self._allowed * smoothstep(figure, 128, 255)
        share = self._hairy_skin(np.s_[:, :]).pale() * zone
        # A patch of shine on the forehead is as grey as hair, but joins none.
        roots = (self.alpha > 0.6) | (self.beard > 0.1)
        joined = touching((blurred(share, 0.02 * self.unit) > 0.3) | roots, roots)
        return np.asarray(share * smoothstep(blurred(joined.astype(np.float32), 0.04 * self.unit), 0, 0.5))

    def _hairy_skin(self, part: tuple[slice, slice]) -> HairySkin:
        cheeks, forehead = (
            self._seen(self._frame.hull(each))[part] > 0.5 for each in (anatomy.MID_FACE, anatomy.FOREHEAD)
        )
        return HairySkin(self.rgb[part], self.skin[part], cheeks, forehead, self.unit)

    def _add_hair_on_skin(self, head: FaceSkin, scalp: Floats, stubble: Floats) -> None:
        """Open the hairline, add whiskers and cropped hair, and take out the ears."""
        box = Box.around(self.mesh[list(anatomy.OUTLINE)]).padded(_HEAD_MARGIN * self.unit)
        part = box.overlap(Box.of_shape(self.skin.shape)).slices
        skin, alpha, beard = self._hairy_skin(part), self.alpha[part], self.beard[part]
        scalp, stubble = self._seen(scalp)[part], self._seen(stubble)[part]
        found = np.maximum(skin.whiskers(beard, stubble), skin.cropped(scalp))
        sideburns = skin.sideburns(self._beside_face(_SIDEBURN_REACH)[part], alpha > 0.8)
        ears = self._ears(head, part, skin) * (1 - skin.clipped(scalp)) * (1 - sideburns)
        self._allowed[part] -= ears
        self.beard[part] = np.maximum(beard, stubble * (1 - alpha) * (1 - smoothstep(sideburns, 0, 0.4)))
        self.alpha[part] = np.maximum(np.maximum(skin.hairline(alpha), found) * (1 - ears), sideburns)
        self.skin[part] = np.maximum(self.skin[part], ears)

    def _keep(self, share: Floats) -> None:
        self.alpha *= share
        self._allowed *= share

    def _correct(self, added: Mask, taken: Mask) -> None:
        """A broad stroke over a thin lock adds the lock alone, if its colour tells it from what lies round it."""
        solid, around, share = self.alpha > 0.8, ~added & (self.alpha < 0.1), added.astype(np.float32)
        if solid.any() and added.any():
            behind = np.dstack([weighted_mean(each, around, 0.15 * self.unit) for each in cv2.split(self.rgb)])
            towards = np.median(self.rgb[solid], axis=0) - behind
            contrast = np.square(towards).sum(axis=2)
            by_colour = smoothstep(((self.rgb - behind) * towards).sum(axis=2) / (contrast + 1e-6), 0.12, 0.8)
            share *= 1 + smoothstep(contrast, 0.02, 0.08) * (by_colour - 1)
        self.alpha = np.maximum(self.alpha, share * blurred(added.astype(np.float32), 0.01 * self.unit))
        self._keep(1 - blurred(taken.astype(np.float32), 0.01 * self.unit))

    def _trim(self, zoom: float) -> None:
        """Keep only the part that has hair, with the face's middle, since every later step pays by the pixel."""
        pale = self._frame.box_of((self._pale_zone > 0.5) & (self._person > 0.5)).moved(-self.box.left, -self.box.top)
        kept = Box.of_mask(self.alpha > _FAINTEST).union(Box.around(self.mesh[list(anatomy.MID_FACE)]))
        kept = kept if pale.is_empty else kept.union(Box(*(round(edge * zoom) for edge in pale)))
        kept = kept.padded(2).overlap(Box.of_shape(self.alpha.shape))
        self.rgb, self.skin, self._allowed, self.beard, self.alpha = (
            np.ascontiguousarray(each[kept.slices])
            for each in (self.rgb, self.skin, self._allowed, self.beard, self.alpha)
        )
        self.alpha *= self.alpha > _FAINTEST
        self.mesh = self.mesh - (kept.left, kept.top)
        self.box = Box(*(round(edge / zoom) for edge in kept)).moved(self.box.left, self.box.top).overlap(self.box)

    def _is_cloth(self, scalp: Floats) -> bool:
        """Whether much of what was taken for hair is a pink or a blue that no hair is, as a headscarf can be."""
        red, green, blue = self.rgb[::3, ::3][scalp[::3, ::3] > 0.5].T
        vivid = (blue - green > 0.07) & (np.maximum(red, blue) - green > 0.22)
        return bool(vivid.sum() > _MOST_VIVID * len(vivid))

    def _seen(self, plane: Floats) -> Floats:
        """A plane of the networks' frame, on this grid."""
        return self._frame.restored(plane, self.box, (self.rgb.shape[0], self.rgb.shape[1]))

    def _matted(self, crop: Pixels, hair: Floats) -> Floats:
        zoom = min(_COARSE_UNIT / self.unit, 1)
        coarse = self._frame.restored(hair, self.box, scaled_shape(crop.shape, zoom))
        share = matted(crop, coarse, _REACH * self.unit * zoom) * np.float32(1 / 255)
        # The shadow that hair casts on skin is as dark as a thin veil of it, but must not turn grey.
        least = _LEAST_COVER + _LEAST_COVER_ON_SKIN * self.skin * (1 - share)
        return np.asarray(np.maximum(share - least, 0) / (1 - _LEAST_COVER))

    def _beside_face(self, reach: float) -> Floats:
        """The places within ``reach`` pupil distances of the face's edge, from each temple to its ear's lobe."""
        sides = zip(anatomy.TEMPLES, anatomy.EAR_FRONTS, anatomy.EAR_LOBES, strict=True)
        zone = np.logical_or.reduce([self._frame.path(side, reach) for side in sides])
        return self._seen(blurred(zone.astype(np.float32), 1))

    def _ears(self, head: FaceSkin, part: tuple[slice, slice], skin: HairySkin) -> Floats:
        possible = self._seen(smoothstep(head.segments.odds("skin", self._frame), -4, -2.5))[part]
        place = self._beside_face(_EAR_REACH)[part] * (1 - self.beard[part])
        return np.asarray(skin.ears(self.alpha[part] > 0.8, possible) * place)

    def _strays(self, scalp: Floats, allowed: Floats) -> Floats:
        """Locks and single hairs that lie dark on a plain backdrop or on skin, which the networks cannot see."""
        light, solid = brightness(self.rgb), scalp > 0.8
        if not solid[::2, ::2].any():
            return np.zeros_like(light)
        behind, unit = closed(light, _STRAY_RADIUS * self.unit), self.unit / 2
        clear, coarse = scalp[::2, ::2] < 0.1, behind[::2, ::2]
        mean = weighted_mean(coarse, clear, 0.04 * unit)
        plain = smoothstep(np.sqrt(weighted_mean(np.square(coarse - mean), clear, 0.04 * unit)), *_BUSY[::-1])
        gap = behind - np.float32(np.median(light[::2, ::2][solid[::2, ::2]]))
        share = np.clip((behind - light - 0.02) / np.maximum(gap, 0.15), 0, 1) * smoothstep(gap, 0.14, 0.28)
        seen, solid = dilated(share > 0.12, 1.5)[::2, ::2], solid[::2, ::2]
        away = distance_transform(~solid) / np.float32(unit)
        near = smoothstep(away, _STRAY_REACH, 0.7 * _STRAY_REACH) * dilated(touching(seen | solid, solid), 1)
        near *= np.maximum(plain, smoothstep(away, 0.15, 0.05))
        return np.asarray(share * resized(near, light.shape) * allowed * (1 - 0.5 * self.skin))
