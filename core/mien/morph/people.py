"""Mixes two portraits so that skin meets only skin, hair only hair, and neither backdrop is dragged along."""

import weakref
from typing import NamedTuple

import cv2
import numpy as np

from mien.face import anatomy
from mien.face.layers import layers_of
from mien.face.parts import coarse_part
from mien.face.skin import find_face_skin
from mien.imaging.arrays import Floats
from mien.imaging.box import Box
from mien.imaging.colour import to_8_bit, to_float
from mien.imaging.photo import Photo
from mien.imaging.planes import (
    blurred,
    distance_transform,
    multiplied,
    resized,
    shape_within,
    smoothstep,
    weighted_mean,
)
from mien.morph.blending import blended
from mien.morph.portraits import largest_face
from mien.progress import silent

# In pixels: the long sides at which a portrait is split into layers, and at which its parts are compared.
_LAYERS_SIDE, _PARTS_SIDE = 1400, 256
# In pupil distances: how much of a backdrop is completed.
_UNCOVERED = 0.8
# In pixels of the parts' grid: the softness of an outline that moves, and the reach of a part's mean colour.
_SOFTNESS, _TONE_REACH = 1.2, 14


class Cut(NamedTuple):
    """A portrait in two layers, as values from 0 to 1."""

    person: Floats
    """Colour, and alpha."""
    backdrop: Floats
    parts: Floats
    """Where skin, hair and clothes are, at the size of ``parts_shape``."""


_cuts: weakref.WeakKeyDictionary[Photo, Cut | None] = weakref.WeakKeyDictionary()


def parts_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    return shape_within(shape, _PARTS_SIDE)


def cut_of(photo: Photo) -> Cut | None:
    """None if no face is found. It is made once for each photo, however many morphs share that."""
    if photo not in _cuts:
        _cuts[photo] = _cut(photo)
    return _cuts[photo]


def _cut(photo: Photo) -> Cut | None:
    shape = photo.pixels.shape[:2]
    small = to_8_bit(resized(photo.pixels, shape_within(shape, _LAYERS_SIDE)))
    if (face := largest_face(small)) is None:
        return None
    head = find_face_skin(small, face)
    layers, frame = layers_of(small, head, _UNCOVERED, silent), head.segments.frame
    backdrop, colour, alpha = (
        resized(to_float(each), shape) for each in (layers.backdrop, layers.person[..., :3], layers.person[..., 3])
    )
    # What the smaller copy lacks goes into both layers, so that together they are the photo.
    detail = to_float(photo.pixels) - backdrop - multiplied(colour - backdrop, alpha)
    hair = coarse_part(head, "hair", frame)
    skin = np.maximum(
        sum(coarse_part(head, part, frame) for part in ("face", "neck", "beard")),
        frame.hull(anatomy.OUTLINE) * (1 - hair),
    )
    skin, hair = (
        frame.restored(each, Box.of_shape(small.shape), parts_shape(shape)).clip(0, 1) for each in (skin, hair)
    )
    parts = np.dstack([skin, hair, (resized(layers.cut_out, skin.shape) / np.float32(255) - skin - hair).clip(0, 1)])
    return Cut(np.dstack([colour + detail, alpha]), backdrop + detail, parts)


def composed(
    people: list[Floats], parts: list[Floats], outside: list[Floats], backdrops: list[Floats], share: float
) -> Floats:
    """Two warped people as one, before the fading backdrops. ``outside`` is where each has run off its picture.

    Where the two disagree on what a place is, the outline between the parts travels, and the place shows only the
    picture that has the right part.
    """
    shape, grid = people[0].shape[:2], parts[0].shape[:2]
    colours = [np.ascontiguousarray(each[..., :3]) for each in people]
    # Beyond its border a picture has nothing to say, so the other speaks for both.
    lost = [outside[end] * (1 - outside[1 - end]) for end in range(2)]
    own = [np.dstack([each, 1 - each.sum(axis=2)]).clip(0, 1) for each in parts]
    own = [own[end] + multiplied(own[1 - end] - own[end], resized(lost[end], grid)) for end in range(2)]
    depths = (1 - share) * _depths(own[0]) + share * _depths(own[1])
    now = np.exp((depths - depths.max(axis=2, keepdims=True)) / _SOFTNESS)
    now /= now.sum(axis=2, keepdims=True)
    # So that the ends are approached smoothly, a part gives way only once the morph is under way.
    underway, fits = min(8 * share * (1 - share), 1), [(each * now)[..., :3].sum(axis=2) for each in own]
    unfit = [np.maximum(underway * resized(_unfit(fits[end], fits[1 - end]), shape), lost[end]) for end in range(2)]
    small = [resized(each, grid) for each in colours]
    difference = sum(
        multiplied(
            _tone(small[1], own[1][..., part]) - _tone(small[0], own[0][..., part]), now[..., part] * _have(own, part)
        )
        for part in range(3)
    )
    # A picture that stands in for the other takes on that one's tone, or the place would show as a patch.
    difference = resized(np.asarray(difference, np.float32), shape)
    stand_ins = colours[1] - difference, colours[0] + difference
    filled = [colours[end] + multiplied(stand_ins[end] - colours[end], unfit[end]) for end in range(2)]

    alphas = [np.ascontiguousarray(each[..., 3]).clip(0, 1) for each in people]
    alphas = [alphas[end] + lost[end] * (alphas[1 - end] - alphas[end]) for end in range(2)]
    alpha = (1 - share) * alphas[0] + share * alphas[1]
    apart = underway * smoothstep(resized(blurred(np.abs(own[0][..., 3] - own[1][..., 3]), 1.5), shape), 0.15, 0.5)
    alpha += apart * (np.minimum(resized(smoothstep(now[..., 3], 0.8, 0.2), shape), np.maximum(*alphas)) - alpha)
    behind = cv2.addWeighted(backdrops[0], 1 - share, backdrops[1], share, 0)
    return np.asarray(behind + multiplied(blended(filled[0], filled[1], share, texture=False) - behind, alpha))


def _unfit(fit: Floats, other_fit: Floats) -> Floats:
    """Where a picture has the wrong part, and a little beyond, since that part's edge and shadow would leave a line."""
    wrong = smoothstep(other_fit - fit, 0.1, 0.7)
    return np.asarray(np.maximum(wrong, np.minimum(3 * blurred(wrong, 3), 1) * smoothstep(other_fit, 0.5, 0.95)))


def _depths(parts: Floats) -> Floats:
    """How far each place lies inside each part, negative outside. One that is missing is only so far away."""
    winners, farthest = parts.argmax(axis=2), _PARTS_SIDE / 8
    planes = [
        distance_transform(winners == part) - distance_transform(winners != part) for part in range(parts.shape[2])
    ]
    return np.dstack(planes).clip(-farthest, farthest)


def _tone(colour: Floats, where: Floats) -> Floats:
    return cv2.merge([weighted_mean(channel, where**4, _TONE_REACH) for channel in cv2.split(colour)])


def _have(parts: list[Floats], part: int) -> float:
    """Whether both pictures have enough of a part for its colour to be known."""
    return float(min((each[..., part] > 0.7).mean() for each in parts) > 0.002)
