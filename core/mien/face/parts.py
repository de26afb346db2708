"""Soft, full-size masks of the parts of each head in a picture."""

import numpy as np

from mien.errors import MienError
from mien.face import anatomy
from mien.face.cache import Faces
from mien.face.finding import Face
from mien.face.frame import FaceFrame
from mien.face.neck import below_jaw
from mien.face.segmenting import BUST, person_in
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Integers, Pixels, Points
from mien.imaging.box import Box
from mien.imaging.colour import to_8_bit
from mien.imaging.matting import matted
from mien.imaging.photo import check_pixels
from mien.imaging.planes import (
    blurred,
    dilated,
    distance_transform,
    resized,
    scaled_shape,
    shape_within,
    smoothstep,
    touching,
)
from mien.progress import Progress, silent, span

PARTS = ("person", "hair", "beard", "face", "neck")

# Pixels to the pupil distance, of the grid on which a part is outlined.
_UNIT = 48
# In pupil distances: how far from the networks' outline the true one is sought.
_REACH = {"person": 0.16, "hair": 0.14, "beard": 0.1, "face": 0.07, "neck": 0.07}
# In face radii: how much nearer another face may be before a place is no longer this head's. Territories overlap, so
# that no gap opens between two heads.
_SHARED_BORDER = (0.6, 0.2)
# The long side of the grid for a person, in pixels, and the reach on it when no face gives a scale.
_PERSON_SIDE, _PERSON_REACH = 640, 8.0
# The probability of a person below which there is none; and between these pupil distances from any, hair loses so
# much of its log odds.
_NOBODY, _OFF_PERSON, _OFF_PERSON_ODDS = 0.1, (0.05, 0.25), 4


def find_part(pixels: Pixels, part: str, *, progress: Progress = silent) -> Integers:
    """A (height, width) uint8 mask of one of ``PARTS``, over every head. 255 is wholly the part.

    Raises ``MienError`` if there is no face, unless the part is the person.
    """
    check_pixels(pixels)
    return part_mask(pixels, Faces(pixels).skins(None, span(progress, 0, 0.6)), part, span(progress, 0.6, 1))


def part_mask(pixels: Pixels, heads: list[FaceSkin], part: str, progress: Progress) -> Integers:
    """As ``find_part``, for heads that have been found."""
    if part not in PARTS:
        raise MienError(f"there is no part {part!r}; choose from {', '.join(PARTS)}")
    if part == "person":
        return _person(pixels, heads)
    if not heads:
        raise MienError("no face was found")
    mask = np.zeros(pixels.shape[:2], np.uint8)
    for index, head in enumerate(heads):
        progress(index / len(heads))
        frame = FaceFrame(head.face, _UNIT, BUST)
        coarse = coarse_part(head, part, frame) * territory(frame, [each.face for each in heads if each is not head])
        box = frame.box_of(dilated(coarse > 0.1, 2 * _REACH[part] * _UNIT)).overlap(Box.of_shape(pixels.shape))
        if box.is_empty:
            continue
        zoom = min(_UNIT / head.face.pupil_distance, 1)
        coarse = frame.restored(coarse, box, scaled_shape(box.shape, zoom))
        found = matted(pixels[box.slices], coarse, _REACH[part] * head.face.pupil_distance * zoom)
        if part in ("face", "neck"):
            holder, hidden = (
                (head.frame, head.features | head.frames) if part == "face" else (head.neck.frame, head.neck.jewellery)
            )
            found = (found * (1 - holder.restored(blurred(hidden.astype(np.float32), 1), box).clip(0, 1))).astype(
                np.uint8
            )
        np.maximum(mask[box.slices], found, out=mask[box.slices])
    return mask


def coarse_part(head: FaceSkin, part: str, frame: FaceFrame) -> Floats:
    """The probability of a part other than the person, in a frame of that head."""
    odds = head.segments.odds("skin" if part in ("face", "neck") else part, frame)
    if part == "hair":
        # A fir twig looks like a lock, but the person segmenter knows better. It misses only hair near its outline.
        away = distance_transform(person_of(head, frame) < _NOBODY) / frame.unit
        odds = odds - _OFF_PERSON_ODDS * smoothstep(away, *_OFF_PERSON)
    # What does not join the head is someone else's, or no part of anyone.
    own = touching(odds > -1, frame.hull(anatomy.OUTLINE, 0.6))
    probability = (0.5 + 0.5 * np.tanh(odds / 2)) * dilated(own, 0.1 * frame.unit)
    if part in ("face", "neck"):
        neck = blurred(below_jaw(frame).astype(np.float32), 0.015 * frame.unit)
        probability *= neck if part == "neck" else 1 - neck
    return np.asarray(probability, np.float32)


def person_of(head: FaceSkin, frame: FaceFrame) -> Floats:
    """The probability that a place is part of someone."""
    return frame.carried(head.segments.person, head.segments.frame)


def territory(frame: FaceFrame, others: list[Face]) -> Floats:
    """A weight that falls to 0 where another face is clearly nearer than the frame's own, each in its own size."""
    weight = np.ones(frame.shape, np.float32)
    if not others:
        return weight
    rows, columns = np.indices(frame.shape, np.float32)

    def distance(mesh: Points) -> Floats:
        outline = mesh[list(anatomy.OUTLINE)]
        x, y = outline.mean(axis=0).tolist()
        return np.asarray(np.hypot(columns - x, rows - y) / float(np.sqrt(outline.var(axis=0).sum())))

    own = distance(frame.points)
    for other in others:
        weight *= smoothstep(own - distance(frame.from_picture(other.mesh[:, :2])), *_SHARED_BORDER)
    return weight


def _person(pixels: Pixels, heads: list[FaceSkin]) -> Integers:
    """The segmenter sees the whole picture for the bodies, and each head closely."""
    whole, shape = Box.of_shape(pixels.shape), shape_within(pixels.shape, _PERSON_SIDE)
    coarse, reach = person_in(to_8_bit(resized(pixels, shape))), _PERSON_REACH
    close, known = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    for head in heads:
        frame = head.segments.frame
        person = np.maximum.reduce([head.segments.person, *(coarse_part(head, part, frame) for part in PARTS[1:])])
        inner = np.pad(np.ones(np.subtract(frame.shape, 16), np.float32), 8)
        weight = smoothstep(blurred(inner, 4), 0.3, 1)
        close = np.maximum(close, frame.restored(person * weight, whole, shape))
        known = np.maximum(known, frame.restored(weight, whole, shape))
    if heads:
        reach = max(_REACH["person"] * heads[0].face.pupil_distance * shape[0] / whole.height, 2)
    return matted(pixels, close + (1 - known) * coarse, reach)
